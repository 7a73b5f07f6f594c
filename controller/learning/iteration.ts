import { Matrix } from 'ml-matrix';
import { NumericalError } from '../math/error.js';
import { solveSliced } from './sliced-solver.js';

/** The cost (47), with the outputs' weight already carried onto the state. */
export interface QuadraticCost {
  readonly Q: Matrix;
  readonly W: Matrix;
}

/** All that (83) needs of one window. Each integral is weighted by exp(-gamma (tau - t)). */
export interface Window {
  /** exp(-gamma T) x x' at its end, less x x' at its start. */
  readonly change: Matrix;
  /** The integrals of x x' and of u x'. */
  readonly xx: Matrix;
  readonly ux: Matrix;
  /** Further regressors, whose weights are fitted and thrown away. */
  readonly nuisance?: readonly number[];
}

const MAX_ITERATIONS = 60;
/** Tau of Algorithm 1, relative to the gain. */
const TOLERANCE = 1e-7;
const WINDOWS_PER_SLICE = 32;

/**
 * One step of (92), for the critic V = x' Psi x (70) and the next actor u = K+ x (72) together. Each
 * window gives a row of (85):
 *
 *     tr(Psi change) + 2 tr(K+' W (ux - K xx)) = -tr((Q + K' W K) xx).
 */
function* improve(
  windows: readonly Window[],
  { Q, W }: QuadraticCost,
  K: Matrix,
): Generator<void, Matrix> {
  const [m, n] = [K.rows, K.columns];
  const charge = K.transpose().mmul(W).mmul(K).add(Q);
  const rows: number[][] = [];
  for (const { change, xx, ux, nuisance = [] } of windows) {
    const actor = W.mmul(Matrix.sub(ux, K.mmul(xx))).mul(2);
    const critic = change.to2DArray().flatMap((row, a) => row.slice(a));
    rows.push([...actor.to1DArray(), ...critic, ...nuisance, -charge.dot(xx)]);
    if (rows.length % WINDOWS_PER_SLICE === 0) yield;
  }
  const weights = yield* solveSliced(
    rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k])),
  );
  yield;
  return Matrix.from1DArray(m, n, weights.subarray(0, m * n));
}

/** The off-policy iteration of Algorithm 1, from an admissible K. Notes each step's size. */
export function* iterate(
  windows: readonly Window[],
  cost: QuadraticCost,
  K: Matrix,
  steps: number[],
): Generator<void, Matrix> {
  for (let k = 0; k < MAX_ITERATIONS; k++) {
    const next = yield* improve(windows, cost, K);
    const step = Matrix.sub(next, K).norm() / (next.norm() + 1e-9);
    if (!Number.isFinite(step)) break;
    steps.push(step);
    K = next;
    if (step <= TOLERANCE) return K;
  }
  throw new NumericalError(`the iteration did not converge in ${MAX_ITERATIONS} steps`);
}
