import type { Twist } from './ego-motion.js';

/** So many past poses are kept, at least so many seconds apart. */
const KEPT = 32;
const SPACING = 0.07;
/** The age in seconds of the oldest sighting that they are sure to cover. */
export const MAX_AGE = 2;

export interface StampedPose {
  readonly time: number;
  readonly x: number;
  readonly y: number;
  readonly heading: number;
}

/** The recent path, in a frame of its own that no sighting ever corrects. */
export class DeadReckoning {
  readonly now = { time: NaN, x: 0, y: 0, heading: 0 };
  /** A ring of time, x, y and heading. */
  private readonly past = new Float64Array(4 * KEPT);
  private count = 0;

  extend(step: Twist, time: number): void {
    const { now, past } = this;
    const middle = now.heading + step.turn / 2;
    const cos = Math.cos(middle);
    const sin = Math.sin(middle);
    now.x += cos * step.forward - sin * step.left;
    now.y += sin * step.forward + cos * step.left;
    now.heading += step.turn;
    now.time = time;
    if (this.count > 0 && time - past[4 * ((this.count - 1) % KEPT)] < SPACING) return;
    const at = 4 * (this.count++ % KEPT);
    past[at] = time;
    past[at + 1] = now.x;
    past[at + 2] = now.y;
    past[at + 3] = now.heading;
  }

  /** The pose at a past instant, or the nearest that is known. */
  at(instant: number): StampedPose {
    const { past } = this;
    let { time, x, y, heading } = this.now;
    const oldest = Math.max(0, this.count - KEPT);
    for (let k = this.count - 1; k >= oldest && time > instant; k--) {
      const at = 4 * (k % KEPT);
      if (past[at] >= time) continue;
      const share = Math.min(1, (time - instant) / (time - past[at]));
      x += share * (past[at + 1] - x);
      y += share * (past[at + 2] - y);
      heading += share * (past[at + 3] - heading);
      time = past[at];
    }
    return { time: instant, x, y, heading };
  }
}
