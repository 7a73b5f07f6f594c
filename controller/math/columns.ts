/** Columns as typed arrays, for the inner loops of the factorisations. */
import type { Matrix } from 'ml-matrix';

/** The columns of M / scale. */
export function columnsOf(M: Matrix, scale = 1): Float64Array[] {
  return Array.from({ length: M.columns }, (_, j) => {
    const column = new Float64Array(M.rows);
    for (let i = 0; i < M.rows; i++) column[i] = M.get(i, j) / scale;
    return column;
  });
}

/** A power of two near the largest entry. Dividing by it is exact, and keeps squares in range. */
export function magnitude(M: Matrix): number {
  const largest = Math.max(M.max(), -M.min());
  return largest > 0 ? 2 ** Math.floor(Math.log2(largest)) : 1;
}

/** Over the entries from `first` on. */
export function dot(x: Float64Array, y: Float64Array, first = 0): number {
  let sum = 0;
  for (let i = first; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}
