import type { Matrix } from 'ml-matrix';
import { balanced } from './balance.js';
import { requireShape } from './matrix.js';
import { schur } from './schur.js';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** The eigenvalues, rightmost first. Complex ones come in exact conjugate pairs. */
export function eigenvalues(A: Matrix): Complex[] {
  requireShape('the matrix', A, A.rows, A.rows);
  const { T, blocks } = schur(balanced(A));
  return blocks
    .flatMap((indices) => {
      const entries = indices.flatMap((i) => indices.map((j) => T.get(i, j)));
      return indices.length === 1 ? [{ re: entries[0], im: 0 }] : eigenvaluesOfTwoByTwo(entries);
    })
    .sort((x, y) => y.re - x.re || y.im - x.im);
}

function eigenvaluesOfTwoByTwo(entries: readonly number[]): Complex[] {
  const scale = 2 ** Math.floor(Math.log2(Math.max(...entries.map(Math.abs))));
  const [a, b, c, d] = entries.map((entry) => entry / scale);
  const half = (a - d) / 2;
  const discriminant = half * half + b * c;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) {
    return [root, -root].map((im) => ({ re: (d + half) * scale, im: im * scale }));
  }
  const far = half < 0 ? half - root : half + root;
  return [d + far, far === 0 ? d : d - (b * c) / far].map((re) => ({ re: re * scale, im: 0 }));
}

/** The largest real part of an eigenvalue: x' = Ax is stable when it is below 0. */
export function spectralAbscissa(A: Matrix): number {
  return eigenvalues(A)[0].re;
}

/** The largest modulus of an eigenvalue: x <- Ax is stable when it is below 1. */
export function spectralRadius(A: Matrix): number {
  return Math.max(...eigenvalues(A).map(({ re, im }) => Math.hypot(re, im)));
}
