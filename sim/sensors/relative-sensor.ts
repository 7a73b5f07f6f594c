import type { Random } from '../../controller/random.js';
import { copy } from '../../controller/tick/vectors.js';
import type { Clock, RelativeOutput } from '../../hal/ports.js';
import type { Body } from '../body.js';
import type { SensorTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { grossError, isFrozen, labelOf } from './faults.js';

/** Measures y_j - y_i in the frame that the fleet shares. */
export class RelativeSensor {
  readonly readings: DelayLine<RelativeOutput>;
  private readonly last = new Map<Body, Float64Array>();

  constructor(
    private readonly owner: Body,
    private readonly random: Random,
    clock: Clock,
  ) {
    const size = owner.output.length;
    this.readings = new DelayLine<RelativeOutput>(
      () => ({ kind: 'relative', time: NaN, peer: '', values: new Float64Array(size) }),
      clock,
    );
  }

  measure(peer: Body, truth: SensorTruth): void {
    const { random, owner } = this;
    const { dropouts, outliers, noise } = truth;
    if (dropouts > 0 && random.uniform() < dropouts) return;
    const reading = this.readings.add(truth.latency);
    const { values } = reading;
    reading.peer = labelOf(truth, peer.id);
    const last = this.last.get(peer);
    if (last && isFrozen(truth, peer.id)) return copy(values, last);

    const gross = outliers > 0 && random.uniform() < outliers;
    for (let i = 0; i < values.length; i++) {
      values[i] = peer.output[i] - owner.output[i];
      if (noise > 0) values[i] += noise * random.normal();
      if (gross) values[i] += grossError(random);
    }
    if (last) copy(last, values);
    else this.last.set(peer, values.slice());
  }
}
