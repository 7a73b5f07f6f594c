import { clamp } from '../../tick/vectors.js';

/** The metres that a way round something adds: their mean and standard deviation, and the most. */
const DETOUR = { mean: 0.45, sigma: 0.2 };
export const MAX_DETOUR = 1.1;
/** The chances, at each reading, that a path becomes blocked, that a range turns short, and that either ends. */
const CHANCE = { block: 0.01, shorten: 0.0005, clear: 0.05 };
/** The density, for each metre, of gross errors, which say nothing of the path. */
const GROSS = 0.005;
/** After so many readings in a row, a range that is off is no passing thing. */
const LASTING = 12;

/**
 * Whether something stands between the robot and one peer, as a hidden Markov chain. A range that
 * was learnt while something did stand there reads short by as much once it has gone.
 */
export class Obstruction {
  state: 'clear' | 'long' | 'short' = 'clear';
  /** The readings in a row for which that has been the likeliest state. */
  run = 0;
  /** The metres by which the range has lately been off, over that run. */
  excess = 0;
  /** Whether the last range was set aside for that, and when the range last stepped for good. */
  setAside = false;
  steppedAt = -Infinity;
  /** The probabilities of the two states that are not clear. */
  private long = 0;
  private short = 0;

  /** Whether the range has been off for a while. */
  get lasting(): boolean {
    return this.state !== 'clear' && this.run >= LASTING;
  }

  /** Whether it has only just come to that. */
  get newlyLasting(): boolean {
    return this.lasting && this.run < 1.5 * LASTING;
  }

  /** Takes a range less its prediction, and the variance that this has on a clear path. */
  update(innovation: number, variance: number): void {
    const density = (mean: number, spread: number): number =>
      Math.exp(-((innovation - mean) ** 2) / (2 * spread)) / Math.sqrt(2 * Math.PI * spread) +
      GROSS;
    const wide = variance + DETOUR.sigma ** 2;
    const wasClear = 1 - this.long - this.short;
    const toLong = (1 - CHANCE.clear) * this.long + CHANCE.block * wasClear;
    const toShort = (1 - CHANCE.clear) * this.short + CHANCE.shorten * wasClear;
    const long = toLong * density(DETOUR.mean, wide);
    const short = toShort * density(-DETOUR.mean, wide);
    const total = long + short + (1 - toLong - toShort) * density(0, variance);
    this.long = long / total;
    this.short = short / total;
    const state = this.long > 0.5 ? 'long' : this.short > 0.5 ? 'short' : 'clear';
    this.run = state === this.state ? this.run + 1 : 1;
    this.state = state;
    this.excess +=
      (clamp(innovation, -MAX_DETOUR, MAX_DETOUR) - this.excess) / Math.min(this.run, LASTING);
  }

  reset(): void {
    this.state = 'clear';
    this.setAside = false;
    this.long = this.short = this.run = 0;
  }
}
