import type { Random } from '../../controller/random.js';
import type { Clock, RelativeOutput } from '../../hal/ports.js';
import type { Body } from '../body.js';
import type { SensorTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';

/** The error of a reading that is grossly wrong: half a metre to three, either way. */
export function grossError(random: Random): number {
  return (random.uniform() < 0.5 ? -1 : 1) * (0.5 + 2.5 * random.uniform());
}

/** Measures y_j - y_i in the frame that the fleet shares. */
export class RelativeSensor {
  readonly readings: DelayLine<RelativeOutput>;

  constructor(
    private readonly owner: Body,
    private readonly truth: SensorTruth,
    private readonly random: Random,
    clock: Clock,
  ) {
    const size = owner.output.length;
    this.readings = new DelayLine<RelativeOutput>(
      () => ({ kind: 'relative', time: NaN, peer: '', values: new Float64Array(size) }),
      clock,
      truth.latency,
    );
  }

  measure(peer: Body): void {
    const { random, owner } = this;
    const { dropouts, outliers, noise } = this.truth;
    if (dropouts > 0 && random.uniform() < dropouts) return;
    const gross = outliers > 0 && random.uniform() < outliers;
    const reading = this.readings.add();
    reading.peer = peer.id;
    for (let i = 0; i < reading.values.length; i++) {
      reading.values[i] = peer.output[i] - owner.output[i];
      if (noise > 0) reading.values[i] += noise * random.normal();
      if (gross) reading.values[i] += grossError(random);
    }
  }
}
