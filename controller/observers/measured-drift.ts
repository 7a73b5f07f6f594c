import type { Broadcast } from '../../hal/ports.js';
import { copy } from '../tick/vectors.js';

/** Seconds over which the drift is averaged. */
const SMOOTHING = 0.1;

/**
 * How much faster a neighbour's measured output moves than the rate that it broadcasts, which is
 * its model's. That is zero for a right model. For a wrong one, a late message would pass the
 * difference on to everyone behind it as if it had been measured.
 */
export class MeasuredDrift {
  readonly rate: Float64Array;
  private readonly measured: Float64Array;
  private readonly claimed: Float64Array;
  private time = -Infinity;

  constructor(outputs: number) {
    [this.rate, this.measured, this.claimed] = [0, 1, 2].map(() => new Float64Array(outputs));
  }

  hear({ time, output, outputRate, residual }: Broadcast): void {
    const { rate, measured, claimed } = this;
    const span = time - this.time;
    if (!(span > 0)) return;
    const share = -Math.expm1(-span / SMOOTHING);
    for (let i = 0; i < rate.length; i++) {
      const now = output[i] + residual[i];
      const drift =
        span < Infinity ? (now - measured[i]) / span - (outputRate[i] + claimed[i]) / 2 : 0;
      rate[i] += share * (drift - rate[i]);
      measured[i] = now;
    }
    copy(claimed, outputRate);
    this.time = time;
  }
}
