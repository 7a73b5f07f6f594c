/** A row h of a Jacobian, which is zero but for `slopes` at `states`. */
export interface Row {
  readonly states: readonly number[];
  readonly slopes: readonly number[];
}

/** The row that picks out one state. */
export function unitRow(state: number): Row {
  return { states: [state], slopes: [1] };
}

/** A Gaussian with mean x and covariance P, changed one state or one scalar measurement at a time. */
export class Kalman {
  readonly x: Float64Array;
  readonly P: Float64Array;
  private readonly Ph: Float64Array;

  constructor(readonly n: number) {
    const memory = new Float64Array(n * (n + 2));
    this.x = memory.subarray(0, n);
    this.Ph = memory.subarray(n, 2 * n);
    this.P = memory.subarray(2 * n);
  }

  covariance(i: number, j: number): number {
    return this.P[i * this.n + j];
  }

  variance(i: number): number {
    return this.P[i * this.n + i];
  }

  /** h P h' */
  varianceOf({ states, slopes }: Row): number {
    const { n, P } = this;
    let sum = 0;
    for (let a = 0; a < states.length; a++) {
      if (slopes[a] === 0) continue;
      let column = 0;
      for (let b = 0; b < states.length; b++) column += slopes[b] * P[states[b] * n + states[a]];
      sum += slopes[a] * column;
    }
    return sum;
  }

  addNoise(i: number, variance: number): void {
    this.P[i * this.n + i] += variance;
  }

  /** Forgets all that is known of a state. */
  reset(i: number, value: number, sigma: number): void {
    this.decay(i, 0, sigma * sigma);
    this.x[i] = value;
  }

  /** x_i becomes `keep` x_i, plus noise of the given variance. */
  decay(i: number, keep: number, noise: number): void {
    const { n, P } = this;
    const own = P[i * n + i];
    for (let j = 0; j < n; j++) P[j * n + i] = P[i * n + j] *= keep;
    P[i * n + i] = keep * keep * own + noise;
    this.x[i] *= keep;
  }

  /** Carries the covariance through x_i += h x. The caller moves the mean. */
  couple(i: number, h: Row): void {
    const { n, P } = this;
    const Ph = this.timesRow(h);
    let spread = 0;
    for (let c = 0; c < h.states.length; c++) spread += h.slopes[c] * Ph[h.states[c]];
    const own = P[i * n + i] + 2 * Ph[i] + spread;
    for (let j = 0; j < n; j++) P[j * n + i] = P[i * n + j] += Ph[j];
    P[i * n + i] = own;
  }

  /** x += P h' v / s and P -= P h' h P / s, for an innovation v whose variance is s. */
  update(h: Row, innovation: number, variance: number): void {
    const { n, P, x } = this;
    const Ph = this.timesRow(h);
    const weight = 1 / variance;
    for (let i = 0; i < n; i++) {
      const gain = Ph[i] * weight;
      if (gain === 0) continue;
      x[i] += gain * innovation;
      for (let j = 0; j <= i; j++) P[j * n + i] = P[i * n + j] -= gain * Ph[j];
    }
  }

  /** Takes a direct measurement of one state, whose noise has the given variance. */
  measure(i: number, value: number, noise: number): void {
    this.update(unitRow(i), value - this.x[i], this.variance(i) + noise);
  }

  /** Moves the mean to where it would be, had a constant state's independent prior of this variance stood `by` higher. */
  shiftPrior(i: number, by: number, variance: number): void {
    for (let j = 0; j < this.n; j++) this.x[j] += (this.covariance(i, j) * by) / variance;
  }

  /** Replaces states i and i + 1 by [a b; c d] times them, in the mean and the covariance. */
  transformPair(i: number, a: number, b: number, c: number, d: number): void {
    const { n, P, x } = this;
    for (let j = i * n; j < (i + 1) * n; j++) {
      const first = P[j];
      P[j] = a * first + b * P[j + n];
      P[j + n] = c * first + d * P[j + n];
    }
    for (let j = i; j < n * n; j += n) {
      const first = P[j];
      P[j] = a * first + b * P[j + 1];
      P[j + 1] = c * first + d * P[j + 1];
    }
    const first = x[i];
    x[i] = a * first + b * x[i + 1];
    x[i + 1] = c * first + d * x[i + 1];
  }

  /** P h', valid until the next call. */
  private timesRow({ states, slopes }: Row): Float64Array {
    const { n, P, Ph } = this;
    for (let j = 0; j < n; j++) Ph[j] = 0;
    for (let c = 0; c < states.length; c++) {
      const slope = slopes[c];
      if (slope === 0) continue;
      const start = states[c] * n;
      for (let j = 0; j < n; j++) Ph[j] += slope * P[start + j];
    }
    return Ph;
  }
}
