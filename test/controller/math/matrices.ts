import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { matrix } from '../../../controller/math/matrix.js';

export const seeded = { seed: 20_260_101, numRuns: 60 };

/** |actual - expected| as a share of |expected|, or by itself where that is zero. */
export function distance(actual: Matrix, expected: Matrix | number[][]): number {
  const reference = Matrix.checkMatrix(expected);
  return Matrix.sub(actual, reference).norm() / (reference.norm() || 1);
}

/** Small whole entries, so that repeated eigenvalues and lost rank are common. */
export const matrices = (rows: number, columns: number, most = 3) =>
  fc
    .array(fc.integer({ min: -most, max: most }), {
      minLength: rows * columns,
      maxLength: rows * columns,
    })
    .map((entries) => Matrix.from1DArray(rows, columns, entries));

export const sizes = (max: number) => fc.integer({ min: 1, max });

/** A dense reflection, which is its own inverse. */
export function reflection(n: number): Matrix {
  const v = matrix(Array.from({ length: n }, (_, i) => [Math.sin(i + 1) + 0.3]));
  return Matrix.eye(n).sub(v.mmul(v.transpose()).mul(2 / v.norm() ** 2));
}
