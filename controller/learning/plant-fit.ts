import { Matrix } from 'ml-matrix';
import type { LinearModel } from '../../hal/ports.js';
import { discretise } from '../math/discretise.js';
import { NumericalError } from '../math/error.js';
import { block, hstack, matrix, tabulate } from '../math/matrix.js';
import { predict, type Prediction, type Predictor, type SampledPlant } from './prediction.js';
import { solveSliced } from './sliced-solver.js';
import type { Line } from './spectrum.js';

/** How far an entry of the model may be out, as a share of itself. */
const LOOSE = 0.5;
/** The same for a 0, or a 1 in A, as a share of a typical entry: those define the states. */
const FIRM = 0.02;

export interface Problem {
  readonly lines: readonly Line[];
  readonly predictor: Predictor;
  /** The standard deviation of an error, which weighs the data against the prior. */
  readonly noise: number;
  /** What the offsets are drawn towards; the model itself unless given. */
  readonly centre?: Matrix;
}

export interface Fit {
  /** For each entry of [A B], its change from the model in the prior's standard deviations. */
  readonly offsets: Matrix;
  readonly prediction: Prediction;
}

/**
 * Fits [A B] to a spectrum, with the model as a prior. Inputs and outputs determine a plant only up
 * to a change of its states, and say nothing of a mode that they do not reach. There the prior alone
 * decides, so the states keep their meaning and what was not seen stays as the model has it.
 */
export class PlantFit {
  readonly size: number;
  private readonly AB: Matrix;
  private readonly spread: Matrix;

  constructor(
    private readonly model: LinearModel,
    private readonly period: number,
    /** The closed loop's, in rad/s: the scale of A where the model gives none. */
    bandwidth: number,
  ) {
    const [A, B] = [model.A, model.B].map(matrix);
    const n = A.rows;
    this.AB = hstack(A, B);
    this.size = this.AB.size;
    this.spread = tabulate(n, this.AB.columns, (i, j) => {
      const entry = Math.abs(this.AB.get(i, j));
      const typical = j < n ? Math.max(A.norm() / n, bandwidth) : B.getColumnVector(j - n).norm();
      return FIRM * typical + (j < n && j !== i && entry === 1 ? 0 : LOOSE * entry);
    });
  }

  plant(offsets: Matrix): LinearModel {
    const { AB, spread } = this;
    const n = AB.rows;
    const moved = Matrix.from1DArray(n, AB.columns, offsets.to1DArray()).mul(spread).add(AB);
    return {
      A: block(moved, 0, 0, n, n).to2DArray(),
      B: block(moved, 0, n, n, AB.columns - n).to2DArray(),
      C: this.model.C,
    };
  }

  sampled(offsets: Matrix): SampledPlant {
    const { A, B, C } = this.plant(offsets);
    return { ...discretise(matrix(A), matrix(B), this.period), C: matrix(C) };
  }

  *at(offsets: Matrix, { predictor, lines }: Omit<Problem, 'noise'>): Generator<void, Fit> {
    return { offsets, prediction: yield* predict(this.sampled(offsets), predictor, lines) };
  }

  /** The derivative of the errors by the offsets. */
  *jacobian({ offsets, prediction }: Fit): Generator<void, Matrix> {
    const STEP = 1e-6;
    const entries = (at: Matrix): Matrix => {
      const { Ad, Bd } = this.sampled(at);
      return Matrix.columnVector(hstack(Ad, Bd).to1DArray());
    };
    const base = entries(offsets);
    const chain = new Matrix(this.size, this.size);
    for (let k = 0; k < this.size; k++) {
      const moved = offsets.clone().set(k, 0, offsets.get(k, 0) + STEP);
      chain.setColumn(k, entries(moved).sub(base).div(STEP).to1DArray());
      if (k % Math.ceil(100 / this.size) === 0) yield;
    }
    return prediction.jacobian().mmul(chain);
  }

  /** Minimises |errors / noise|^2 + |offsets - centre|^2, by Levenberg and Marquardt's method. */
  *improve(from: Matrix, problem: Problem, maxSteps: number): Generator<void, Fit> {
    const { noise, centre = Matrix.zeros(this.size, 1) } = problem;
    const loss = ({ offsets, prediction }: Fit): number =>
      (prediction.errors.norm() / noise) ** 2 + Matrix.sub(offsets, centre).norm() ** 2;
    let best = yield* this.at(from, problem);
    let J = (yield* this.jacobian(best)).div(noise);
    let caution = 1;
    for (let step = 0; step < maxSteps; step++) {
      // Damping in proportion to the loss converges quadratically though J is singular (Fan and Yuan).
      const damping = (caution * loss(best)) / J.rows;
      const move = yield* dampedStep(
        J,
        Matrix.div(best.prediction.errors, noise),
        Matrix.sub(best.offsets, centre),
        damping,
      );
      const next = yield* this.attempt(move.add(best.offsets), problem);
      if (!next || !(loss(next) < loss(best))) {
        caution *= 8;
        continue;
      }
      const settled = loss(next) > (1 - 1e-3) * loss(best) && caution <= 1;
      best = next;
      if (settled) break;
      caution /= 3;
      J = (yield* this.jacobian(best)).div(noise);
    }
    return best;
  }

  /** A step may land on a plant that cannot be evaluated, which is only a step too far. */
  private *attempt(offsets: Matrix, problem: Problem): Generator<void, Fit | undefined> {
    try {
      return yield* this.at(offsets, problem);
    } catch (error) {
      if (error instanceof NumericalError) return undefined;
      throw error;
    }
  }
}

/** The d that minimises |errors + J d|^2 + |offsets + d|^2 + damping |d|^2. */
function* dampedStep(
  J: Matrix,
  errors: Matrix,
  offsets: Matrix,
  damping: number,
): Generator<void, Matrix> {
  const ridge = Math.sqrt(1 + damping);
  const unit = Matrix.eye(J.columns).mul(ridge);
  const columns = unit
    .to2DArray()
    .map((below, k) => Float64Array.from([...J.getColumn(k), ...below]));
  const wanted = [...errors.getColumn(0), ...Matrix.div(offsets, ridge).getColumn(0)];
  const solution = yield* solveSliced([...columns, Float64Array.from(wanted, (value) => -value)]);
  yield;
  return Matrix.columnVector(Array.from(solution));
}
