/** Building blocks on ml-matrix, with the checks that it leaves out. */
import { CholeskyDecomposition, LuDecomposition, Matrix } from 'ml-matrix';
import type { Rows } from '../../hal/ports.js';
import { NumericalError } from './error.js';

export function matrix(rows: Rows): Matrix {
  if (rows.some((row) => row.length !== rows[0].length)) {
    throw new NumericalError('the rows of a matrix differ in length');
  }
  const M = tabulate(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);
  requireFinite(M);
  return M;
}

export function tabulate(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number,
): Matrix {
  const M = new Matrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) M.set(i, j, entry(i, j));
  return M;
}

/** The entries, row by row. */
export function flat(M: Matrix): Float64Array {
  return Float64Array.from(M.to1DArray());
}

/** The block of a given size whose first entry is M[row, column]. */
export function block(
  M: Matrix,
  row: number,
  column: number,
  rows: number,
  columns: number,
): Matrix {
  return tabulate(rows, columns, (i, j) => M.get(row + i, column + j));
}

export function hstack(...blocks: Matrix[]): Matrix {
  return vstack(...blocks.map((M) => M.transpose())).transpose();
}

export function vstack(...blocks: Matrix[]): Matrix {
  const { columns } = blocks[0];
  if (blocks.some((M) => M.columns !== columns)) {
    throw new NumericalError(`blocks of sizes ${blocks.map(size).join(', ')} do not fit together`);
  }
  const stacked = new Matrix(
    blocks.reduce((sum, M) => sum + M.rows, 0),
    columns,
  );
  let row = 0;
  for (const M of blocks) {
    stacked.setSubMatrix(M, row, 0);
    row += M.rows;
  }
  return stacked;
}

export function blockDiagonal(...blocks: Matrix[]): Matrix {
  return blocks.reduce((A, B) =>
    vstack(hstack(A, Matrix.zeros(A.rows, B.columns)), hstack(Matrix.zeros(B.rows, A.columns), B)),
  );
}

/** The symmetric part, (M + M') / 2. */
export function symmetric(M: Matrix): Matrix {
  return tabulate(M.rows, M.columns, (i, j) => (M.get(i, j) + M.get(j, i)) / 2);
}

/** Symmetric, with every eigenvalue above zero by more than rounding. */
export function isPositiveDefinite(M: Matrix): boolean {
  return isPositiveWhenShifted(M, -1e-14);
}

/** Symmetric, with no eigenvalue below zero by more than rounding. */
export function isPositiveSemidefinite(M: Matrix): boolean {
  return isPositiveWhenShifted(M, 1e-10);
}

/** The test runs on M scaled to a unit diagonal, so that units do not matter. */
function isPositiveWhenShifted(M: Matrix, shift: number): boolean {
  if (!M.isSquare() || !isFiniteMatrix(M)) return false;
  const floor = shift > 0 ? 1e-4 * M.norm() : 0;
  const scale = M.diag().map((entry) => Math.sqrt(Math.max(Math.abs(entry), floor)) || 1);
  const unit = tabulate(M.rows, M.rows, (i, j) => M.get(i, j) / scale[i] / scale[j]);
  if (Matrix.sub(unit, unit.transpose()).norm() > 1e-9) return false;
  const shifted = symmetric(unit).add(Matrix.eye(M.rows, M.rows, shift));
  return new CholeskyDecomposition(shifted).isPositiveDefinite();
}

/** X of AX = B for a square A that the caller expects to be invertible. */
export function solveSquare(A: Matrix, B: Matrix): Matrix {
  const lu = new LuDecomposition(A);
  const X = lu.isSingular() ? undefined : lu.solve(B);
  if (!X || !isFiniteMatrix(X)) throw new NumericalError('a matrix to be inverted is singular');
  return X;
}

function isFiniteMatrix(M: Matrix): boolean {
  for (let i = 0; i < M.rows; i++) {
    for (let j = 0; j < M.columns; j++) if (!Number.isFinite(M.get(i, j))) return false;
  }
  return true;
}

export function requireFinite(...matrices: Matrix[]): void {
  if (!matrices.every(isFiniteMatrix)) {
    throw new NumericalError('a matrix holds a number that is not finite');
  }
}

/** Refuses a matrix that is not finite, or not of this size. */
export function requireShape(name: string, M: Matrix, rows: number, columns: number): void {
  if (M.rows !== rows || M.columns !== columns) {
    throw new NumericalError(`${name} is ${size(M)} but must be ${rows}x${columns}`);
  }
  if (!isFiniteMatrix(M)) throw new NumericalError(`${name} holds a number that is not finite`);
}

function size(M: Matrix): string {
  return `${M.rows}x${M.columns}`;
}
