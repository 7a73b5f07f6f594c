/**
 * The starting and the optimal gain, judged on the closed loop itself: the paper's bound (62) on
 * the discount does not ensure stability.
 */
import type { Matrix } from 'ml-matrix';
import { closedLoop, optimalGain, sampledRadius } from '../../controller/design.js';
import { balanced } from '../../controller/math/balance.js';
import { NumericalError } from '../../controller/math/error.js';
import { matrix } from '../../controller/math/matrix.js';
import { eigenvalues, type Complex } from '../../controller/math/spectrum.js';
import { remembered } from '../../controller/remembered.js';
import type { CostSpec, LearningSpec } from '../../controller/spec.js';
import type { LinearModel, Rows } from '../../hal/ports.js';
import { LIMITS } from '../limits.js';
import { error, modeList, solving, type Fault } from './fault.js';

const ROUND_RATES = [1, 10, 100, 1000, 10_000].flatMap((rate) => [rate, 2 * rate, 5 * rate]);

export const gainFaults = remembered(
  (model: LinearModel, cost: CostSpec, learning: LearningSpec, rate: number): Fault[] => {
    const { initialGain, enabled } = learning;
    const optimal = solving(
      'the optimal gain',
      ['cost'],
      'Give every output a weight in cost.Q, and choose units that make the numbers alike in size.',
      () => {
        const K = optimalGain(model, cost);
        const faults = optimalGainFaults(model, cost, K, rate);
        // A follower that keeps its starting gain is not harmed by an optimum that it never uses.
        const unused = initialGain && !enabled;
        return unused ? faults.map((fault) => ({ ...fault, severity: 'warning' })) : faults;
      },
    );
    return initialGain ? [...startingGainFaults(model, initialGain, rate), ...optimal] : optimal;
  },
);

function startingGainFaults(model: LinearModel, gain: Rows, rate: number): Fault[] {
  const key = ['learning', 'initialGain'];
  const remedy =
    'Remove initialGain to have one designed from the model. The input is u = +K1 x, so a gain from lqr() or place() needs its sign changed.';
  return solving("the starting gain's closed loop", key, remedy, () => {
    const K = matrix(gain);
    const poles = unstablePoles(model, K);
    if (poles.length > 0) {
      const message = `the starting gain does not stabilise the plant: with initialGain as K1, A + B K1 has a pole at ${modeList(poles)}`;
      return [error(key, message, remedy)];
    }
    if (holdsAt(model, K, rate)) return [];
    return [
      error(
        key,
        `the starting gain is unstable at a rate of ${rate} Hz: initialGain is too stiff to be held for a whole tick`,
        rateRemedy(model, K, rate, 'give a gentler initialGain'),
      ),
    ];
  });
}

function optimalGainFaults(model: LinearModel, cost: CostSpec, K: Matrix, rate: number): Fault[] {
  const poles = unstablePoles(model, K);
  if (poles.length > 0) {
    return [
      error(
        ['cost', 'discount'],
        `with a discount of ${cost.discount} the optimal gain does not stabilise the plant: it leaves a pole at ${modeList(poles)}`,
        'Lower cost.discount, or raise cost.Q.',
      ),
    ];
  }
  if (holdsAt(model, K, rate)) return [];
  return [
    error(
      ['cost'],
      `the optimal gain is unstable at a rate of ${rate} Hz: it is too stiff to be held for a whole tick`,
      rateRemedy(model, K, rate, 'soften the gain with a larger cost.W or a smaller cost.Q'),
    ),
  ];
}

/** A pole on the axis counts, on whichever side rounding leaves it. */
function unstablePoles(model: LinearModel, K: Matrix): Complex[] {
  const loop = balanced(closedLoop(model, K));
  return eigenvalues(loop).filter(({ re }) => re >= -1e-13 * loop.norm());
}

function holdsAt(model: LinearModel, K: Matrix, rate: number): boolean {
  try {
    return sampledRadius(model, K, rate) < 1;
  } catch (cause) {
    // The plant's growth in one tick overflows.
    if (cause instanceof NumericalError) return false;
    throw cause;
  }
}

function rateRemedy(model: LinearModel, K: Matrix, rate: number, otherwise: string): string {
  const enough = ROUND_RATES.find((r) => r > rate && r <= LIMITS.rate && holdsAt(model, K, r));
  return enough
    ? `Raise rate (it is stable at ${enough} Hz), or ${otherwise}.`
    : `No rate up to ${LIMITS.rate} Hz is enough: ${otherwise}.`;
}
