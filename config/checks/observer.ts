/** The state observer (14): its coupling gain against (20), and its stability when sampled. */
import { inDegree } from '../../controller/hull-weights.js';
import { matrix } from '../../controller/math/matrix.js';
import { spectralAbscissa } from '../../controller/math/spectrum.js';
import { observerGain, sampledObserver } from '../../controller/observers/gain.js';
import { remembered } from '../../controller/remembered.js';
import type { FollowerSpec } from '../../controller/spec.js';
import type { LinearModel, Rows } from '../../hal/ports.js';
import { error, figure, solving, warning, type Fault } from './fault.js';

/** The rightmost pole of A - g F C, where g is mu x in-degree. */
const errorPole = remembered((model: LinearModel, E: Rows, R: Rows, g: number): number => {
  const correction = observerGain(model, E, R).mmul(matrix(model.C)).mul(g);
  return spectralAbscissa(matrix(model.A).sub(correction));
});

export function observerFaults(spec: FollowerSpec): Fault[] {
  const remedy =
    "Raise rate and sensor.rate well above the plant's fastest mode, and keep observer.E and observer.R moderate.";
  return solving("the observer's gain", ['observer'], remedy, () => {
    const { E, R, mu } = spec.observer;
    const key = ['observer', 'mu'];
    // Fixes never go round a cycle, so the eigenvalue in (20) is the follower's own in-degree.
    const degree = inDegree(spec);
    const raise = `Remove mu to get 1 / in-degree, which is ${figure(1 / degree)}.`;
    const faults: Fault[] = [];
    if (mu * degree < 0.5 - 1e-9) {
      const low = `mu is ${mu}, below the ${figure(0.5 / degree)} that (20) asks of an in-degree of ${figure(degree)}`;
      const pole = errorPole(spec.model, E, R, mu * degree);
      if (pole >= 0) {
        return [
          error(key, `${low}, and the observer is unstable, with a pole at ${figure(pole)}`, raise),
        ];
      }
      faults.push(warning(key, `${low}; the observer is stable, but without its margin`, raise));
    }
    const { radius, period } = sampledObserver(spec);
    if (radius < 1) return faults;
    const message = `the observer is unstable at a rate of ${figure(1 / period)} Hz with mu = ${mu}: its error grows ${figure(100 * (radius - 1))}% with each correction`;
    return [...faults, error(key, message, `${raise} Or raise rate and sensor.rate.`)];
  });
}
