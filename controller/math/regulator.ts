import { Matrix } from 'ml-matrix';
import { rescale } from './balance.js';
import { leastSquares } from './least-squares.js';
import { block, blockDiagonal, hstack, requireShape, vstack } from './matrix.js';

export interface RegulatorSolution {
  readonly Pi: Matrix;
  readonly Gamma: Matrix;
  /** What is left of the equations, as a share of D: rounding if they can be solved, at most 1. */
  readonly residual: number;
}

/**
 * Pi S = A Pi + B Gamma and C Pi = D (6), by least squares.
 * Where there are many solutions, this is the one of least norm.
 */
export function solveRegulator(
  A: Matrix,
  B: Matrix,
  C: Matrix,
  S: Matrix,
  D: Matrix,
): RegulatorSolution {
  const [n, m, p, q] = [A.rows, B.columns, C.rows, S.rows];
  requireShape('A', A, n, n);
  requireShape('B', B, n, m);
  requireShape('C', C, p, n);
  requireShape('S', S, q, q);
  requireShape('D', D, p, q);

  // [A B; C 0] X - [I 0; 0 0] X S = [0; D] for X = [Pi; Gamma], with each row brought to size 1.
  const system = vstack(hstack(A, B), hstack(C, Matrix.zeros(p, m)));
  const sizes = Array.from(
    { length: n + p },
    (_, i) => system.getRowVector(i).norm() + (i < n ? S.norm() : 0) || 1,
  );
  const states = rescale(blockDiagonal(Matrix.eye(n), Matrix.zeros(p, m)), sizes);
  const right = rescale(vstack(Matrix.zeros(n, q), D), sizes);
  const { X, residual } = leastSquares(
    rescale(system, sizes)
      .kroneckerProduct(Matrix.eye(q))
      .sub(states.kroneckerProduct(S.transpose())),
    Matrix.columnVector(right.to1DArray()),
  );
  const solution = Matrix.from1DArray(n + m, q, X.to1DArray());
  return {
    Pi: block(solution, 0, 0, n, q),
    Gamma: block(solution, n, 0, m, q),
    residual: residual / (right.norm() || 1),
  };
}
