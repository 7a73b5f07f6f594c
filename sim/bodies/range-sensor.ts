import type { Random } from '../../controller/random.js';
import { length, wrap } from '../../controller/tick/vectors.js';
import type { Clock, Sighting } from '../../hal/ports.js';
import type { Body } from '../body.js';
import type { SensorTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { grossError } from './relative-sensor.js';

/** Measures the range to a peer's centre from where it is mounted, and the bearing if it can. */
export class RangeSensor {
  readonly readings: DelayLine<Sighting>;

  constructor(
    private readonly owner: Body,
    private readonly truth: SensorTruth,
    private readonly random: Random,
    clock: Clock,
  ) {
    this.readings = new DelayLine<Sighting>(
      () => ({ kind: 'sighting', time: NaN, peer: '', range: NaN, bearing: NaN }),
      clock,
      truth.latency,
    );
  }

  measure(peer: Body): void {
    const { random, truth } = this;
    const { output, heading } = this.owner;
    const { mount } = truth;
    const cos = Math.cos(heading);
    const sin = Math.sin(heading);
    const dx = peer.output[0] - (output[0] + cos * mount[0] - sin * mount[1]);
    const dy = peer.output[1] - (output[1] + sin * mount[0] + cos * mount[1]);
    let range = length(dx, dy);
    let bearing = wrap(Math.atan2(dy, dx) - heading - mount[2]);
    if (range > truth.maxRange || Math.abs(bearing) > truth.fieldOfView / 2) return;
    if (random.uniform() < truth.dropouts) return;

    range += (truth.rangeBias.get(peer.id) ?? 0) + truth.rangeNoise * random.normal();
    bearing += truth.bearingNoise * random.normal();
    if (random.uniform() < truth.outliers) {
      range += grossError(random);
      bearing += 2 * random.uniform() - 1;
    }
    const reading = this.readings.add();
    reading.peer = peer.id;
    reading.range = Math.abs(range);
    reading.bearing = truth.kind === 'range' ? NaN : wrap(bearing);
  }
}
