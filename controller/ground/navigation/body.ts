import { length } from '../../tick/vectors.js';

/** A body that stays within this many metres of one spot is still. */
const STILL = 0.08;
/** Seconds over which that spot drifts to where the body is, so that noise alone never leaves it. */
const SETTLING = 6;
/** What a leader adds to its priority. It is more than any journey, so followers always make way. */
export const LEADING = 1000;

/** A disc that a robot must keep clear of, in its estimate of the world. */
export class Body {
  x = 0;
  y = 0;
  vx = 0;
  vy = 0;
  /** The standard deviation that it gives its position, and its motors' lag. */
  sigma = 0;
  lag = 0;
  /** Whether it steers clear of others. If so, its right of way and the velocity that it intends. */
  avoiding = false;
  priority = 0;
  intentX = 0;
  intentY = 0;
  /** The distance between centres that this robot keeps from it at rest. */
  standoff = 0;
  /** Seconds for which it has been still. */
  stillFor = 0;
  private spotX = NaN;
  private spotY = NaN;
  private spotTime = 0;

  /** `id` is empty for one that has no name. */
  constructor(
    readonly id: string,
    public radius: number,
  ) {}

  protected noteStillness(now: number): void {
    if (!(length(this.x - this.spotX, this.y - this.spotY) < STILL)) {
      this.spotX = this.x;
      this.spotY = this.y;
      this.spotTime = now;
      this.stillFor = 0;
    }
    const share = Math.min(1, (now - this.spotTime - this.stillFor) / SETTLING);
    this.spotX += share * (this.x - this.spotX);
    this.spotY += share * (this.y - this.spotY);
    this.stillFor = now - this.spotTime;
  }
}

/** Seconds that robots look ahead. A broadcast `errand` is the intended velocity times this. */
export const HORIZON = 2.5;
