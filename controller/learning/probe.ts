import { Matrix } from 'ml-matrix';
import type { LinearModel } from '../../hal/ports.js';
import { closedLoop } from '../design.js';
import { leastSquares } from '../math/least-squares.js';
import { hstack, matrix, vstack } from '../math/matrix.js';
import { eigenvalues } from '../math/spectrum.js';
import { Random } from '../random.js';
import type { FollowerSpec } from '../spec.js';
import { clamp, clear } from '../tick/vectors.js';

const TONES_PER_INPUT = 8;
/** Seconds over which the probe fades in and out. */
const RAMP = 1;
/** The RMS of a robot's probe, at most, as a share of its top speed. */
const SPEED_SHARE = 0.3;

/** |C (jw I - loop)^-1 b|, through the real form of the complex system. */
function responseAt(omega: number, loop: Matrix, b: Matrix, C: Matrix): number {
  const n = loop.rows;
  const turn = Matrix.eye(n).mul(omega);
  const system = vstack(hstack(loop, turn), hstack(Matrix.mul(turn, -1), loop));
  const { X } = leastSquares(system, vstack(b, Matrix.zeros(n, 1)));
  return C.mmul(hstack(X.subMatrix(0, n - 1, 0, 0), X.subMatrix(n, 2 * n - 1, 0, 0))).norm();
}

/**
 * The exploration signal: sinusoids spread about the closed loop's bandwidth, each on one input.
 * Their frequencies depend on the follower's id, so neighbours that probe at once do not correlate.
 */
export class Probe {
  readonly duration: number;
  readonly window: number;
  /** The cosine and sine of each tone, as of the last `play`. */
  readonly waves: Float64Array;
  /** The RMS of the tones' frequencies, in rad/s. */
  readonly frequency: number;
  /** Seconds explored so far. */
  elapsed = 0;
  private readonly omegas: Float64Array;
  private readonly phases: Float64Array;
  private readonly amplitudes: Float64Array;

  /** `model` and `K` are those of one channel; `inputs` counts the inputs of all channels. */
  constructor(
    private readonly spec: FollowerSpec,
    private readonly model: LinearModel,
    private readonly K: Matrix,
    private readonly inputs: number,
  ) {
    const poles = eigenvalues(closedLoop(model, K)).map(({ re, im }) => Math.hypot(re, im));
    const logMean = poles.reduce((sum, pole) => sum + Math.log(pole + 1e-3), 0) / poles.length;
    const bandwidth = Math.exp(logMean);
    const { duration, window } = spec.learning;
    this.duration = duration ?? clamp(40 / bandwidth, spec.robot ? 60 : 40, 240);

    const sampling = spec.robot ? spec.rate : Math.min(spec.rate, spec.sensor.rate);
    const highest = Math.min(3 * bandwidth, 0.4 * sampling, 4 / (window ?? 0));
    const lowest = Math.min(Math.max(bandwidth / 6, 12 / this.duration), highest / 8);
    this.window = Math.min(window ?? 2 / highest, this.duration / 8);

    const unknowns = model.A.length + K.rows + spec.leaderStates;
    const count = Math.max(TONES_PER_INPUT * inputs, inputs * Math.ceil((unknowns + 2) / inputs));
    const random = new Random(0, spec.id);
    const place = (k: number): number => (k + 0.1 + 0.8 * random.uniform()) / count;
    this.omegas = new Float64Array(count).map((_, k) => lowest * (highest / lowest) ** place(k));
    this.phases = new Float64Array(count).map(() => 2 * Math.PI * random.uniform());
    this.amplitudes = new Float64Array(count);
    this.waves = new Float64Array(2 * count);
    this.frequency = Math.sqrt(this.omegas.reduce((sum, w) => sum + w * w, 0) / count);
  }

  /** Sizes the tones to move the output about equally, but none over 4 times the least. */
  *tune(): Generator<void, void> {
    const { model, spec, omegas, amplitudes } = this;
    const loop = closedLoop(model, this.K);
    const responses: number[] = [];
    for (const [k, omega] of omegas.entries()) {
      const b = matrix(model.B).getColumnVector(k % this.K.rows);
      responses.push(responseAt(omega, loop, b, matrix(model.C)));
      yield;
    }
    const floor = Math.max(...responses) / 4 || 1;
    const each = spec.learning.amplitude * Math.sqrt(2 / omegas.length);
    responses.forEach((response, k) => (amplitudes[k] = each / Math.max(response, floor)));
    const rms = Math.hypot(...amplitudes) / Math.SQRT2;
    const scale = Math.min(1, (SPEED_SHARE * (spec.robot?.maxSpeed ?? Infinity)) / rms);
    amplitudes.forEach((amplitude, k) => (amplitudes[k] = scale * amplitude));
  }

  play(signal: Float64Array): void {
    const { waves, elapsed } = this;
    const envelope = clamp(Math.min(elapsed, this.duration - elapsed) / RAMP, 0, 1);
    clear(signal);
    for (let k = 0; k < this.omegas.length; k++) {
      const angle = this.omegas[k] * elapsed + this.phases[k];
      waves[2 * k] = Math.cos(angle);
      waves[2 * k + 1] = Math.sin(angle);
      signal[k % this.inputs] += envelope * this.amplitudes[k] * waves[2 * k + 1];
    }
  }
}
