/** Seconds over which the residual is smoothed, which takes out most of the sensor's noise. */
const SMOOTHING = 0.25;
/** Its power is taken over windows of so many seconds, and so many in a row must be high. */
const WINDOW = 2;
const WINDOWS = 5;
/** The windows that are past any transient, when the error is first found to have settled. */
const SETTLED_WINDOWS = 3;
/** The rise in that power that counts as a change. */
const RISE = 9;

/**
 * Notices that a plant no longer is what its model says: the observer's residual, which a right
 * model keeps at the sensor's noise whatever the leaders do, stays well above what is usual.
 */
export class ChangeDetector {
  private readonly smoothed: Float64Array;
  private powers: number[] = [];
  private sum = 0;
  private rawSum = 0;
  /** The share of the last window's power that the smoothing left. Little of white noise is. */
  private slowShare = 0;
  private ticks = 0;

  constructor(
    outputs: number,
    private readonly rate: number,
    /** The power that is too small to matter. */
    private readonly negligible: number,
    /** The residual's usual power. If none is given, that of the first whole stretch. */
    public usual = NaN,
  ) {
    this.smoothed = new Float64Array(outputs);
  }

  /** The power in the worst of the recent windows. */
  get recent(): number {
    return Math.max(0, ...this.powers);
  }

  /** Whether the residual is more than noise, and is not dying away. */
  get systematic(): boolean {
    const last = this.powers.at(-1) ?? 0;
    return last > this.negligible && this.slowShare > 0.5 && last > this.recent / RISE;
  }

  /** Takes the level that the residual has just settled at for the usual one. */
  acceptLevel(): void {
    const last = this.powers.at(-1) ?? 0;
    this.usual = last <= this.negligible ? last : Math.max(...this.powers.slice(-SETTLED_WINDOWS));
  }

  /** Whether the plant has changed, as of this residual. */
  add(residual: Float64Array): boolean {
    const { smoothed, rate } = this;
    for (let i = 0; i < smoothed.length; i++) {
      smoothed[i] += (residual[i] - smoothed[i]) / (1 + SMOOTHING * rate);
      this.sum += smoothed[i] ** 2;
      this.rawSum += residual[i] ** 2;
    }
    if (++this.ticks < WINDOW * rate) return false;
    this.powers = [...this.powers, this.sum / this.ticks].slice(-WINDOWS);
    this.slowShare = this.sum / this.rawSum;
    this.sum = this.rawSum = this.ticks = 0;
    if (this.powers.length < WINDOWS) return false;
    if (Number.isNaN(this.usual)) this.usual = this.recent;
    return Math.min(...this.powers) > RISE * this.usual + this.negligible;
  }
}
