import { BIASES, MAX_PEERS } from './states.js';

const MAX_STATES = BIASES + MAX_PEERS;

/**
 * The operands of the next step, shared by all filters. Numbers travel in arrays rather than as
 * arguments because V8 boxes a double that it passes to a function which it has not inlined.
 */
export const row = new Float64Array(MAX_STATES);
const gain = new Float64Array(MAX_STATES);

/** A Gaussian belief, changed in place one state or one scalar measurement at a time. */
export class Kalman {
  readonly x: Float64Array;
  readonly P: Float64Array;
  /** For `fade`: x_i becomes `keep` x_i, plus noise of variance `noise`. */
  keep = 0.5;
  noise = 0.5;
  /** h P h', as `project` left it. */
  spread = 0.5;
  /** For `correct`: the measurement less its prediction, and the variance of that. */
  innovation = 0.5;
  variance = 0.5;

  constructor(readonly n: number) {
    const memory = new Float64Array(n * (n + 1));
    this.x = memory.subarray(0, n);
    this.P = memory.subarray(n);
  }

  /** Forgets all that is known of a state. */
  reset(i: number, value: number, sigma: number): void {
    this.keep = 0;
    this.noise = sigma * sigma;
    this.fade(i);
    this.x[i] = value;
  }

  fade(i: number): void {
    const { n, P, keep } = this;
    const own = P[i * n + i];
    for (let j = 0; j < n; j++) P[j * n + i] = P[i * n + j] *= keep;
    P[i * n + i] = keep * keep * own + this.noise;
    this.x[i] *= keep;
  }

  /** Finds P h' and h P h', where h is `row` at the given columns and zero elsewhere. */
  project(columns: Uint8Array): void {
    const { n, P } = this;
    for (let j = 0; j < n; j++) gain[j] = 0;
    for (let c = 0; c < columns.length; c++) {
      const h = row[columns[c]];
      if (h === 0) continue;
      const start = columns[c] * n;
      for (let j = 0; j < n; j++) gain[j] += h * P[start + j];
    }
    let spread = 0;
    for (let c = 0; c < columns.length; c++) spread += row[columns[c]] * gain[columns[c]];
    this.spread = spread;
  }

  /** Carries the covariance through x_i += h x. The caller moves the mean. */
  couple(i: number, columns: Uint8Array): void {
    this.project(columns);
    const { n, P } = this;
    const own = P[i * n + i] + 2 * gain[i] + this.spread;
    for (let j = 0; j < n; j++) P[j * n + i] = P[i * n + j] += gain[j];
    P[i * n + i] = own;
  }

  /** x += P h' v / s and P -= P h' h P / s, for the h that was last projected. */
  correct(): void {
    const { n, P, x, innovation } = this;
    const weight = 1 / this.variance;
    for (let i = 0; i < n; i++) {
      const k = gain[i] * weight;
      if (k === 0) continue;
      x[i] += k * innovation;
      for (let j = 0; j <= i; j++) P[j * n + i] = P[i * n + j] -= k * gain[j];
    }
  }

  /** Replaces states i and i + 1 by [a b; c d] times them, in the mean and the covariance. */
  mix(i: number, a: number, b: number, c: number, d: number): void {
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
}
