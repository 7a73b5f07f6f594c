import { Random } from '../../controller/random.js';
import { length, wrap } from '../../controller/tick/vectors.js';
import type { Sighting } from '../../hal/ports.js';
import type { Setting } from '../bodies/solid.js';
import type { Body } from '../body.js';
import { castAtDisc } from '../room/shapes.js';
import type { SensorTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { grossError, isFrozen, labelOf } from './faults.js';
import { viewpoint, type Viewpoint } from './mount.js';

/** What can be sighted. One with an empty id is a robot that is not of the fleet. */
export type Target = Pick<Body, 'id' | 'output' | 'height'>;

/** What lasts from one reading of a target to the next. */
interface Memory {
  /** The last reading; NaN before the first. */
  range: number;
  bearing: number;
  /** The slow errors, in units of their standard deviations, and when they were drawn. */
  rangeWander: number;
  bearingWander: number;
  wanderedAt: number;
  /** Metres that the way round an obstruction adds; NaN while there is none. */
  detour: number;
}

/** Measures the range to a peer's centre from where it is mounted, and the bearing if it can. */
export class RangeSensor {
  readonly readings: DelayLine<Sighting>;
  private readonly memories = new Map<Target, Memory>();
  /** A stream apart, so that lasting errors leave the noise as it was without them. */
  private readonly slowRandom: Random;

  constructor(
    private readonly owner: Body,
    private readonly random: Random,
    private readonly setting: Setting,
  ) {
    this.slowRandom = new Random(setting.scenario.seed, `sensor/${owner.id}`);
    this.readings = new DelayLine<Sighting>(
      () => ({ kind: 'sighting', time: NaN, peer: '', range: NaN, bearing: NaN }),
      setting.clock,
    );
  }

  measure(target: Target, truth: SensorTruth): void {
    const memory = this.memoryOf(target);
    const repeats = isFrozen(truth, target.id) && !Number.isNaN(memory.range);
    if (!repeats && !this.sight(target, truth, memory)) return;
    const reading = this.readings.add(truth.latency);
    reading.peer = labelOf(truth, target.id);
    reading.range = memory.range;
    reading.bearing = memory.bearing;
  }

  /** Puts a fresh reading in the memory, unless the target is missed. */
  private sight(target: Target, truth: SensorTruth, memory: Memory): boolean {
    const { random } = this;
    const eye = viewpoint(this.owner, truth.mount);
    const dx = target.output[0] - eye.x;
    const dy = target.output[1] - eye.y;
    let range = length(length(dx, dy), (target.height ?? 0) - truth.height);
    let bearing = wrap(Math.atan2(dy, dx) - eye.yaw);
    if (range > truth.maxRange || Math.abs(bearing) > truth.fieldOfView / 2) return false;
    if (random.uniform() < truth.dropouts) return false;

    range = truth.rangeScale * range + truth.commonBias;
    range += (truth.rangeBias.get(target.id) ?? 0) + truth.rangeNoise * random.normal();
    bearing += truth.bearingNoise * random.normal();
    if (random.uniform() < truth.outliers) {
      range += grossError(random);
      bearing += 2 * random.uniform() - 1;
    }
    if (truth.rangeWander > 0 || truth.bearingWander > 0) {
      this.wander(memory, truth.wanderTime);
      range += truth.rangeWander * memory.rangeWander;
      bearing += truth.bearingWander * memory.bearingWander;
    }
    if (this.obstructed(eye, target, truth)) {
      if (truth.blocked === 'lost') return false;
      const [least, most] = truth.blockedBias;
      if (Number.isNaN(memory.detour))
        memory.detour = least + (most - least) * this.slowRandom.uniform();
      range += memory.detour;
    } else {
      memory.detour = NaN;
    }
    memory.range = Math.abs(range);
    memory.bearing = truth.kind === 'range' ? NaN : wrap(truth.mirrored ? -bearing : bearing);
    return true;
  }

  /** A first-order Gauss-Markov process of unit variance, sampled exactly. */
  private wander(memory: Memory, correlationTime: number): void {
    const { now } = this.setting.clock;
    const kept = Math.exp((memory.wanderedAt - now) / correlationTime);
    const fresh = Math.sqrt(1 - kept ** 2);
    memory.rangeWander = kept * memory.rangeWander + fresh * this.slowRandom.normal();
    memory.bearingWander = kept * memory.bearingWander + fresh * this.slowRandom.normal();
    memory.wanderedAt = now;
  }

  private obstructed(eye: Viewpoint, target: Target, { blockedBy }: SensorTruth): boolean {
    const { scenery, bodies } = this.setting;
    if (blockedBy === 'nothing' || (blockedBy === 'room' && scenery.empty)) return false;
    const [x, y] = target.output;
    const away = length(x - eye.x, y - eye.y);
    const ray = { x: eye.x, y: eye.y, dx: (x - eye.x) / away, dy: (y - eye.y) / away };
    if (scenery.obstructs(ray, away)) return true;
    if (blockedBy === 'room') return false;
    return [...bodies, ...scenery.robots].some(
      (body) =>
        body !== this.owner &&
        body !== target &&
        castAtDisc(ray, body.output[0], body.output[1], body.radius) < away,
    );
  }

  private memoryOf(target: Target): Memory {
    let memory = this.memories.get(target);
    if (memory) return memory;
    memory = {
      range: NaN,
      bearing: NaN,
      rangeWander: 0,
      bearingWander: 0,
      wanderedAt: -Infinity,
      detour: NaN,
    };
    this.memories.set(target, memory);
    return memory;
  }
}
