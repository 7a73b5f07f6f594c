import type { Position } from '../../hal/ports.js';
import { length } from '../tick/vectors.js';

/** How quickly, in rad/s, the velocity follows the reported positions. */
const BANDWIDTH = { usual: 4, steady: 2 };
/** The scatter, in metres, of reports that count as noisy, and the seconds that a change of speed takes. */
const NOISY = 0.002;
const MANOEUVRE = 1;
/** A report is a surprise if it is off by this many times the usual, plus this many metres. */
const GATE = { scatters: 3.5, metres: 0.003 };
/** The usual is the mean over about this many reports. */
const MEMORY = 30;
/** Surprises that come within this many seconds of each other, or in turn, may be one motion. */
const SEQUEL = 0.45;
/** No robot gains this many m/s between two reports, however many of them say so. */
const IMPOSSIBLE = 3;

interface Surprise {
  readonly time: number;
  readonly offset: readonly number[];
  readonly isStep: boolean;
}

/**
 * The position and velocity of a driven leader, from reports of its position alone.
 *
 * A localiser's correction moves one report off the line of those before it, and the next goes on
 * at the old velocity. A change of velocity moves the next as well. So a surprise is taken as a step
 * at once, and given back to the velocity if another like it follows.
 */
export class PositionFilter {
  private time = -Infinity;
  private last = [0, 0];
  private surprise: Surprise | undefined;
  private manoeuvredAt = -Infinity;
  private scatter = 0;
  private reports = 0;

  /** `state` is [x, y, vx, vy]. After a silence of `timeout` seconds it starts afresh. */
  constructor(
    private readonly state: Float64Array,
    private readonly timeout: number,
  ) {}

  update({ time, x, y }: Position): void {
    const { state, last } = this;
    const h = time - this.time;
    this.time = time;
    this.last = [x, y];
    if (h > this.timeout) return state.set([x, y, 0, 0]);
    const offset = [x - last[0] - h * state[2], y - last[1] - h * state[3]];
    const size = length(offset[0], offset[1]);
    const gate = GATE.scatters * this.scatter + GATE.metres;
    this.scatter += (Math.min(size, gate) - this.scatter) / Math.min(++this.reports, MEMORY);
    if (size > gate) this.explain(offset, h);
    this.smooth(h);
  }

  private explain(offset: readonly number[], h: number): void {
    const { time, surprise: before } = this;
    const size = length(offset[0], offset[1]);
    const isSequel =
      before !== undefined &&
      time - before.time < Math.max(SEQUEL, 1.5 * h) &&
      length(offset[0] - before.offset[0], offset[1] - before.offset[1]) < 3 * size &&
      offset[0] * before.offset[0] + offset[1] * before.offset[1] > 0 &&
      size < IMPOSSIBLE * h;
    this.surprise = { time, offset, isStep: !isSequel };
    if (isSequel) this.manoeuvredAt = time;
    const gain = (1 - this.pole(h)) ** 2 / h;
    for (let axis = 0; axis < 2; axis++) {
      if (!isSequel) this.state[axis] += offset[axis];
      else if (before.isStep) this.state[axis + 2] += gain * before.offset[axis];
    }
  }

  /** Noise in the velocity makes followers weave, so noisy reports of a steady motion are smoothed more. */
  private pole(h: number): number {
    const steady = this.scatter > NOISY && this.time - this.manoeuvredAt > MANOEUVRE;
    return Math.exp(-(steady ? BANDWIDTH.steady : BANDWIDTH.usual) * h);
  }

  /** A critically damped alpha-beta filter, with gains for whatever time has passed. */
  private smooth(h: number): void {
    const { state, last } = this;
    const pole = this.pole(h);
    for (let axis = 0; axis < 2; axis++) {
      const innovation = last[axis] - (state[axis] + h * state[axis + 2]);
      state[axis] = last[axis] - pole * pole * innovation;
      state[axis + 2] += ((1 - pole) ** 2 / h) * innovation;
    }
  }
}
