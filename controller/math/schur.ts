/**
 * The real Schur form, by Francis's double-shift QR iteration with a cap on the steps.
 * The eigenvalue routine of ml-matrix has no cap, and never returns on some ordinary matrices.
 */
import { Matrix } from 'ml-matrix';
import { magnitude } from './columns.js';
import { NumericalError } from './error.js';

const MAX_STEPS_PER_BLOCK = 500;

/** A = Z T Z' with Z orthogonal, and T upper triangular but for 2x2 blocks on its diagonal. */
export interface Schur {
  readonly T: Matrix;
  readonly Z: Matrix;
  /** The indices of each diagonal block, from the top. */
  readonly blocks: readonly (readonly number[])[];
}

export function schur(A: Matrix): Schur {
  const n = A.rows;
  const scale = magnitude(A);
  const T = Matrix.div(A, scale).to2DArray();
  const Z = Matrix.eye(n).to2DArray();
  for (let k = 1; k < n - 1; k++) clearBelow(T, Z, k, n - 1);

  const blocks: number[][] = [];
  for (let last = n - 1, steps = 0; last >= 0;) {
    const first = splitPoint(T, last, steps);
    if (last - first < 2) {
      blocks.unshift(first === last ? [last] : [first, last]);
      last = first - 1;
      steps = 0;
    } else if (++steps > MAX_STEPS_PER_BLOCK) {
      throw new NumericalError('the eigenvalues did not converge');
    } else {
      francisStep(T, Z, first, last, steps);
    }
  }

  const form = { T: new Matrix(T), Z: new Matrix(Z) };
  const residual = Matrix.div(A, scale).mmul(form.Z).sub(form.Z.mmul(form.T)).norm();
  if (!(residual <= 1e-11 * n)) throw new NumericalError('the eigenvalues are not accurate');
  return { T: form.T.mul(scale), Z: form.Z, blocks };
}

/** The first row of the unreduced block that ends at `last`. Zeroes the entry that splits it off. */
function splitPoint(T: number[][], last: number, steps: number): number {
  for (let k = last; k > 0; k--) {
    // Small beside its neighbours keeps small eigenvalues accurate; small beside 1 always comes.
    const beside = Math.abs(T[k - 1][k - 1]) + Math.abs(T[k][k]);
    if (Math.abs(T[k][k - 1]) <= Number.EPSILON * (steps > 30 ? beside + 1 : beside)) {
      T[k][k - 1] = 0;
      return k;
    }
  }
  return 0;
}

function francisStep(
  T: number[][],
  Z: number[][],
  first: number,
  last: number,
  step: number,
): void {
  // The shifts are the eigenvalues of [[a, b], [c, d]], the block's trailing corner.
  let a = T[last - 1][last - 1];
  let d = T[last][last];
  let bc = T[last - 1][last] * T[last][last - 1];
  if (step % 10 === 0) {
    // A symmetric spectrum can hold those shifts still for ever; a lopsided pair breaks the tie.
    const reach = Math.abs(T[last][last - 1]) + Math.abs(T[last - 1][last - 2]);
    a = d += reach * Math.cos(step);
    bc = -((reach * Math.sin(step)) ** 2);
  }
  const corner = T[first][first];
  const below = T[first + 1][first];
  reflect(T, Z, first, [
    (corner - a) * (corner - d) - bc + T[first][first + 1] * below,
    below * (corner - a + (T[first + 1][first + 1] - d)),
    below * T[first + 2][first + 1],
  ]);
  for (let k = first + 1; k < last; k++) clearBelow(T, Z, k, Math.min(k + 2, last));
}

/** Zeroes rows k + 1 to `last` of column k - 1. */
function clearBelow(T: number[][], Z: number[][], k: number, last: number): void {
  const column = T.slice(k, last + 1).map((row) => row[k - 1]);
  reflect(T, Z, k, column);
  for (let i = k + 1; i <= last; i++) T[i][k - 1] = 0;
}

/** The similarity by the Householder reflection, on indices from k, that puts x on its first axis. */
function reflect(T: number[][], Z: number[][], k: number, x: readonly number[]): void {
  if (x.every((entry, i) => i === 0 || entry === 0)) return;
  const length = Math.hypot(...x) * (x[0] < 0 ? -1 : 1);
  const v = x.map((entry) => entry / length);
  v[0] += 1;
  for (let j = 0; j < T.length; j++) {
    let along = 0;
    for (let i = 0; i < v.length; i++) along += v[i] * T[k + i][j];
    along /= v[0];
    for (let i = 0; i < v.length; i++) T[k + i][j] -= along * v[i];
  }
  for (const row of [...T, ...Z]) {
    let along = 0;
    for (let i = 0; i < v.length; i++) along += v[i] * row[k + i];
    along /= v[0];
    for (let i = 0; i < v.length; i++) row[k + i] -= along * v[i];
  }
}
