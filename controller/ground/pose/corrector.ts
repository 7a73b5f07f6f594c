import type { SensorSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import type { Belief } from './belief.js';
import { row } from './kalman.js';
import type { Observation } from './observation.js';
import {
  BIASES,
  DRIFT,
  HEADING,
  RANGE_BOW,
  RANGE_GAIN,
  SCALE,
  SLIP_X,
  SLIP_Y,
  X,
  Y,
  YAW,
} from './states.js';
import { Strain } from './strain.js';
import type { Mark } from './trail.js';

const BEARING_COLUMNS = Uint8Array.of(X, Y, HEADING, SLIP_X, SLIP_Y, DRIFT, YAW);
const OFFSET_COLUMNS = Uint8Array.of(X, Y, HEADING, SCALE, SLIP_X, SLIP_Y);
/** The last is the peer's bias, and is set for each reading. */
const RANGE_COLUMNS = Uint8Array.of(...OFFSET_COLUMNS, RANGE_GAIN, RANGE_BOW, BIASES);

/** A peer's own error lasts for about so many readings, which therefore count as one. */
const PEER_ERROR_READINGS = 5;
/** Standard deviations beyond which a reading pulls no harder (Huber), and is rejected. */
const HUBER = 1.345;
const GATE = 5;
/** Standard deviations of a camera's calibration. One that reports depth for range has a bow of -1. */
const PRIOR = { gain: 0.04, bow: 0.5, yaw: 0.02 };
/** The share of a repeated surprise that is put down to a step in the range's persistent error. */
const STEP_SHARE = 0.3;

/** Corrects a belief by observations, each weighed by how plausible it is. */
export class Corrector {
  /** The variance that the peers' own errors pass on, which no number of readings removes. */
  inherited = 0;
  readonly strain: Strain;
  private inheritedWeight = 0;
  private inheritedSum = 0;

  /** From the body now to the sensor at the time of the reading, in the body's frame. */
  private forward = 0;
  private left = 0;
  private turn = 0;
  private age = 0;
  /** The same in the world's frame, and from there to the peer. */
  private armX = 0;
  private armY = 0;
  private dx = 0;
  private dy = 0;
  /** The variance of the scalar measurement in hand. */
  private noise = 0;
  /** A bit for each slot whose last range was surprisingly long, and surprisingly short. */
  private long = 0;
  private short = 0;

  constructor(
    private readonly belief: Belief,
    private readonly sensor: SensorSpec,
  ) {
    this.strain = new Strain(belief);
  }

  /** Forgets the past, for a new estimate whose peers have the given variance. */
  restart(inherited: number): void {
    const { belief, sensor } = this;
    this.inherited = inherited;
    this.inheritedWeight = this.inheritedSum = 0;
    this.strain.clear();
    const camera = sensor.kind === 'range-bearing';
    belief.reset(RANGE_GAIN, 0, camera ? PRIOR.gain : 0);
    belief.reset(RANGE_BOW, 0, camera ? PRIOR.bow : 0);
    belief.reset(YAW, 0, camera ? PRIOR.yaw : 0);
  }

  /** False if the observation is too far from what the belief expects. */
  apply(seen: Observation, now: Mark): boolean {
    this.place(seen, now);
    const accepted = Number.isNaN(seen.range) ? this.offset(seen) : this.sighting(seen);
    if (accepted) {
      const weight = 1 / (seen.white + seen.persistent + PEER_ERROR_READINGS * seen.peerVariance);
      this.inheritedWeight = 0.95 * this.inheritedWeight + weight;
      this.inheritedSum = 0.95 * this.inheritedSum + weight * Math.sqrt(seen.peerVariance);
      this.inherited = (this.inheritedSum / this.inheritedWeight) ** 2;
      this.strain.relieve(now);
    }
    return accepted;
  }

  private sighting(seen: Observation): boolean {
    const { belief } = this;
    const bias = BIASES + seen.slot;
    belief.keep = belief.P[bias * belief.n + bias] > 0 ? seen.kept : 0;
    belief.noise = (1 - belief.keep * belief.keep) * seen.persistent;
    belief.fade(bias);

    const angular = !Number.isNaN(seen.bearing) && !belief.loose;
    this.aim(seen);
    if (angular) {
      this.expectBearing(seen);
      // Most bearings pass on their own noise, without the cost of finding the belief's.
      belief.spread = 0;
      if (!this.plausible()) belief.project(BEARING_COLUMNS);
      if (!this.plausible()) return false;
    }
    this.expectRange(seen);
    this.allowStep(seen);
    if (!this.plausible()) return false;
    this.absorb();
    if (angular) {
      this.aim(seen);
      this.expectBearing(seen);
      belief.project(BEARING_COLUMNS);
      this.absorb();
    }
    return true;
  }

  /** Two ranges running that surprise the same way show an echo or a blocked path, more than a move. */
  private allowStep(seen: Observation): void {
    const { belief } = this;
    const { innovation, P, n } = belief;
    const excess = innovation * innovation - HUBER * HUBER * (belief.spread + this.noise);
    const bit = 1 << seen.slot;
    const repeated = (innovation > 0 ? this.long : this.short) & bit;
    this.long = excess > 0 && innovation > 0 ? this.long | bit : this.long & ~bit;
    this.short = excess > 0 && innovation < 0 ? this.short | bit : this.short & ~bit;
    if (excess <= 0 || !repeated) return;
    P[(BIASES + seen.slot) * (n + 1)] += STEP_SHARE * Math.min(excess, 4 * seen.persistent);
    belief.project(RANGE_COLUMNS);
  }

  private offset(seen: Observation): boolean {
    this.aim(seen);
    this.expectAxis(seen, Y);
    if (!this.plausible()) return false;
    this.expectAxis(seen, X);
    if (!this.plausible()) return false;
    this.absorb();
    this.aim(seen);
    this.expectAxis(seen, Y);
    this.absorb();
    return true;
  }

  private place(seen: Observation, now: Mark): void {
    const { mark } = seen;
    const { mount } = this.sensor;
    const mounted = !Number.isNaN(seen.range);
    this.forward = mounted ? mount[0] : 0;
    this.left = mounted ? mount[1] : 0;
    this.age = now.time - mark.time;
    this.turn = mark.heading - now.heading;
    if (this.age === 0) return;
    const { forward, left, turn } = this;
    const cos = Math.cos(now.heading);
    const sin = Math.sin(now.heading);
    const dx = mark.x - now.x;
    const dy = mark.y - now.y;
    this.forward = cos * dx + sin * dy + Math.cos(turn) * forward - Math.sin(turn) * left;
    this.left = cos * dy - sin * dx + Math.sin(turn) * forward + Math.cos(turn) * left;
  }

  private aim(seen: Observation): void {
    const { x, loose } = this.belief;
    const { forward, left, age } = this;
    this.armX = this.armY = 0;
    if (forward !== 0 || left !== 0) {
      const cos = loose ? x[HEADING] : Math.cos(x[HEADING]);
      const sin = loose ? x[SCALE] : Math.sin(x[HEADING]);
      this.armX = cos * forward - sin * left;
      this.armY = sin * forward + cos * left;
    }
    this.dx = seen.peerX - (x[X] + this.armX - age * x[SLIP_X]);
    this.dy = seen.peerY - (x[Y] + this.armY - age * x[SLIP_Y]);
  }

  /** Extends the row's derivatives by the sensor's position then to the states that set it. */
  private chain(): void {
    const { forward, left, age } = this;
    const { loose } = this.belief;
    const hx = row[X];
    const hy = row[Y];
    row[HEADING] = loose ? hx * forward + hy * left : hy * this.armX - hx * this.armY;
    row[SCALE] = loose ? hy * forward - hx * left : 0;
    row[SLIP_X] = -age * hx;
    row[SLIP_Y] = -age * hy;
  }

  private expectRange(seen: Observation): void {
    const { belief, dx, dy } = this;
    const { x, P, n } = belief;
    const range = Math.sqrt(dx * dx + dy * dy + 1e-12);
    const bias = BIASES + seen.slot;
    row[X] = -dx / range;
    row[Y] = -dy / range;
    this.chain();
    // Only a sensor whose errors persist is suspected of being out of calibration.
    const suspect = seen.persistent / (seen.persistent + seen.white);
    row[RANGE_GAIN] = suspect * range;
    row[RANGE_BOW] = Math.abs(seen.bearing) < 1 ? (suspect * range * seen.bearing ** 2) / 2 : 0;
    row[bias] = 1;
    RANGE_COLUMNS[RANGE_COLUMNS.length - 1] = bias;
    belief.project(RANGE_COLUMNS);
    belief.innovation =
      seen.range -
      range -
      x[bias] -
      row[RANGE_GAIN] * x[RANGE_GAIN] -
      row[RANGE_BOW] * x[RANGE_BOW];
    // The circle of a range curves away from its tangent across the width of the belief.
    const across = dy * dy * P[X * n + X] - 2 * dx * dy * P[X * n + Y] + dx * dx * P[Y * n + Y];
    const sag = across / (range * range * (range + 0.1));
    this.noise = seen.white + PEER_ERROR_READINGS * seen.peerVariance + (sag * sag) / 2;
  }

  private expectBearing(seen: Observation): void {
    const { belief, dx, dy } = this;
    const { x } = belief;
    const square = dx * dx + dy * dy + 1e-6;
    row[X] = dy / square;
    row[Y] = -dx / square;
    this.chain();
    row[HEADING] -= 1;
    row[DRIFT] = this.age;
    row[YAW] = -1;
    const axis = x[HEADING] + this.turn + this.sensor.mount[2] + x[YAW];
    belief.innovation = wrap(seen.bearing + axis - Math.atan2(dy, dx));
    this.noise =
      seen.bearingVariance +
      (PEER_ERROR_READINGS * seen.peerVariance) / square +
      (0.05 * this.turn) ** 2;
  }

  private expectAxis(seen: Observation, axis: number): void {
    row[X] = axis === X ? 1 : 0;
    row[Y] = 1 - row[X];
    this.chain();
    this.belief.project(OFFSET_COLUMNS);
    this.belief.innovation = axis === X ? this.dx : this.dy;
    this.noise = seen.white + PEER_ERROR_READINGS * seen.peerVariance;
  }

  private plausible(): boolean {
    const { innovation, spread } = this.belief;
    return innovation * innovation <= GATE ** 2 * (spread + this.noise);
  }

  /** Updates with heavy tails: a surprising reading pulls no harder for being farther. */
  private absorb(): void {
    const { belief } = this;
    const { innovation } = belief;
    const variance = belief.spread + this.noise;
    const excess = Math.abs(innovation) / Math.sqrt(variance) / HUBER;
    belief.variance = excess > 1 ? variance * excess : variance;
    belief.correct();
    this.strain.add();
  }
}
