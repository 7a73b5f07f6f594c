import { Matrix } from 'ml-matrix';
import { NumericalError } from '../math/error.js';
import type { Transitions } from './evidence.js';
import { solveSliced } from './sliced-solver.js';

/** The cost (47), with the outputs' weight already carried onto the state. */
export interface QuadraticCost {
  readonly Q: Matrix;
  readonly W: Matrix;
  readonly discount: number;
}

const MAX_ITERATIONS = 60;
/** Tau of Algorithm 1, relative to the gain. */
const TOLERANCE = 1e-7;

/**
 * One step of (83), for the critic V = x' Psi x (70) and the next actor u = K+ x (72) together.
 * With v = u - K x, the input's departure from the policy under evaluation, any two transitions obey
 *
 *     dx_i' Psi x_j + x_i' Psi dx_j - gamma x_i' Psi x_j + v_i' W K+ x_j + v_j' W K+ x_i
 *         = -x_i' (Q + K' W K) x_j,
 *
 * which is (83) for i = j, and follows for the rest because sums of transitions are transitions.
 * Neither A nor B appears.
 */
function* improve(
  { X, U, dX }: Transitions,
  { Q, W, discount }: QuadraticCost,
  K: Matrix,
): Generator<void, Matrix> {
  const [m, n] = [K.rows, K.columns];
  const x = X.to2DArray();
  const d = Matrix.sub(dX, Matrix.mul(X, discount / 2)).to2DArray();
  const Wv = Matrix.sub(U, X.mmul(K.transpose())).mmul(W).to2DArray();
  const charge = X.mmul(K.transpose().mmul(W).mmul(K).add(Q)).mmul(X.transpose());

  const critic = (n * (n + 1)) / 2;
  const pairs = (X.rows * (X.rows + 1)) / 2;
  const columns = Array.from({ length: critic + m * n + 1 }, () => new Float64Array(pairs));
  for (let i = 0, row = 0; i < X.rows; i++) {
    for (let j = i; j < X.rows; j++, row++) {
      let k = 0;
      for (let a = 0; a < n; a++) {
        for (let b = a; b < n; b++) {
          const term =
            d[i][a] * x[j][b] + x[i][a] * d[j][b] + d[i][b] * x[j][a] + x[i][b] * d[j][a];
          columns[k++][row] = a === b ? term / 2 : term;
        }
      }
      for (let a = 0; a < m; a++) {
        for (let b = 0; b < n; b++) columns[k++][row] = Wv[i][a] * x[j][b] + Wv[j][a] * x[i][b];
      }
      columns[k][row] = -charge.get(i, j);
    }
    yield;
  }
  const weights = yield* solveSliced(columns);
  return Matrix.from1DArray(m, n, weights.subarray(critic));
}

/** The off-policy iteration of Algorithm 1, from an admissible K. Notes each step's size. */
export function* iterate(
  transitions: Transitions,
  cost: QuadraticCost,
  K: Matrix,
  steps: number[],
): Generator<void, Matrix> {
  for (let k = 0; k < MAX_ITERATIONS; k++) {
    const next = yield* improve(transitions, cost, K);
    const step = Matrix.sub(next, K).norm() / (next.norm() + 1e-9);
    if (!Number.isFinite(step)) break;
    steps.push(step);
    K = next;
    if (step <= TOLERANCE) return K;
  }
  throw new NumericalError(`the iteration did not converge in ${MAX_ITERATIONS} steps`);
}
