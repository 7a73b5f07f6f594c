/** The offline solution: Theorem 1 and (60)-(61). Each function may throw a NumericalError. */
import { Matrix, inverse } from 'ml-matrix';
import type { LinearModel, Rows } from '../hal/ports.js';
import { discretise } from './math/discretise.js';
import { solveLyapunov, solveSylvester } from './math/lyapunov.js';
import { matrix, symmetric } from './math/matrix.js';
import { solveRegulator } from './math/regulator.js';
import { solveCare } from './math/riccati.js';
import { spectralAbscissa, spectralRadius } from './math/spectrum.js';
import { observerGain } from './observers/gain.js';
import { remembered } from './remembered.js';
import type { CostSpec, FollowerSpec, LeaderModel } from './spec.js';

/** The motion that a follower settles into: x = Pi w and u = Gamma w, for its hull state w. */
export interface SteadyState {
  readonly Pi: Matrix;
  readonly Gamma: Matrix;
}

export interface Design extends SteadyState {
  /** (18), without mu. */
  readonly F: Matrix;
  /** The optimal gains under the follower's policy. Pi and Gamma solve (6) under either. */
  readonly K1: Matrix;
  readonly K2: Matrix;
  /** C x - D w in the steady state, as a matrix on w: zero under the exact policy. */
  readonly offset: Matrix;
}

/** A + B K */
export function closedLoop(model: LinearModel, K: Matrix): Matrix {
  return matrix(model.B).mmul(K).add(matrix(model.A));
}

/** The spectral radius of the loop when u = K x is held for each tick; stable below 1. */
export function sampledRadius(model: LinearModel, K: Matrix, rate: number): number {
  const { Ad, Bd } = discretise(matrix(model.A), matrix(model.B), 1 / rate);
  return spectralRadius(Bd.mmul(K).add(Ad));
}

/** C' Q C */
export function stateWeight(C: Matrix, cost: CostSpec): Matrix {
  return symmetric(C.transpose().mmul(matrix(cost.Q)).mmul(C));
}

function shifted(A: Matrix, by: number): Matrix {
  return Matrix.eye(A.rows).mul(-by).add(A);
}

/** The plant's block of (60) and (61), which is the same under both policies. */
export const optimalGain = remembered((model: LinearModel, cost: CostSpec): Matrix => {
  const [A, B, C, W] = [model.A, model.B, model.C, cost.W].map(matrix);
  const Psi = solveCare(shifted(A, cost.discount / 2), B, stateWeight(C, cost), W);
  return inverse(W).mmul(B.transpose()).mmul(Psi).neg();
});

/** The cost of u = K x, summed over a unit start in each state; Infinity if it grows for ever. */
export function gainCost(model: LinearModel, cost: CostSpec, K: Matrix): number {
  const loop = shifted(closedLoop(model, K), cost.discount / 2);
  if (!(spectralAbscissa(loop) < 0)) return Infinity;
  const effort = K.transpose().mmul(matrix(cost.W)).mmul(K);
  return solveLyapunov(loop, symmetric(effort.add(stateWeight(matrix(model.C), cost)))).trace();
}

/** K1 as a follower starts: the fleet file's, or else the model's optimum. */
export function startingGain(spec: FollowerSpec): Matrix {
  const { initialGain } = spec.learning;
  return initialGain ? matrix(initialGain) : optimalGain(spec.model, spec.cost);
}

/** (6): Pi S = A Pi + B Gamma and C Pi = D. */
const exactSteadyState = remembered(
  ({ A, B, C }: LinearModel, { S, D }: LeaderModel): SteadyState =>
    solveRegulator(matrix(A), matrix(B), matrix(C), matrix(S), matrix(D)),
);

/** Where u = K1 x + K2 w leads: Pi S = (A + B K1) Pi + B K2. */
export function steadyStateUnder(model: LinearModel, S: Rows, K1: Matrix, K2: Matrix): SteadyState {
  const Pi = solveSylvester(closedLoop(model, K1), matrix(S).neg(), matrix(model.B).mmul(K2));
  return { Pi, Gamma: K1.mmul(Pi).add(K2) };
}

/** (28): K2 = Gamma - K1 Pi. */
export function feedforward(K1: Matrix, { Pi, Gamma }: SteadyState): Matrix {
  return Matrix.sub(Gamma, K1.mmul(Pi));
}

/** The cross block of (61), (A + B K1 - gamma I)' Psi12 + Psi12 S = C' Q D, gives K2 by (60). */
function discountedSteadyState(
  model: LinearModel,
  cost: CostSpec,
  { S, D }: LeaderModel,
): SteadyState {
  const K1 = optimalGain(model, cost);
  const loop = shifted(closedLoop(model, K1), cost.discount);
  const coupling = matrix(model.C).transpose().mmul(matrix(cost.Q)).mmul(matrix(D));
  const Psi12 = solveSylvester(loop.transpose(), matrix(S), coupling.neg());
  const K2 = inverse(matrix(cost.W)).mmul(matrix(model.B).transpose()).mmul(Psi12).neg();
  return steadyStateUnder(model, S, K1, K2);
}

/** The steady state that the follower's policy aims for. */
export function steadyState(
  { policy, cost }: Pick<FollowerSpec, 'policy' | 'cost'>,
  model: LinearModel,
  leaders: LeaderModel,
): SteadyState {
  return policy === 'exact'
    ? exactSteadyState(model, leaders)
    : discountedSteadyState(model, cost, leaders);
}

export function designFollower(spec: FollowerSpec, leaders: LeaderModel): Design {
  const { model, observer } = spec;
  const { Pi, Gamma } = exactSteadyState(model, leaders);
  const aim = steadyState(spec, model, leaders);
  const K1 = optimalGain(model, spec.cost);
  return {
    Pi,
    Gamma,
    F: observerGain(model, observer.E, observer.R),
    K1,
    K2: feedforward(K1, aim),
    offset: matrix(model.C).mmul(aim.Pi).sub(matrix(leaders.D)),
  };
}
