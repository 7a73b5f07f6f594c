/**
 * Algebraic Riccati equations. The matrix sign function finds the stabilising solution roughly,
 * and Newton's method refines it to what the problem's conditioning allows.
 */
import { LuDecomposition, Matrix } from 'ml-matrix';
import { balanced, balancingScales, reciprocals, rescale } from './balance.js';
import { NumericalError } from './error.js';
import { leastSquares } from './least-squares.js';
import { solveLyapunov } from './lyapunov.js';
import {
  block,
  hstack,
  isPositiveDefinite,
  isPositiveSemidefinite,
  requireShape,
  solveSquare,
  symmetric,
  vstack,
} from './matrix.js';
import { eigenvalues, type Complex } from './spectrum.js';
import { uncontrollableModes } from './structure.js';
import { Wide } from './wide.js';

const MAX_SIGN_STEPS = 100;
const MAX_NEWTON_STEPS = 60;
/** The largest last Newton step, as a share of the solution, with which an answer is given. */
const ACCURACY = 1e-6;
/** A mode this near the edge of stability may be on it, but for rounding. */
const NEAR_EDGE = 1e-5;

interface Problem {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly Q: Matrix;
  readonly R: Matrix;
}

/** What differs between continuous and discrete time. */
interface Equation {
  /** A matrix whose left-half-plane invariant subspace is spanned by [I; X]. */
  hamiltonian(problem: Problem): Matrix;
  /** K of the feedback u = -Kx that X gives. */
  gain(problem: Problem, X: Matrix): Matrix;
  /** The change in X by one step of Newton's method, given the loop's matrix and running cost. */
  newtonStep(loop: Wide, cost: Wide, X: Matrix): Matrix;
  /** How far inside the stable region a mode of this matrix is, as a share of the region's scale. */
  margin(mode: Complex, of: Matrix): number;
}

const continuous: Equation = {
  hamiltonian: (problem) => {
    const { A, Q } = problem;
    return vstack(hstack(A, reach(problem).neg()), hstack(Q, A.transpose()).neg());
  },
  gain: ({ B, R }, X) => solveSquare(R, B.transpose().mmul(X)),
  newtonStep: (loop, cost, X) => {
    const half = new Wide(X).times(loop);
    const residual = half.plus(half.transpose()).plus(cost);
    return solveLyapunov(loop.rounded(), symmetric(residual.rounded()));
  },
  margin: ({ re }, of) => -re / (balanced(of).norm() || 1),
};

/** The map (z - 1) / (z + 1) takes the unit disc to the left half-plane. */
const discrete: Equation = {
  hamiltonian: (problem) => {
    const { A, Q } = problem;
    const [I, O] = [Matrix.eye(A.rows), Matrix.zeros(A.rows, A.rows)];
    const M = vstack(hstack(A, O), hstack(Matrix.mul(Q, -1), I));
    const L = vstack(hstack(I, reach(problem)), hstack(O, A.transpose()));
    return solveSquare(Matrix.add(M, L), Matrix.sub(M, L));
  },
  gain: ({ A, B, R }, X) => {
    const BX = B.transpose().mmul(X);
    return solveSquare(BX.mmul(B).add(R), BX.mmul(A));
  },
  newtonStep: (loop, cost, X) => {
    const I = Matrix.eye(X.rows);
    const residual = congruence(new Wide(X), loop)
      .plus(new Wide(Matrix.mul(X, -1)))
      .plus(cost);
    const inverse = solveSquare(loop.rounded().add(I), I);
    const mapped = congruence(residual, new Wide(inverse)).rounded().mul(2);
    return solveLyapunov(loop.rounded().sub(I).mmul(inverse), symmetric(mapped));
  },
  margin: ({ re, im }) => 1 - Math.hypot(re, im),
};

/** The stabilising X of A'X + XA - X B R^-1 B'X + Q = 0. */
export function solveCare(A: Matrix, B: Matrix, Q: Matrix, R: Matrix): Matrix {
  return solve(continuous, { A, B, Q, R });
}

/** The stabilising X of A'XA - X - A'XB (R + B'XB)^-1 B'XA + Q = 0. */
export function solveDare(A: Matrix, B: Matrix, Q: Matrix, R: Matrix): Matrix {
  return solve(discrete, { A, B, Q, R });
}

