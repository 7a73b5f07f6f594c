/** The share of each reading that the smoothed gap takes. */
const SMOOTHING = 0.4;
/** Metres that a robot may go between readings when a body might be right in front of it. */
const STRIDE = 0.01;
/** The readings that it takes to cover the gap, so that two robots which meet see it in time. */
const SEEN_IN = 20;
/** The share of the gap that a search may use up before it turns back. */
const SPARE = 0.4;

export interface GapReading {
  /** Between the two outlines, and the standard deviation of the range's calibration. */
  readonly gap: number;
  readonly doubt: number;
  /** NaN if it is not known. */
  readonly direction: number;
  readonly radius: number;
  readonly time: number;
  /** The speed at which the robot is driving towards it, if that direction is right. */
  readonly towards?: number;
}

/** The gap to one body by raw ranges, and whether it has been closing since the robot set out. */
export class RangeTrack {
  /** The median of the last three readings, and that smoothed. */
  latest = Infinity;
  gap = Infinity;
  doubt = 0;
  direction = NaN;
  radius = 0;
  /** The speed at which the body says that it comes this way. */
  approach = 0;
  /** The metres of closing since the robot set out that this and its own known motion account for. */
  private expected = 0;
  /** Whether it steers clear of this robot. */
  yields = true;
  private readings = 0;
  private time = -Infinity;
  private widest = -Infinity;
  private last = NaN;
  private lastButOne = NaN;
  private nearest: GapReading | undefined;
  private sweepBegan = -Infinity;

  constructor(
    readonly period: number,
    private readonly noise: number,
  ) {}

  add({ gap, doubt, direction, radius, time, towards = 0 }: GapReading): void {
    const first = Number.isNaN(this.last);
    const [a, b] = first ? [gap, gap] : [this.last, this.lastButOne];
    this.latest = Math.max(Math.min(a, b), Math.min(Math.max(a, b), gap));
    this.gap = first ? gap : this.gap + SMOOTHING * (this.latest - this.gap);
    this.widest = Math.max(this.widest, this.gap);
    if (!first) this.expected += (this.approach + towards) * (time - this.time);
    this.readings++;
    this.lastButOne = a;
    this.last = gap;
    this.doubt = doubt;
    this.direction = direction;
    this.radius = radius;
    this.time = time;
  }

  /** Bodies without names are tracked as one: the nearest of each period. */
  addNearest(reading: GapReading): void {
    if (!this.nearest || reading.gap < this.nearest.gap) this.nearest = reading;
    if (reading.time - this.sweepBegan < 0.99 * this.period) return;
    this.add(this.nearest);
    this.sweepBegan = reading.time;
    this.nearest = undefined;
  }

  /** Seconds by which `gap` may be behind: a period's wait, one for the median, and the smoothing's. */
  get age(): number {
    return this.period * (1 + 1 / SMOOTHING);
  }

  setOut(): void {
    this.widest = this.gap;
    this.expected = 0;
  }

  stale(now: number): boolean {
    return now - this.time > Math.max(1, 4 * this.period);
  }

  /** Whether it has closed by more than noise would explain; and, unless `wary`, more than was expected. */
  closing(wary: boolean): boolean {
    return this.widest - this.gap - (wary ? 0 : this.expected) > 0.02 + 1.3 * this.noise;
  }

  /** The gap at which a search turns back. */
  turnBack(): number {
    return this.widest - SPARE * (this.widest - 2 * this.doubt);
  }

  /** The speed at which the sensor shows the gap closing in good time. */
  pace(): number {
    if (this.readings < 3) return 0;
    return Math.max(
      STRIDE / this.period,
      (this.gap - 2 * this.doubt) / (1 + SEEN_IN * this.period),
    );
  }
}
