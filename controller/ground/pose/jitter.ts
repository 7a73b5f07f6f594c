/** A squared difference counts for at most CAP variances, which leaves a Gaussian this mean. */
const CAP = 3;
const CAPPED_MEAN = 0.858;
/** The variance is the mean of about so many values, each within SPAN seconds of two more. */
const MEMORY = 400;
const SPAN = 2;

/** The latest values of a quantity that changes smoothly, but for its noise. */
export class Series {
  time = -Infinity;
  value = NaN;
  private slope = NaN;
  private interval = 0;

  /** Returns the second difference, squared and scaled to estimate the noise's variance; or NaN. */
  add(time: number, value: number): number {
    const interval = time - this.time;
    if (!(interval > 0)) return NaN;
    const slope = (value - this.value) / interval;
    const a = 1 / interval;
    const b = 1 / this.interval;
    const sample = (slope - this.slope) ** 2 / (a * a + (a + b) * (a + b) + b * b);
    const close = interval + this.interval < SPAN;
    this.time = time;
    this.value = value;
    this.slope = slope;
    this.interval = interval;
    return close ? sample : NaN;
  }
}

/** Measures white noise from second differences, in which smooth motion cancels. Steps count for little. */
export class Jitter {
  private samples = 2;

  /** Starts from a guess of the variance, and can always grow from the `floor`. */
  constructor(
    public variance: number,
    private readonly floor: number,
  ) {}

  add(series: Series, time: number, value: number): void {
    const sample = series.add(time, value);
    if (!(sample >= 0)) return;
    if (this.samples < MEMORY) this.samples++;
    const cap = CAP * Math.max(this.variance, this.floor);
    this.variance += (Math.min(sample, cap) / CAPPED_MEAN - this.variance) / this.samples;
  }
}
