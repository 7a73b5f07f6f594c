import { Matrix } from 'ml-matrix';
import { balancingScales, reciprocals, rescale } from './balance.js';
import { NumericalError } from './error.js';
import { block, hstack, requireShape, solveSquare, vstack } from './matrix.js';

/** The Pade approximant of this degree is exact to rounding on a matrix of norm up to 1. */
const DEGREE = 8;

/** The matrix exponential, by scaling and squaring. */
export function expm(A: Matrix): Matrix {
  const n = A.rows;
  requireShape('the matrix', A, n, n);
  const d = balancingScales(A);
  const X = rescale(A, d, d);
  const squarings = Math.max(0, Math.ceil(Math.log2(X.norm())));
  if (!Number.isFinite(squarings)) throw new NumericalError('the matrix exponential overflows');
  X.div(2 ** squarings);

  const even = Matrix.eye(n);
  const odd = Matrix.zeros(n, n);
  let term = Matrix.eye(n);
  for (let k = 1; k <= DEGREE; k++) {
    term = term.mmul(X).mul((DEGREE - k + 1) / (k * (2 * DEGREE - k + 1)));
    (k % 2 === 0 ? even : odd).add(term);
  }
  let E = solveSquare(Matrix.sub(even, odd), Matrix.add(even, odd));
  for (let k = 0; k < squarings; k++) E = E.mmul(E);
  if (!Number.isFinite(E.sum())) throw new NumericalError('the matrix exponential overflows');
  return rescale(E, reciprocals(d), reciprocals(d));
}

/** x <- Ad x + Bd u is x' = Ax + Bu after dt seconds with u held: exp([A B; 0 0] dt). */
export function discretise(A: Matrix, B: Matrix, dt: number): { Ad: Matrix; Bd: Matrix } {
  const n = A.rows;
  const m = B.columns;
  requireShape('A', A, n, n);
  requireShape('B', B, n, m);
  // Bd is linear in B, so a large B need not cost squarings and the accuracy that they lose.
  const gain = Math.max(1, B.norm() * Math.abs(dt));
  const E = expm(vstack(hstack(A, Matrix.div(B, gain)), Matrix.zeros(m, n + m)).mul(dt));
  return { Ad: block(E, 0, 0, n, n), Bd: block(E, 0, n, n, m).mul(gain) };
}
