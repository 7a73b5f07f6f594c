/** What the inputs of a linear system can move, and what its outputs can show. */
import { Matrix } from 'ml-matrix';
import { balancingScales, rescale } from './balance.js';
import { svd } from './least-squares.js';
import { block, hstack, requireShape } from './matrix.js';
import { eigenvalues, type Complex } from './spectrum.js';

/** A coupling weaker than this share of the matrix's norm is taken for rounding. */
const TOLERANCE = 1e-10;

/** Orthonormal columns that span [B, AB, A^2 B, ...], or undefined if B is zero. */
export function controllableBasis(A: Matrix, B: Matrix): Matrix | undefined {
  const n = A.rows;
  requireShape('A', A, n, n);
  requireShape('B', B, n, B.columns);
  const lengths = Array.from({ length: B.columns }, (_, j) => B.getColumnVector(j).norm() || 1);
  let basis: Matrix | undefined;
  let candidates = rescale(B.transpose(), lengths).transpose();
  while ((basis?.columns ?? 0) < n) {
    const { U, s } = svd(outside(basis, outside(basis, candidates)));
    const found = s.filter((value) => value > TOLERANCE).length;
    if (found === 0) break;
    const fresh = outside(basis, block(U, 0, 0, n, found));
    basis = basis ? hstack(basis, fresh) : fresh;
    candidates = A.mmul(fresh).div(A.norm() || 1);
  }
  return basis;
}

/** The part of M that is orthogonal to the basis. */
function outside(basis: Matrix | undefined, M: Matrix): Matrix {
  return basis ? Matrix.sub(M, basis.mmul(basis.transpose().mmul(M))) : M;
}

/** The eigenvalues of A that no feedback through B can move. */
export function uncontrollableModes(A: Matrix, B: Matrix): Complex[] {
  const n = A.rows;
  requireShape('A', A, n, n);
  requireShape('B', B, n, B.columns);
  const d = balancingScales(A);
  const scaled = rescale(A, d, d);
  const basis = controllableBasis(scaled, rescale(B, d));
  const missing = n - (basis?.columns ?? 0);
  if (missing === 0) return [];
  const rest = block(svd(outside(basis, Matrix.eye(n))).U, 0, 0, n, missing);
  const rounding = TOLERANCE * scaled.norm();
  return eigenvalues(rest.transpose().mmul(scaled).mmul(rest)).map(({ re, im }) => ({
    re: Math.abs(re) <= rounding ? 0 : re,
    im,
  }));
}

/** The eigenvalues of A, on or right of the imaginary axis, that B cannot move. */
export function unstabilisableModes(A: Matrix, B: Matrix): Complex[] {
  return uncontrollableModes(A, B).filter(({ re }) => re >= 0);
}

/** The eigenvalues of A, on or right of the imaginary axis, that C cannot show. */
export function undetectableModes(A: Matrix, C: Matrix): Complex[] {
  return unstabilisableModes(A.transpose(), C.transpose());
}
