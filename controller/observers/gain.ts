import { Matrix, inverse } from 'ml-matrix';
import type { LinearModel, Rows } from '../../hal/ports.js';
import { inDegree } from '../hull-weights.js';
import { expm } from '../math/discretise.js';
import { matrix, symmetric } from '../math/matrix.js';
import { solveCare, solveDare } from '../math/riccati.js';
import { spectralRadius } from '../math/spectrum.js';
import { remembered } from '../remembered.js';
import type { FollowerSpec } from '../spec.js';

/** (18), (19): F = Phi C' R^-1, where A Phi + Phi A' + E - Phi C' R^-1 C Phi = 0. */
export function observerGain(model: LinearModel, E: Rows, R: Rows): Matrix {
  const Ct = matrix(model.C).transpose();
  const Phi = solveCare(matrix(model.A).transpose(), Ct, matrix(E), matrix(R));
  return Phi.mmul(Ct).mmul(inverse(matrix(R)));
}

export interface SampledObserver {
  /** Seconds between corrections. */
  readonly period: number;
  /** What a correction adds to the state for each unit of the neighbours' mean innovation. */
  readonly L: Matrix;
  /** The spectral radius of the error's dynamics over a period; stable below 1. */
  readonly radius: number;
}

/**
 * (14) corrects at the rate g F, where g = mu x in-degree. Taking g F x period as a step diverges
 * when that is large. But for g >= 1, g F is the Kalman gain for the noises E + (g - 1) F R F' and
 * R / g, so their discrete Kalman gain is stable at any period, and tends to g F x period.
 * For g < 1 that of g = 1 is scaled down.
 */
const sample = remembered(
  (model: LinearModel, E: Rows, R: Rows, g: number, period: number): SampledObserver => {
    const C = matrix(model.C);
    const Ad = expm(matrix(model.A).mul(period));
    const F = observerGain(model, E, R);
    const boost = Math.max(g, 1);
    const extra = F.mmul(matrix(R)).mmul(F.transpose());
    const process = symmetric(extra.mul(boost - 1).add(matrix(E))).mul(period);
    const noise = matrix(R).div(boost * period);
    const PCt = solveDare(Ad.transpose(), C.transpose(), process, noise).mmul(C.transpose());
    const L = PCt.mmul(inverse(C.mmul(PCt).add(noise))).mul(g / boost);
    return { period, L, radius: spectralRadius(Matrix.sub(Ad, L.mmul(C).mmul(Ad))) };
  },
);

/** The gain of (14) at the follower's rate. A robot's pose estimate corrects it every tick. */
export function sampledObserver(spec: FollowerSpec, model = spec.model): SampledObserver {
  const { E, R, mu } = spec.observer;
  const g = Number((mu * inDegree(spec)).toPrecision(12));
  return sample(
    model,
    E,
    R,
    g,
    1 / (spec.robot ? spec.rate : Math.min(spec.rate, spec.sensor.rate)),
  );
}
