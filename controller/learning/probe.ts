import { Matrix } from 'ml-matrix';
import type { LinearModel } from '../../hal/ports.js';
import { closedLoop } from '../design.js';
import { leastSquares } from '../math/least-squares.js';
import { hstack, matrix, vstack } from '../math/matrix.js';
import { eigenvalues } from '../math/spectrum.js';
import { Random } from '../random.js';
import type { FollowerSpec } from '../spec.js';
import { clamp, clear } from '../tick/vectors.js';
import { channelOf } from './channel.js';

const TONES_PER_INPUT = 8;
/** Seconds over which the probe fades in and out. */
const RAMP = 1;
/** Seconds recorded before and after the probe, so that late and sparse samples cover all of it. */
const MARGIN = 0.5;
/** The RMS of the probe, at most, as a share of a robot's top speed or of an input's limit. */
const LIMIT_SHARE = 0.3;

/** |C (jw I - loop)^-1 b|, through the real form of the complex system. */
function responseAt(omega: number, loop: Matrix, b: Matrix, C: Matrix): number {
  const n = loop.rows;
  const turn = Matrix.eye(n).mul(omega);
  const system = vstack(hstack(loop, turn), hstack(Matrix.mul(turn, -1), loop));
  const { X } = leastSquares(system, vstack(b, Matrix.zeros(n, 1)));
  return C.mmul(hstack(X.subMatrix(0, n - 1, 0, 0), X.subMatrix(n, 2 * n - 1, 0, 0))).norm();
}

/**
 * The exploration signal: sinusoids spread about the closed loop's bandwidth, each on one input, and
 * each a harmonic of the probe's length. They depend on the follower's id, so neighbours differ.
 */
export class Probe {
  readonly channel: LinearModel;
  /** The closed loop's, in rad/s. */
  readonly bandwidth: number;
  /** Seconds for which it plays, and T of (83). */
  readonly duration: number;
  readonly window: number;
  /** The ticks to record: those of the probe and its margins. */
  readonly ticks: number;
  /** The RMS amplitude that a tone should have in the channel's output, by the model. */
  response = 0;
  private readonly margin: number;
  private readonly loop: Matrix;
  private readonly tones: { harmonic: number; input: number; phase: number; amplitude: number }[] =
    [];

  constructor(
    private readonly spec: FollowerSpec,
    private readonly model: LinearModel,
    K1: Matrix,
  ) {
    this.channel = channelOf(spec, model);
    this.loop = closedLoop(model, K1);
    const poles = eigenvalues(this.loop).map(({ re, im }) => Math.hypot(re, im));
    const logMean = poles.reduce((sum, pole) => sum + Math.log(pole + 1e-3), 0) / poles.length;
    const bandwidth = (this.bandwidth = Math.exp(logMean));

    // Twice as many equations as the fit has unknowns, so that what is left over shows the noise.
    const [n, m, p] = [this.channel.A.length, this.channel.B[0].length, this.channel.C.length];
    const count = m * Math.max(TONES_PER_INPUT, Math.ceil((n * (m + p + 1)) / (p * m)));
    const { duration = clamp(40 / bandwidth, spec.robot ? 60 : 40, 240), window } = spec.learning;
    const ticks = Math.max(Math.round(duration * spec.rate), 8 * count);
    this.margin = Math.ceil(MARGIN * spec.rate);
    this.ticks = ticks + 2 * this.margin;
    this.duration = ticks / spec.rate;

    const sampling = spec.robot ? spec.rate : Math.min(spec.rate, spec.sensor.rate);
    const highest = Math.min(3 * bandwidth, 0.4 * sampling, 4 / (window ?? 0));
    const lowest = Math.min(Math.max(bandwidth / 6, 12 / this.duration), highest / 8);
    this.window = Math.min(window ?? 2 / highest, this.duration / 8);
    const random = new Random(0, spec.id);
    for (let k = 0, harmonic = 0; k < count; k++) {
      const omega = lowest * (highest / lowest) ** ((k + 0.1 + 0.8 * random.uniform()) / count);
      harmonic = Math.max(harmonic + 1, Math.round(omega / this.fundamental));
      this.tones.push({
        harmonic,
        input: k % m,
        phase: 2 * Math.PI * random.uniform(),
        amplitude: 0,
      });
    }
  }

  private get fundamental(): number {
    return (2 * Math.PI) / this.duration;
  }

  /** Sizes the tones to move the output about equally, but none over 4 times the least. */
  *tune(): Generator<void, void> {
    const { model, spec, tones } = this;
    const gains: number[] = [];
    for (const { harmonic, input } of tones) {
      const b = matrix(model.B).getColumnVector(input);
      gains.push(responseAt(harmonic * this.fundamental, this.loop, b, matrix(model.C)));
      yield;
    }
    const floor = Math.max(...gains) / 4 || 1;
    const each = spec.learning.amplitude * Math.sqrt(2 / tones.length);
    const wanted = gains.map((gain) => each / Math.max(gain, floor));
    const limits = spec.robot ? [spec.robot.maxSpeed] : (spec.maxInput ?? []);
    const rms = (input: number): number =>
      Math.hypot(...wanted.filter((_, k) => tones[k].input === input)) / Math.SQRT2;
    const scale = Math.min(1, ...limits.map((limit, input) => (LIMIT_SHARE * limit) / rms(input)));
    const responses = tones.map((tone, k) => {
      tone.amplitude = scale * wanted[k];
      return tone.amplitude * gains[k] * (spec.robot ? tone.harmonic * this.fundamental : 1);
    });
    this.response = Math.hypot(...responses) / Math.sqrt(tones.length);
  }

  /** Fills in the signal for a time from the start of the record. */
  play(elapsed: number, signal: Float64Array): void {
    const time = elapsed - this.margin / this.spec.rate;
    const envelope = clamp(Math.min(time, this.duration - time) / RAMP, 0, 1);
    clear(signal);
    for (const { harmonic, input, phase, amplitude } of this.tones) {
      signal[input] += envelope * amplitude * Math.sin(harmonic * this.fundamental * time + phase);
    }
  }

  /** A recorded signal without its margins. */
  played(signal: Float64Array): Float64Array {
    return signal.subarray(this.margin, -this.margin);
  }

  /** Its own harmonics, the mean, and those on either side of these frequencies, in rad/s. */
  harmonicsWith(frequencies: readonly number[]): number[] {
    const beside = frequencies
      .filter((omega) => omega < this.spec.rate)
      .flatMap((omega) => [
        Math.floor(omega / this.fundamental),
        Math.ceil(omega / this.fundamental),
      ]);
    return [...new Set([0, ...beside, ...this.tones.map(({ harmonic }) => harmonic)])];
  }
}