function solve(equation: Equation, given: Problem): Matrix {
  const { A, B, Q, R } = given;
  const n = A.rows;
  requireShape('A', A, n, n);
  requireShape('B', B, n, B.columns);
  requireShape('Q', Q, n, n);
  requireShape('R', R, B.columns, B.columns);
  if (!isPositiveSemidefinite(Q)) throw unsolved('Q is not symmetric positive semidefinite');
  if (!isPositiveDefinite(R)) throw unsolved('R is not symmetric positive definite');

  // Scaling states by d scales the Hamiltonian by [d, 1/d]: take the nearest such to its balance.
  const scales = balancingScales(continuous.hamiltonian(given));
  const d = A.diag().map((_, i) => 2 ** Math.round(Math.log2(scales[i] / scales[n + i]) / 2));
  const problem = {
    A: rescale(A, d, d),
    B: rescale(B, d),
    Q: symmetric(rescale(Q, reciprocals(d), d)),
    R: symmetric(R),
  };

  for (const guess of guesses(problem)) {
    const found = attempt(equation, problem, guess);
    if (!found) continue;
    if (found.margin < NEAR_EDGE) requireWellPosed(equation, given);
    return rescale(found.X, d, reciprocals(d));
  }
  requireWellPosed(equation, given);
  throw unsolved('it is too ill-conditioned; a mode is all but out of reach of the inputs');
}

/** Newton's method needs only a stabilising start, which a better conditioned cost also gives. */
function guesses(problem: Problem): Problem[] {
  const { A, Q } = problem;
  const even = Matrix.eye(A.rows).mul((A.norm() ** 2 || 1) / (reach(problem).norm() || 1));
  return [problem, { ...problem, Q: Matrix.add(Q, even) }, { ...problem, Q: even }];
}

function attempt(
  equation: Equation,
  problem: Problem,
  guess: Problem,
): { X: Matrix; margin: number } | undefined {
  try {
    const X = refine(equation, problem, stableSubspace(equation.hamiltonian(guess)));
    const loop = Matrix.sub(problem.A, problem.B.mmul(equation.gain(problem, X)));
    const margin = Math.min(...eigenvalues(loop).map((mode) => equation.margin(mode, loop)));
    return margin > 0 ? { X, margin } : undefined;
  } catch (error) {
    if (error instanceof NumericalError) return undefined;
    throw error;
  }
}

/** X such that (sign(H) + I) [I; X] = 0, by the iteration Z <- (Z + Z^-1) / 2 with |det Z| = 1. */
function stableSubspace(H: Matrix): Matrix {
  const n = H.rows / 2;
  const I = Matrix.eye(2 * n);
  let Z = H;
  for (let step = 0, change = Infinity; step < MAX_SIGN_STEPS && change > 1e-10; step++) {
    const lu = new LuDecomposition(Z);
    if (lu.isSingular()) throw unsolved('a mode is on the edge of stability');
    const pivots = lu.upperTriangularMatrix.diag();
    const scale = pivots.reduce((product, pivot) => product * Math.abs(pivot) ** (0.5 / n), 1);
    const next = lu
      .solve(I)
      .mul(scale / 2)
      .add(Matrix.div(Z, 2 * scale));
    change = Matrix.sub(next, Z).norm() / next.norm();
    Z = next;
  }
  const W = Matrix.add(Z, I);
  return symmetric(leastSquares(block(W, 0, n, 2 * n, n), block(W, 0, 0, 2 * n, n).neg()).X);
}

/** Each step solves for the equation's residual, so its size measures the error that is left. */
function refine(equation: Equation, problem: Problem, start: Matrix): Matrix {
  const { A, B, Q, R } = problem;
  const X = start.clone();
  for (let step = 0, previous = Infinity; step < MAX_NEWTON_STEPS; step++) {
    const feedback = new Wide(equation.gain(problem, X).neg());
    const loop = new Wide(B).times(feedback).plus(new Wide(A));
    const cost = congruence(new Wide(R), feedback).plus(new Wide(Q));
    const change = equation.newtonStep(loop, cost, X);
    const size = change.norm();
    const onlyRounding = size >= previous && size <= ACCURACY * X.norm();
    if (onlyRounding || size <= 1e-15 * X.norm()) return X;
    X.add(change);
    previous = size;
  }
  throw unsolved('the refinement did not settle');
}

function requireWellPosed(equation: Equation, { A, B, Q }: Problem): void {
  if (uncontrollableModes(A, B).some((mode) => equation.margin(mode, A) <= 1e-12)) {
    throw unsolved('a mode that is not stable is out of reach of the inputs');
  }
  const unseen = uncontrollableModes(A.transpose(), Q);
  if (unseen.some((mode) => Math.abs(equation.margin(mode, A)) <= 1e-12)) {
    throw unsolved('a mode on the edge of stability has no weight in the cost');
  }
}

/** B R^-1 B'. */
function reach({ B, R }: Problem): Matrix {
  return symmetric(B.mmul(solveSquare(R, B.transpose())));
}

/** T'MT. */
function congruence(M: Wide, T: Wide): Wide {
  return T.transpose().times(M).times(T);
}

function unsolved(cause: string): NumericalError {
  return new NumericalError(`no stabilising solution of the Riccati equation: ${cause}`);
}
