/** Least squares by orthogonal factors, and singular values by one-sided Jacobi rotations. */
import { Matrix, QrDecomposition } from 'ml-matrix';
import { columnsOf, dot, magnitude } from './columns.js';
import { NumericalError } from './error.js';
import { block, requireFinite, requireShape, tabulate } from './matrix.js';
import { PivotedQr } from './qr.js';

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
  const scale = magnitude(A);
  const left = columnsOf(A, scale);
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

function rotate(x: Float64Array, y: Float64Array, angle: number): void {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  for (let i = 0; i < x.length; i++) {
    const before = x[i];
    x[i] = cos * before - sin * y[i];
    y[i] = sin * before + cos * y[i];
  }
}

/** The factors of A / scale, as far as its columns stand clear of rounding. */
function factor(A: Matrix, scale: number): PivotedQr {
  requireFinite(A);
  const columns = columnsOf(A, scale);
  const norm = Math.sqrt(columns.reduce((sum, column) => sum + dot(column, column), 0));
  return new PivotedQr(columns, norm * Number.EPSILON * Math.max(A.rows, A.columns));
}

export function rank(A: Matrix): number {
  return factor(A, magnitude(A)).rank;
}

/** The X of least norm among those that minimise |AX - B|. */
export function leastSquares(A: Matrix, B: Matrix): LeastSquares {
  requireShape('the right-hand side', B, A.rows, B.columns);
  const scale = magnitude(A);
  const outer = factor(A, scale);
  // R is wide where the solution is not unique. Factoring R' confines it to the span of R's rows.
  const rows = Array.from({ length: outer.rank }, (_, i) =>
    Float64Array.from(outer.R.map((column) => column[i])),
  );
  const inner = new PivotedQr(rows, 0);
  const solve = (right: Matrix): Matrix => {
    const X = new Matrix(A.columns, right.columns);
    for (const [j, b] of columnsOf(right, scale).entries()) {
      outer.applyQTransposed(b);
      const x = new Float64Array(A.columns);
      for (let k = 0; k < inner.rank; k++) {
        x[k] = (b[inner.order[k]] - dot(inner.R[k], x)) / inner.R[k][k];
      }
      inner.applyQ(x);
      outer.order.forEach((unknown, k) => X.set(unknown, j, x[k]));
    }
    return X;
  };
  const X = solve(B);
  X.sub(solve(A.mmul(X).sub(B)));
  requireFinite(X);
  return { X, rank: outer.rank, residual: A.mmul(X).sub(B).norm() };
}
