import type { RobotSpec, SensorSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { StampedPose } from './dead-reckoning.js';
import type { EgoMotion } from './ego-motion.js';
import type { Noise, Observation } from './observation.js';
import type { RangeModel } from './range-prior.js';

const CAPACITY = 36;
/** Metres that a lone peer must move for another sighting of it to be worth a place. */
const STRIDE = 0.03;
const TRAVELLED = 1;

/** An observation as seen from the body's present pose. */
export interface Constraint {
  readonly seen: Observation;
  /** The range, as the model corrects it. */
  readonly range: number;
  /** Where the sensor was, and the direction of the ray from it, in the body's frame. NaN without a bearing. */
  readonly x: number;
  readonly y: number;
  readonly ray: number;
  /** Whether a heading is sought, by which (x, y) can be placed in the world. */
  readonly placed: boolean;
  /** Inverse variances. */
  readonly rangeWeight: number;
  readonly bearingWeight: number;
  /** Below 1 where the peer's other observations repeat this one's error. */
  readonly share: number;
}

/** The distance along the floor that a slant range covers. */
export function level(range: number, rise: number): number {
  return Math.sqrt(Math.max(Math.max(range, 0) ** 2 - rise ** 2, 0));
}

/** The latest observations, newest first. */
export class SightingWindow {
  private observations: Observation[] = [];

  constructor(
    private readonly sensor: SensorSpec,
    private readonly robot: RobotSpec,
  ) {}

  clear(): void {
    this.observations = [];
  }

  add(seen: Observation): void {
    const { observations } = this;
    if (this.repeats(seen)) observations[0] = seen;
    else if (observations.unshift(seen) > CAPACITY) observations.pop();
  }

  /** The latest range to the peer in a slot, or 0. */
  rangeTo(slot: number): number {
    return this.observations.find((seen) => seen.slot === slot)?.range || 0;
  }

  /** The observations, carried to the present by dead reckoning. */
  constraints(now: StampedPose, noise: Noise, motion: EgoMotion, model: RangeModel): Constraint[] {
    // Standard deviations of the motion that dead reckoning misses.
    const speed = motion.source === 'none' ? 0.3 * this.robot.maxSpeed : 0.003;
    const turnRate = motion.turnKnown ? 0.004 : 0.1 * this.robot.maxTurnRate;
    const [mountX, mountY, mountYaw] = this.sensor.mount;
    const cos = Math.cos(now.heading);
    const sin = Math.sin(now.heading);
    // A model that expects little of the ranges cannot tell a gross error by its misfit.
    const observations = this.observations.filter(
      ({ noise }) => model.common === 0 || noise.repeated,
    );
    const counts: number[] = [];
    for (const { slot } of observations) counts[slot] = (counts[slot] ?? 0) + 1;
    // A robot that has come some way shows its heading in its ranges, and must allow for that way.
    const oldest = this.observations[this.observations.length - 1].from;
    const travelled = motion.turnKnown && length(oldest.x - now.x, oldest.y - now.y) > TRAVELLED;
    return observations.map((seen) => {
      const { from, peer } = seen;
      const range = model.correct(peer, seen.range);
      const calibration = Number.isNaN(range) ? 0 : model.own(peer, range);
      const age = now.time - from.time;
      const dx = from.x - now.x;
      const dy = from.y - now.y;
      const turn = from.heading - now.heading;
      const ray = turn + mountYaw + seen.bearing;
      // With no heading, the motion since, and the mounting, are only errors.
      const moved = dx * dx + dy * dy;
      const placed = travelled || !Number.isNaN(ray);
      const unplaced = placed ? 0.01 * moved : (moved + mountX ** 2 + mountY ** 2) / 2;
      const shared = seen.peerVariance + unplaced + (speed * age) ** 2;
      const variance = noise.white + noise.persistent + shared + calibration;
      const swing = noise.bearing + (turnRate * age) ** 2 + (0.1 * turn) ** 2;
      return {
        seen,
        range,
        x: cos * dx + sin * dy + Math.cos(turn) * mountX - Math.sin(turn) * mountY,
        y: cos * dy - sin * dx + Math.sin(turn) * mountX + Math.cos(turn) * mountY,
        ray,
        placed,
        rangeWeight: 1 / variance,
        bearingWeight: 1 / (swing + (shared + 1e-6) / (level(range, seen.rise) ** 2 + 1e-4)),
        share: variance / (noise.white + counts[seen.slot] * (variance - noise.white)),
      };
    });
  }

  /** Whether the newest entry adds little, being one more of a lone peer that has hardly moved. */
  private repeats(seen: Observation): boolean {
    const latest = this.observations.slice(0, 4);
    if (latest.length < 4 || Number.isNaN(seen.bearing)) return false;
    if (latest.some(({ slot }) => slot !== seen.slot)) return false;
    return length(latest[1].peerX - seen.peerX, latest[1].peerY - seen.peerY) < STRIDE;
  }
}
