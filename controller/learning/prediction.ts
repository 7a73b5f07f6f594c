/**
 * How well a plant explains a record, line by line of its spectrum. Transforming
 * x <- Ad x + Bd u + L (y - C x) over a whole number of cycles of z gives, with no approximation,
 *
 *     X = (z I - Ad + L C)^-1 (Bd U + L Y + z x0),    E = Y - C X,
 *
 * where x0 is the state's fall from the record's start to its end, and is fitted too. The gain L
 * keeps this finite for a plant that integrates or rings. Complex vectors are columns
 * [real; imaginary].
 */
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { svd } from '../math/least-squares.js';
import { block, blockDiagonal, solveSquare, symmetric, tabulate, vstack } from '../math/matrix.js';
import { solveDare } from '../math/riccati.js';
import type { Line } from './spectrum.js';

export interface SampledPlant {
  readonly Ad: Matrix;
  readonly Bd: Matrix;
  readonly C: Matrix;
}

export interface Predictor {
  readonly L: Matrix;
  /** For each line, what makes its share of the sensor's noise white again. */
  readonly weights?: readonly Matrix[];
}

export interface Prediction {
  /** The weighted E of every line, in one column. */
  readonly errors: Matrix;
  /** Their derivative by the entries of [Ad Bd], row by row. */
  jacobian(): Matrix;
}

/** No line is taken to have less than this share of the sensor's noise, as plants are disturbed too. */
const NOISE_FLOOR = 0.05;

const complex = (M: Matrix): Matrix => blockDiagonal(M, M);

/** Multiplication by exp(j angle), for a vector of this size. */
function rotation(angle: number, size: number): Matrix {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turn = new Matrix([
    [cos, -sin],
    [sin, cos],
  ]);
  return turn.kroneckerProduct(Matrix.eye(size));
}

/** A Kalman predictor whose bandwidth is about `angle` radians a tick. */
export function predictorGain({ Ad, C }: SampledPlant, angle: number): Matrix {
  const process = Matrix.eye(Ad.rows).mul((angle / C.norm()) ** 2);
  const noise = Matrix.eye(C.rows);
  const PCt = solveDare(Ad.transpose(), C.transpose(), process, noise).mmul(C.transpose());
  return Ad.mmul(PCt).mmul(solveSquare(C.mmul(PCt).add(noise), noise));
}

function resolvents({ Ad, C }: SampledPlant, L: Matrix): (angle: number) => Matrix {
  const loop = complex(Matrix.sub(Ad, L.mmul(C)));
  return (angle) => solveSquare(rotation(angle, Ad.rows).sub(loop), Matrix.eye(loop.rows));
}

/** The sensor's noise reaches E through I - C (z I - Ad + L C)^-1 L, which these weights undo. */
export function whitening(plant: SampledPlant, L: Matrix, lines: readonly Line[]): Matrix[] {
  const resolvent = resolvents(plant, L);
  const I = Matrix.eye(2 * plant.C.rows);
  return lines.map(({ angle }) => {
    const shaping = Matrix.sub(I, complex(plant.C).mmul(resolvent(angle)).mmul(complex(L)));
    const covariance = shaping.mmul(shaping.transpose()).add(Matrix.mul(I, NOISE_FLOOR ** 2));
    return solveSquare(new CholeskyDecomposition(symmetric(covariance)).lowerTriangularMatrix, I);
  });
}

export function* predict(
  plant: SampledPlant,
  { L, weights }: Predictor,
  lines: readonly Line[],
): Generator<void, Prediction> {
  const [n, m] = [plant.Bd.rows, plant.Bd.columns];
  const [B, C, gain] = [plant.Bd, plant.C, L].map(complex);
  const resolvent = resolvents(plant, L);
  const linesPerSlice = Math.ceil(400 / n ** 3);
  const parts: { U: Matrix; X: Matrix; free: Matrix; E: Matrix; WC: Matrix; R: Matrix }[] = [];
  for (const [k, { angle, U, Y }] of lines.entries()) {
    const W = weights?.[k] ?? Matrix.eye(Y.rows);
    const R = resolvent(angle);
    const X = R.mmul(B.mmul(U).add(gain.mmul(Y)));
    const free = R.mmul(block(rotation(angle, n), 0, 0, 2 * n, n));
    parts.push({ U, X, free, E: W.mmul(Matrix.sub(Y, C.mmul(X))), WC: W.mmul(C), R });
    if ((k + 1) % linesPerSlice === 0) yield;
  }

  // x0 enters linearly, so it is projected out (Golub and Pereyra, with Kaufman's derivative).
  const { U: left, s, V } = svd(vstack(...parts.map(({ WC, free }) => WC.mmul(free))));
  const rank = s.filter((value) => value > 1e-9 * s[0]).length;
  const basis = block(left, 0, 0, left.rows, rank);
  const project = (M: Matrix): Matrix => Matrix.sub(M, basis.mmul(basis.transpose().mmul(M)));
  const raw = vstack(...parts.map(({ E }) => E));
  const x0 = block(V, 0, 0, n, rank).mmul(
    basis.transpose().mmul(raw).divColumnVector(s.slice(0, rank)),
  );

  const derivative = ({ U, X, free, WC, R }: (typeof parts)[number]): Matrix => {
    const state = free.mmul(x0).add(X);
    const response = WC.mmul(R);
    const regressor = (b: number, part: number): number =>
      b < n ? state.get(part * n + b, 0) : U.get(part * m + b - n, 0);
    return tabulate(response.rows, n * (n + m), (i, entry) => {
      const [a, b] = [Math.floor(entry / (n + m)), entry % (n + m)];
      return -response.get(i, a) * regressor(b, 0) - response.get(i, n + a) * regressor(b, 1);
    });
  };
  return { errors: project(raw), jacobian: () => project(vstack(...parts.map(derivative))) };
}
