import type { Belief } from './belief.js';
import { row } from './kalman.js';
import { HEADING, X, Y } from './states.js';
import type { Mark } from './trail.js';

/** How much of a pull is remembered at the next reading, and the chi-square that is too much. */
const KEPT = 0.95;
const LIMIT = 12;
/** The most by which one relief multiplies a variance. */
const WIDENING = 30;
/** So many setbacks, each within so many seconds of the last, show a wrong heading. */
const SETBACKS = { count: 3, within: 5 };

/** Watches for corrections that keep pulling one way, as after a push or a skid. */
export class Strain {
  /** For x, y and heading: the recent pull, and then the variance that chance gives it. */
  private readonly pull = [0.5, 0, 0, 0, 0, 0].fill(0);
  /** Reliefs in a row that pulled against the direction of travel, and when the last was. */
  private setbacks = 0;
  private setbackTime = -Infinity;

  constructor(private readonly belief: Belief) {}

  /** Whether the robot keeps failing to go the way that it believes it faces. */
  get misheaded(): boolean {
    return this.setbacks >= SETBACKS.count;
  }

  clear(): void {
    this.pull.fill(0);
    this.setbacks = 0;
  }

  /** Adds the measurement that the belief has in hand. */
  add(): void {
    const { pull } = this;
    const { innovation, variance } = this.belief;
    for (let i = X; i <= HEADING; i++) {
      pull[i] = KEPT * pull[i] + (row[i] * innovation) / variance;
      pull[i + 3] = KEPT * KEPT * pull[i + 3] + (row[i] * row[i]) / variance;
    }
  }

  /** Widens the belief wherever the pull is more than chance, so that it can follow. */
  relieve(now: Mark): void {
    const { pull, belief } = this;
    const { P, n } = belief;
    for (let i = X; i <= HEADING; i++) {
      if (pull[i] * pull[i] <= LIMIT * pull[i + 3] + 1e-9) continue;
      P[i * n + i] += Math.min((pull[i] / (2 * pull[i + 3])) ** 2, WIDENING * P[i * n + i]);
      if (i !== HEADING && pull[X] * belief.vx + pull[Y] * belief.vy < 0) {
        this.setbacks = now.time - this.setbackTime < SETBACKS.within ? this.setbacks + 1 : 1;
        this.setbackTime = now.time;
      }
      pull[i] = 0;
    }
  }
}
