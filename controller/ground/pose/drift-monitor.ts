import type { PoseFilter } from './filter.js';
import type { Row } from './kalman.js';
import { HEADING, X, Y } from './states.js';

/** How much of a pull is remembered at the next reading, and the chi-square that is too much. */
const KEPT = 0.95;
const LIMIT = 12;
/** The most by which a variance is multiplied at a time. */
const WIDENING = 30;
/** So many pulls backwards, each within so many seconds of the last, show a wrong heading. */
const SETBACKS = { count: 3, within: 5 };

/** Watches for corrections that keep pulling one way, as after a push or a skid. */
export class DriftMonitor {
  /** For x, y and heading: the recent pull, and the variance that chance gives it. */
  private readonly pull = [0, 0, 0];
  private readonly chance = [0, 0, 0];
  /** Pulls in a row against the direction of travel, and when the last was. */
  private setbacks = 0;
  private setbackTime = -Infinity;

  constructor(private readonly filter: PoseFilter) {}

  /** Whether the robot keeps failing to go the way that it believes it faces. */
  get headingWrong(): boolean {
    return this.setbacks >= SETBACKS.count;
  }

  clear(): void {
    this.pull.fill(0);
    this.chance.fill(0);
    this.setbacks = 0;
  }

  /** Adds a measurement whose row starts with the slopes by x, y and heading. */
  add({ slopes }: Row, innovation: number, variance: number): void {
    const { pull, chance } = this;
    for (let i = X; i <= HEADING; i++) {
      pull[i] = KEPT * pull[i] + (slopes[i] * innovation) / variance;
      chance[i] = KEPT * KEPT * chance[i] + (slopes[i] * slopes[i]) / variance;
    }
  }

  /** Widens the filter wherever the pull is more than chance, so that it can follow. */
  widen(time: number): void {
    const { pull, chance, filter } = this;
    for (let i = X; i <= HEADING; i++) {
      if (pull[i] * pull[i] <= LIMIT * chance[i] + 1e-9) continue;
      filter.addNoise(i, Math.min((pull[i] / (2 * chance[i])) ** 2, WIDENING * filter.variance(i)));
      if (i !== HEADING && pull[X] * filter.vx + pull[Y] * filter.vy < 0) {
        this.setbacks = time - this.setbackTime < SETBACKS.within ? this.setbacks + 1 : 1;
        this.setbackTime = time;
      }
      pull[i] = 0;
    }
  }
}
