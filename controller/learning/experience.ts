import { Matrix } from 'ml-matrix';
import { copy } from '../tick/vectors.js';

/** One tick of one channel: the measured state, and the input that holds from then on. */
export interface Sample {
  readonly state: Float64Array;
  readonly input: Float64Array;
}

/** The exploration is summed in this many stretches, so that each can be left out in turn. */
export const STRETCHES = 4;

/**
 * What exploration leaves for Algorithm 1, in constant memory.
 *
 * Over each window T of (83), the change of the state is A times the state's integral plus B times
 * the input's, whatever A and B are. That relation is linear, so it survives a weighted sum of
 * windows. Weighting by the probe's own sinusoids keeps the response to the probe, and averages
 * away sensor noise, which would otherwise bias the least squares.
 *
 * A row of the sums is [x, u, eta, 1, dx], each a mean over the window. The columns eta and 1 let
 * the fit discount whatever the leaders' motion, or a constant bias, adds when the model is wrong.
 */
export class Experience {
  private readonly sums: Float64Array[];
  /** Running integrals of [x, u, eta, 1], then x itself, now and at each tick of the window. */
  private readonly totals: Float64Array;
  private readonly history: Float64Array[];
  private readonly input: Float64Array;
  private readonly row: Float64Array;
  private ticks = 0;

  constructor(
    private readonly sample: Sample,
    private readonly eta: Float64Array,
    private readonly waves: Float64Array,
    windowTicks: number,
  ) {
    const width = 2 * sample.state.length + sample.input.length + eta.length + 1;
    this.totals = new Float64Array(width);
    this.row = new Float64Array(width);
    this.input = new Float64Array(sample.input.length);
    this.history = Array.from({ length: windowTicks }, () => new Float64Array(width));
    this.sums = Array.from({ length: STRETCHES }, () => new Float64Array(waves.length * width));
  }

  /** No window may span a pause. */
  interrupt(): void {
    this.ticks = 0;
  }

  /** Takes the sample, `span` seconds after the one before, into this stretch's sums. */
  add(span: number, stretch: number): void {
    const { totals, row, waves, eta } = this;
    const { state, input } = this.sample;
    const at = totals.length - state.length;
    let k = 0;
    for (let i = 0; i < state.length; i++) {
      totals[k++] += 0.5 * span * (totals[at + i] + state[i]);
      totals[at + i] = state[i];
    }
    for (let i = 0; i < input.length; i++) totals[k++] += span * this.input[i];
    for (let i = 0; i < eta.length; i++) totals[k++] += span * eta[i];
    totals[k] += span;
    copy(this.input, input);

    const start = this.history[this.ticks % this.history.length];
    if (this.ticks++ >= this.history.length) {
      const T = totals[k] - start[k];
      for (let i = 0; i < row.length; i++) row[i] = (totals[i] - start[i]) / T;
      const sums = this.sums[stretch];
      for (let w = 0, s = 0; w < waves.length; w++) {
        for (let i = 0; i < row.length; i++) sums[s++] += waves[w] * row[i];
      }
    }
    copy(start, totals);
  }

  /** One row a wave, from every stretch but the one named. */
  rows(without = -1): Matrix {
    const total = new Float64Array(this.sums[0].length);
    for (const [stretch, sums] of this.sums.entries()) {
      if (stretch !== without) sums.forEach((value, i) => (total[i] += value));
    }
    return Matrix.from1DArray(this.waves.length, this.row.length, total);
  }
}
