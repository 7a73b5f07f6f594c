import type { Twist } from './motion.js';

const MARKS = 32;
const SPACING = 0.07;
/** The age in seconds of the oldest sighting that the trail is sure to cover. */
export const MAX_AGE = 2;

/** A pose at an instant. */
export class Mark {
  time = NaN;
  x = 0;
  y = 0;
  heading = 0;
}

/** The recent path by dead reckoning, in a frame of its own that no sighting ever corrects. */
export class Trail {
  readonly now = new Mark();
  private readonly marks = new Float64Array(4 * MARKS);
  private count = 0;

  extend(step: Twist, to: { readonly time: number }): void {
    const { now, marks } = this;
    const middle = now.heading + step.turn / 2;
    const cos = Math.cos(middle);
    const sin = Math.sin(middle);
    now.x += cos * step.forward - sin * step.left;
    now.y += sin * step.forward + cos * step.left;
    now.heading += step.turn;
    now.time = to.time;
    if (this.count > 0 && now.time - marks[4 * ((this.count - 1) % MARKS)] < SPACING) return;
    const at = 4 * (this.count % MARKS);
    marks[at] = now.time;
    marks[at + 1] = now.x;
    marks[at + 2] = now.y;
    marks[at + 3] = now.heading;
    if (++this.count === 2 * MARKS) this.count = MARKS;
  }

  /** Fills in the pose at `mark.time`, or the nearest that is known. */
  recall(mark: Mark): void {
    const { marks } = this;
    let { time, x, y, heading } = this.now;
    const oldest = Math.max(0, this.count - MARKS);
    for (let k = this.count - 1; k >= oldest && time > mark.time; k--) {
      const at = 4 * (k % MARKS);
      if (marks[at] >= time) continue;
      const share = Math.min(1, (time - mark.time) / (time - marks[at]));
      x += share * (marks[at + 1] - x);
      y += share * (marks[at + 2] - y);
      heading += share * (marks[at + 3] - heading);
      time = marks[at];
    }
    mark.x = x;
    mark.y = y;
    mark.heading = heading;
  }
}
