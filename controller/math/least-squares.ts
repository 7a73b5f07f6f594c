/** The singular value decomposition by one-sided Jacobi rotations, and what follows from it. */
import { Matrix, QrDecomposition } from 'ml-matrix';
import { rescale } from './balance.js';
import { NumericalError } from './error.js';
import { block, requireFinite, requireShape, tabulate } from './matrix.js';

const MAX_SWEEPS = 60;
/** Beside a largest entry of 1, a column this short is zero. */
const NEGLIGIBLE = 1e-24;

/** A = U diag(s) V', with min(rows, columns) orthonormal columns in U and V, and s descending. */
export interface Svd {
  readonly U: Matrix;
  readonly s: number[];
  readonly V: Matrix;
}

export interface LeastSquares {
  readonly X: Matrix;
  readonly rank: number;
  /** The Frobenius norm of AX - B. */
  readonly residual: number;
}

export function svd(A: Matrix): Svd {
  requireFinite(A);
  if (A.rows < A.columns) {
    const { U, s, V } = svd(A.transpose());
    return { U: V, s, V: U };
  }
  if (A.rows > A.columns) {
    const qr = new QrDecomposition(A);
    const { U, s, V } = svd(qr.upperTriangularMatrix);
    return { U: qr.orthogonalMatrix.mmul(U), s, V };
  }
  const n = A.rows;
  const scale = Math.max(A.max(), -A.min()) || 1;
  const columnsOf = (M: Matrix): Float64Array[] =>
    Array.from({ length: n }, (_, j) => Float64Array.from(M.getColumn(j)));
  const left = columnsOf(Matrix.div(A, scale));
  const right = columnsOf(Matrix.eye(n));
  orthogonalise(left, right);

  const lengths = left.map((column) => Math.sqrt(dot(column, column)));
  const order = lengths.map((_, j) => j).sort((i, j) => lengths[j] - lengths[i]);
  const kept = order.filter((j) => lengths[j] > NEGLIGIBLE);
  const U = tabulate(n, n, (i, k) => (k < kept.length ? left[kept[k]][i] / lengths[kept[k]] : 0));
  if (kept.length < n) {
    const completed = new QrDecomposition(U).orthogonalMatrix;
    U.setSubMatrix(block(completed, 0, kept.length, n, n - kept.length), 0, kept.length);
  }
  return {
    U,
    s: order.map((j, k) => (k < kept.length ? lengths[j] * scale : 0)),
    V: tabulate(n, n, (i, k) => right[order[k]][i]),
  };
}

/** Rotates pairs of `columns` until all are orthogonal, and does the same to `companions`. */
function orthogonalise(columns: Float64Array[], companions: Float64Array[]): void {
  const tolerance = 2 * Number.EPSILON * Math.sqrt(columns.length);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const squares = columns.map((column) => dot(column, column));
    let settled = true;
    for (let p = 0; p < columns.length; p++) {
      for (let q = p + 1; q < columns.length; q++) {
        if (Math.min(squares[p], squares[q]) <= NEGLIGIBLE ** 2) continue;
        const overlap = dot(columns[p], columns[q]);
        if (Math.abs(overlap) <= tolerance * Math.sqrt(squares[p] * squares[q])) continue;
        const angle = Math.atan((2 * overlap) / (squares[q] - squares[p])) / 2;
        rotate(columns[p], columns[q], angle);
        rotate(companions[p], companions[q], angle);
        squares[p] = dot(columns[p], columns[p]);
        squares[q] = dot(columns[q], columns[q]);
        settled = false;
      }
    }
    if (settled) return;
  }
  throw new NumericalError('the singular values did not converge');
}

function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

function rotate(x: Float64Array, y: Float64Array, angle: number): void {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  for (let i = 0; i < x.length; i++) {
    const before = x[i];
    x[i] = cos * before - sin * y[i];
    y[i] = sin * before + cos * y[i];
  }
}

function significant(s: readonly number[], A: Matrix): number {
  const floor = s[0] * Number.EPSILON * Math.max(A.rows, A.columns);
  return s.filter((value) => value > floor).length;
}

/** The number of singular values that stand clear of rounding. */
export function rank(A: Matrix): number {
  return significant(svd(A).s, A);
}

/** The X of least norm among those that minimise |AX - B|. */
export function leastSquares(A: Matrix, B: Matrix): LeastSquares {
  requireShape('the right-hand side', B, A.rows, B.columns);
  const { U, s, V } = svd(A);
  const rank = significant(s, A);
  const divisors = s.map((value, k) => (k < rank ? value : Infinity));
  const Ut = U.transpose();
  const solve = (right: Matrix): Matrix => V.mmul(rescale(Ut.mmul(right), divisors));
  const X = solve(B);
  X.sub(solve(A.mmul(X).sub(B)));
  requireFinite(X);
  return { X, rank, residual: A.mmul(X).sub(B).norm() };
}
