/** Seconds over which a level is averaged. */
const WINDOW = 2;
/** A level has stopped falling when this many windows in turn fail to halve its mean square. */
const STALLED_WINDOWS = 2;

/** Judges when a squared error has died away or reached its floor, be that noise or a wrong model. */
export class Settling {
  settled = false;
  /** The highest level of the last whole window. */
  peak = 0;
  private sum = 0;
  private highest = 0;
  private count = 0;
  /** The highest mean of a window, and the lowest since. */
  private top = 0;
  private best = Infinity;
  private stalls = 0;

  constructor(
    private readonly rate: number,
    private readonly negligible: number,
  ) {}

  restart(): void {
    this.settled = false;
    this.sum = this.highest = this.count = this.stalls = this.top = 0;
    this.best = Infinity;
  }

  add(level: number): void {
    this.sum += level;
    this.highest = Math.max(this.highest, level);
    if (++this.count < WINDOW * this.rate) return;
    const mean = this.sum / this.count;
    if (mean < this.best / 2 || mean > 2 * this.top) {
      this.best = mean;
      this.stalls = 0;
    } else this.stalls++;
    this.top = Math.max(this.top, mean);
    this.settled = mean <= this.negligible || this.stalls >= STALLED_WINDOWS;
    this.peak = this.highest;
    this.sum = this.highest = this.count = 0;
  }
}
