import { clamp } from '../../tick/vectors.js';

/** Metres that it may lose under its own commands, and must gain in so many seconds. */
const MAX_LOSS = 0.6;
const MIN_GAIN = 0.05;
const TIME_ALLOWED = 15;
/** Held up by others, it is allowed so many times as long, while it keeps driving. */
const IN_TRAFFIC = 10;

export interface Journey {
  /** Metres to go, by its route. */
  readonly remaining: number;
  /** The speed at which its place moves. */
  readonly placeSpeed: number;
  /** Metres that its commands have asked for since the last tick. */
  readonly asked: number;
  /** Whether something is in its way, and whether it is near enough to count as there. */
  readonly hindered: boolean;
  readonly arrived: boolean;
}

/** The net under every other check: whatever the cause, a robot must get nearer to where it is going. */
export class Progress {
  private remaining = NaN;
  /** The distance gained by its own motion, the most that this has been, and the last mark passed. */
  private gained = 0;
  private best = 0;
  private mark = 0;
  private stalled = 0;

  reset(): void {
    this.remaining = NaN;
    this.gained = this.best = this.mark = this.stalled = 0;
  }

  /** Says what is wrong, if anything. `most` is the farthest that the robot can move in this span. */
  update(journey: Journey, span: number, most: number): string {
    const { remaining, placeSpeed, asked, hindered, arrived } = journey;
    const change = this.remaining - remaining;
    if (arrived) this.reset();
    this.remaining = remaining;
    if (arrived || Number.isNaN(change)) return '';
    // A larger change is a new route or a new place, and a place that moves off is not its fault.
    if (Math.abs(change) <= 3 * most + span * placeSpeed) {
      this.gained += change + clamp(span * placeSpeed, 0, asked);
    }
    this.best = hindered ? this.gained : Math.max(this.best, this.gained);
    if (!hindered) this.stalled += span;
    else if (asked > 0) this.stalled += span / IN_TRAFFIC;
    if (this.gained > this.mark + MIN_GAIN) [this.mark, this.stalled] = [this.gained, 0];
    if (hindered) this.mark = Math.min(this.mark, this.gained + 2 * MAX_LOSS);

    if (this.best - this.gained > MAX_LOSS) {
      return `its own commands have taken it ${MAX_LOSS} m farther from its place`;
    }
    return this.stalled > TIME_ALLOWED
      ? `it makes no progress, ${remaining.toFixed(2)} m from its place`
      : '';
  }
}
