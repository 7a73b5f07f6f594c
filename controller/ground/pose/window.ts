import type { RobotSpec, SensorSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { StampedPose } from './dead-reckoning.js';
import type { EgoMotion } from './ego-motion.js';
import type { Noise, Observation } from './observation.js';

const CAPACITY = 36;
/** Metres that a lone peer must move for another sighting of it to be worth a place. */
const STRIDE = 0.03;

/** An observation as seen from the body's present pose. */
export interface Constraint {
  readonly seen: Observation;
  /** Where the peer lies, and the direction of the ray to it, in the body's frame. NaN without a bearing. */
  readonly x: number;
  readonly y: number;
  readonly cos: number;
  readonly sin: number;
  /** Inverse variances, along the ray and across it. */
  readonly along: number;
  readonly across: number;
  /** Below 1 where the peer's other observations repeat this one's error. */
  readonly share: number;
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

  /** The observations, carried to the present by dead reckoning. */
  constraints(now: StampedPose, noise: Noise, motion: EgoMotion): Constraint[] {
    // Standard deviations of the motion that dead reckoning misses.
    const speed = motion.source === 'none' ? 0.3 * this.robot.maxSpeed : 0.003;
    const turnRate = motion.turnKnown ? 0.004 : 0.1 * this.robot.maxTurnRate;
    const [mountX, mountY, mountYaw] = this.sensor.mount;
    const cos = Math.cos(now.heading);
    const sin = Math.sin(now.heading);
    const counts: number[] = [];
    for (const { slot } of this.observations) counts[slot] = (counts[slot] ?? 0) + 1;
    return this.observations.map((seen) => {
      const { from, range } = seen;
      const age = now.time - from.time;
      const dx = from.x - now.x;
      const dy = from.y - now.y;
      const turn = from.heading - now.heading;
      const ray = turn + mountYaw + seen.bearing;
      // With no bearing there is no heading, so the motion since, and the mounting, are only errors.
      const moved = dx * dx + dy * dy;
      const unplaced = Number.isNaN(ray) ? (moved + mountX ** 2 + mountY ** 2) / 2 : 0.01 * moved;
      const shared = seen.peerVariance + unplaced + (speed * age) ** 2;
      const variance = noise.white + noise.persistent + shared;
      const swing = noise.bearing + (turnRate * age) ** 2 + (0.1 * turn) ** 2;
      const sensorX = cos * dx + sin * dy + Math.cos(turn) * mountX - Math.sin(turn) * mountY;
      const sensorY = cos * dy - sin * dx + Math.sin(turn) * mountX + Math.cos(turn) * mountY;
      return {
        seen,
        x: sensorX + range * Math.cos(ray),
        y: sensorY + range * Math.sin(ray),
        cos: Math.cos(ray),
        sin: Math.sin(ray),
        along: 1 / variance,
        across: 1 / (shared + swing * range * range + 1e-6),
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
