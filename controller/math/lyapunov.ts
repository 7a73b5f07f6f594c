/** Linear matrix equations, by the method of Bartels and Stewart. */
import { LuDecomposition, Matrix } from 'ml-matrix';
import { balancingScales, reciprocals, rescale } from './balance.js';
import { NumericalError } from './error.js';
import { requireShape, symmetric, tabulate } from './matrix.js';
import { schur, type Schur } from './schur.js';

/** X of A'X + XA + Q = 0. It is symmetric if Q is. */
export function solveLyapunov(A: Matrix, Q: Matrix): Matrix {
  const X = solveSylvester(A.transpose(), A, Q);
  return Q.isSymmetric() ? symmetric(X) : X;
}

/** X of AX + XB + C = 0. */
export function solveSylvester(A: Matrix, B: Matrix, C: Matrix): Matrix {
  requireShape('A', A, A.rows, A.rows);
  requireShape('B', B, B.rows, B.rows);
  requireShape('the constant term', C, A.rows, B.rows);
  const a = balancingScales(A);
  const b = balancingScales(B);
  const X = solveBalanced(rescale(A, a, a), rescale(B, b, b), rescale(C, a, b));
  return rescale(X, reciprocals(a), reciprocals(b));
}

function solveBalanced(A: Matrix, B: Matrix, C: Matrix): Matrix {
  const left = schur(A);
  const right = schur(B);
  const Y = substitute(left, right, left.Z.transpose().mmul(C).mmul(right.Z));
  const X = left.Z.mmul(Y).mmul(right.Z.transpose());
  // Measured against C alone: a singular equation has a huge X whose own rounding would excuse it.
  const residual = A.mmul(X).add(X.mmul(B)).add(C).norm();
  const backward = residual / ((A.norm() + B.norm()) * X.norm() + C.norm() || 1);
  if (!(backward <= 1e-10 && residual <= 0.01 * C.norm())) throw singular();
  return X;
}

/** Y of TY + YS + C = 0 for the two Schur forms T and S, one block of Y at a time. */
function substitute(left: Schur, right: Schur, C: Matrix): Matrix {
  const [T, S] = [left.T, right.T];
  const Y = Matrix.zeros(C.rows, C.columns);
  for (const columns of right.blocks) {
    for (const rows of left.blocks.toReversed()) {
      const cells = rows.flatMap((i) => columns.map((j) => [i, j]));
      const known = cells.map(([i, j]) => {
        let sum = C.get(i, j);
        for (let k = rows[0] + rows.length; k < T.rows; k++) sum += T.get(i, k) * Y.get(k, j);
        for (let k = 0; k < columns[0]; k++) sum += Y.get(i, k) * S.get(k, j);
        return -sum;
      });
      const coupling = tabulate(cells.length, cells.length, (equation, unknown) => {
        const [[i, j], [k, l]] = [cells[equation], cells[unknown]];
        return (j === l ? T.get(i, k) : 0) + (i === k ? S.get(l, j) : 0);
      });
      const lu = new LuDecomposition(coupling);
      if (lu.isSingular()) throw singular();
      const solved = lu.solve(Matrix.columnVector(known));
      cells.forEach(([i, j], index) => Y.set(i, j, solved.get(index, 0)));
    }
  }
  return Y;
}

function singular(): NumericalError {
  return new NumericalError(
    'the Lyapunov or Sylvester equation has no unique solution: two eigenvalues sum to zero',
  );
}
