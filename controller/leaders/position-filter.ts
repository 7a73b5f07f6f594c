import type { Position } from '../../hal/ports.js';
import { length } from '../tick/vectors.js';

/** How quickly, in rad/s, the velocity follows the reported positions. */
const BANDWIDTH = 4;
/** A report is a step if it is off by this many times the usual, plus this many metres. */
const GATE = { scatters: 4.5, metres: 0.005 };
/** The usual is the mean over about this many reports. */
const MEMORY = 30;
/** No robot gains this many m/s between two reports, however many of them say so. */
const IMPOSSIBLE = 3;

/**
 * The position and velocity of a driven leader, from reports of its position alone.
 *
 * A localiser's correction moves one report off the line of those before it, and the next goes on
 * at the old velocity. A change of velocity moves the next as well. So a report that is off is
 * taken as a step at once, and given back to the velocity if the next is off in the same way.
 */
export class PositionFilter {
  private time = -Infinity;
  /** The last report, and the velocity between the last two that had no step between them. */
  private last = [0, 0];
  private rate = [0, 0];
  /** The step that the last report was taken for, if it was. */
  private step: number[] | undefined;
  private scatter = 0;
  private reports = 0;

  /** `state` is [x, y, vx, vy]. After a silence of `timeout` seconds it starts afresh. */
  constructor(
    private readonly state: Float64Array,
    private readonly timeout: number,
  ) {}

  update({ time, x, y }: Position): void {
    const { state, last, rate, step } = this;
    const h = time - this.time;
    this.time = time;
    this.last = [x, y];
    this.step = undefined;
    if (h > this.timeout) {
      state.set([x, y, 0, 0]);
      this.rate = [0, 0];
      return;
    }
    const off = [x - last[0] - h * rate[0], y - last[1] - h * rate[1]];
    const size = length(off[0], off[1]);
    const gate = GATE.scatters * this.scatter + GATE.metres;
    this.scatter += (Math.min(size, gate) - this.scatter) / Math.min(++this.reports, MEMORY);
    const again = step && off[0] * step[0] + off[1] * step[1] > 0 && size < IMPOSSIBLE * h;
    if (size > gate && !again) {
      this.step = off;
      this.shift(off, 1);
    } else {
      if (size > gate && step && length(step[0], step[1]) < 2 * size) this.shift(step, -1);
      this.rate = [(x - last[0]) / h, (y - last[1]) / h];
    }
    this.smooth(h);
  }

  private shift(by: readonly number[], sign: number): void {
    for (let axis = 0; axis < 2; axis++) this.state[axis] += sign * by[axis];
  }

  /** A critically damped alpha-beta filter, with gains for whatever time has passed. */
  private smooth(h: number): void {
    const { state, last } = this;
    const pole = Math.exp(-BANDWIDTH * h);
    for (let axis = 0; axis < 2; axis++) {
      const innovation = last[axis] - (state[axis] + h * state[axis + 2]);
      state[axis] = last[axis] - pole * pole * innovation;
      state[axis + 2] += ((1 - pole) ** 2 / h) * innovation;
    }
  }
}
