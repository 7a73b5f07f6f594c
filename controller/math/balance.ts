/** Diagonal scaling, which makes results independent of the units that states are given in. */
import type { Matrix } from 'ml-matrix';
import { tabulate } from './matrix.js';

const MAX_SWEEPS = 50;

/**
 * Powers of two d such that the rows and columns of diag(d)^-1 A diag(d) have like norms.
 * The diagonal counts towards both, which stops a triangular matrix being scaled without end.
 */
export function balancingScales(A: Matrix): number[] {
  const n = A.rows;
  const d = new Array<number>(n).fill(1);
  for (let sweep = 0, changed = true; changed && sweep < MAX_SWEEPS; sweep++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      let row = 0;
      let column = 0;
      for (let j = 0; j < n; j++) {
        row += (Math.abs(A.get(i, j)) * d[j]) / d[i];
        column += (Math.abs(A.get(j, i)) * d[i]) / d[j];
      }
      const factor = 2 ** Math.round(Math.log2(row / column) / 2);
      if (column * factor + row / factor < 0.95 * (column + row)) {
        d[i] *= factor;
        changed = true;
      }
    }
  }
  return d;
}

/** diag(left)^-1 M diag(right). A side that is not given is left alone. */
export function rescale(M: Matrix, left?: readonly number[], right?: readonly number[]): Matrix {
  return tabulate(
    M.rows,
    M.columns,
    (i, j) => (M.get(i, j) * (right?.[j] ?? 1)) / (left?.[i] ?? 1),
  );
}

export function reciprocals(scales: readonly number[]): number[] {
  return scales.map((scale) => 1 / scale);
}

/** A matrix with exactly the eigenvalues of A, and a norm that is a fair measure of them. */
export function balanced(A: Matrix): Matrix {
  const d = balancingScales(A);
  return rescale(A, d, d);
}
