import { Matrix } from 'ml-matrix';
import type { LinearModel } from '../../hal/ports.js';
import { svd } from '../math/least-squares.js';
import { hstack, matrix } from '../math/matrix.js';

/** Observations of the plant, one a row: at state X under input U, the state moved at the rate dX. */
export interface Transitions {
  readonly X: Matrix;
  readonly U: Matrix;
  readonly dX: Matrix;
}

export interface Evidence {
  /** As many as there are states and inputs together, and independent. */
  readonly transitions: Transitions;
  /** How many of them stand clear of the noise. The model supplies the rest. */
  readonly excited: number;
  /** The share of the motion that no linear plant of this order explains. */
  readonly misfit: number;
  /** The share that the fleet file's model misses beyond that; 0 if noise could account for it. */
  readonly modelError: number;
  /** The plant that the transitions describe, against which a gain is vetted. */
  readonly plant: LinearModel;
}

/** A direction counts as excited at this many times the noise. */
const SIGNAL_TO_NOISE = 3;
/** The F statistic above which the model's error is not noise. */
const SIGNIFICANT = 10;

export function columns(M: Matrix, first: number, count: number): Matrix {
  return M.subMatrix(0, M.rows - 1, first, first + count - 1);
}

/** Removes from each column of M what the columns of N explain. Also gives how many N spans. */
function without(M: Matrix, N: Matrix): [Matrix, number] {
  const { U, s } = svd(N);
  const rank = s.filter((value) => value > 1e-9 * s[0]).length;
  if (rank === 0) return [M, 0];
  const basis = columns(U, 0, rank);
  return [Matrix.sub(M, basis.mmul(basis.transpose().mmul(M))), rank];
}

/**
 * Boils the rows of an Experience down to their principal directions, which drops the noise that
 * lies outside them. `frequency` turns noise in a rate into noise in a state.
 */
export function distil(
  rows: Matrix,
  model: LinearModel,
  frequency: number,
  excited?: number,
): Evidence {
  const [n, m] = [model.A.length, model.B[0].length];
  const [data, spent] = without(
    hstack(columns(rows, 0, n + m), columns(rows, rows.columns - n, n)),
    columns(rows, n + m, rows.columns - 2 * n - m),
  );
  const [X, U, dX] = [columns(data, 0, n), columns(data, n, m), columns(data, n + m, n)];
  // Inputs are rescaled to the size of the states, so that their unit does not matter.
  const unit = U.norm() / X.norm() || 1;
  const Z = hstack(X, Matrix.div(U, unit));
  const prior = hstack(matrix(model.A), matrix(model.B).mul(unit)).transpose();

  const { U: left, s, V } = svd(Z);
  const projected = left.transpose().mmul(dX);
  const unexplained = Matrix.sub(dX, left.mmul(projected)).norm();
  const freedom = Math.max(1, rows.rows - spent - n - m);
  const noise = (unexplained * Math.sqrt(rows.rows / (freedom * n))) / frequency;
  excited ??= s.filter((value) => value > SIGNAL_TO_NOISE * noise + 1e-7 * s[0]).length;

  const directions = V.transpose();
  const rates = directions.mmul(prior);
  for (let k = 0; k < excited; k++) rates.setRow(k, projected.getRowVector(k).div(s[k]));
  const fitted = V.mmul(rates);
  const missed = Z.mmul(Matrix.sub(fitted, prior)).norm();
  const significant = missed ** 2 / (n + m) > (SIGNIFICANT * unexplained ** 2) / freedom;
  const AB = fitted.transpose();
  return {
    transitions: {
      X: columns(directions, 0, n),
      U: columns(directions, n, m).mul(unit),
      dX: rates,
    },
    excited,
    misfit: unexplained / dX.norm(),
    modelError: significant ? missed / dX.norm() : 0,
    plant: {
      A: columns(AB, 0, n).to2DArray(),
      B: columns(AB, n, m).div(unit).to2DArray(),
      C: model.C,
    },
  };
}
