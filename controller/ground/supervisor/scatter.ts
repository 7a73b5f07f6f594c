/** The mean is over about so many readings. */
const MEMORY = 100;
/** The mean size of a second difference of white noise, in standard deviations. */
const MEAN_SIZE = Math.sqrt(12 / Math.PI);

/** The noise that ranges really have, so that a sensor noisier than its file says raises no alarm. */
export class Scatter {
  private measured: number;
  private readonly past = new Map<string, [number, number]>();

  constructor(private readonly stated: number) {
    this.measured = stated;
  }

  get sigma(): number {
    return Math.max(this.stated, this.measured);
  }

  /** Smooth motion cancels in second differences, and an outlier counts for little. */
  add(peer: string, range: number): void {
    const past = this.past.get(peer);
    if (!past) return void this.past.set(peer, [range, range]);
    const size = Math.abs(range - 2 * past[1] + past[0]) / MEAN_SIZE;
    this.measured += (Math.min(size, 2.5 * this.sigma + 0.01) - this.measured) / MEMORY;
    past[0] = past[1];
    past[1] = range;
  }
}
