import type { Scan, Sighting } from '../../../../hal/ports.js';
import type { LidarSpec, VehicleSpec } from '../../../spec.js';
import { length, wrap } from '../../../tick/vectors.js';
import { apart, between, into, outOf, poseOf, type Place, type Pose } from '../frames.js';
import { discOf, rangeAt, runsOf, type Disc, type Hit } from './discs.js';
import {
  eyeAt,
  MAX_SPOTS,
  reflect,
  spotAt,
  TIMING,
  turnRateAt,
  type Look,
  type Spot,
} from './look.js';
import type { Odometer } from './odometer.js';

/** An outline is at least so many metres long, and keeps a hit every so many. */
const OUTLINE = { least: 0.2, spacing: 0.15 };
/** A ray has passed a body once it ends so many metres beyond its far side. */
const BEYOND = 0.1;
/** At most so many rays are asked whether they pass a body. */
const MAX_RAYS = 15;

/** Turns scans into looks, with the bend taken out that the robot's own motion gives a sweep. */
export class ScanReader {
  private readonly radii: readonly number[];
  /** The farthest return so far. Beyond it, a ray that came back empty may only have fallen short. */
  private reach = 0;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly lidar: LidarSpec,
    private readonly odometer: Odometer,
  ) {
    const others = [...spec.radii].filter(([id, radius]) => id !== spec.id && radius > 0);
    const stated = lidar.targetRadius === undefined || lidar.ownRadii ? [] : [lidar.targetRadius];
    this.radii = stated.length > 0 ? stated : [...new Set(others.map(([, radius]) => radius))];
  }

  /** The look keeps the scan. */
  read(scan: Scan): Look {
    const { odometer, lidar } = this;
    const { timeStep = 0 } = scan;
    const lastRay = Math.max(1, scan.ranges.length - 1);
    const time = scan.time + (timeStep * lastRay) / 2;
    const first = eyeAt(odometer, lidar.mount, scan.time);
    const last = eyeAt(odometer, lidar.mount, scan.time + timeStep * lastRay);
    const eyeOf = (ray: number): Pose => ({
      x: first.x + (ray / lastRay) * (last.x - first.x),
      y: first.y + (ray / lastRay) * (last.y - first.y),
      heading: first.heading + (ray / lastRay) * wrap(last.heading - first.heading),
    });

    // Rays that are not dated may still be a sweep's, measured at any time within a period.
    const blur =
      turnRateAt(odometer, time) * Math.max(TIMING, timeStep === 0 ? 0.5 / lidar.rate : 0);
    const spots: Spot[] = [];
    const outlines: Place[][] = [];
    for (const run of runsOf(scan)) {
      for (const { range } of run)
        this.reach = Math.max(this.reach, Math.min(range, lidar.maxRange));
      const disc = discOf(scan, run, this.radii);
      if (disc) {
        const sighting = this.sightingOf(disc, scan.time + timeStep * disc.ray);
        spots.push(spotAt(outOf(eyeOf(disc.ray), disc), disc, sighting, blur));
      } else if (this.spec.room?.map && isOutline(run)) {
        outlines.push(thinned(run).map((hit) => outOf(eyeOf(hit.ray), hit)));
      }
    }
    const look: Look = {
      time,
      from: odometer.now,
      spots: spots.sort((a, b) => a.range - b.range).slice(0, MAX_SPOTS),
      outlines,
      allRound: Math.abs(scan.angleStep) * scan.ranges.length > 6,
      hides: (point, spread) => {
        const rough = rayToward(scan, into(eyeOf(lastRay / 2), point));
        return this.hides(scan, into(eyeOf(Math.min(rough, lastRay)), point), spread);
      },
      mirrored: () => reflect(look, eyeOf(lastRay / 2)),
    };
    return look;
  }

  private sightingOf(disc: Disc, time: number): Sighting {
    const { x, y } = outOf(between(poseOf(this.spec.sensor.mount), poseOf(this.lidar.mount)), disc);
    return { kind: 'sighting', time, peer: '', range: length(x, y), bearing: Math.atan2(y, x) };
  }

  /** The share of the rays about a point that do not pass it, and the chance of slipping between two. */
  private hides(scan: Scan, point: Place, spread: number): number {
    const radius = Math.min(...this.radii);
    const range = length(point.x, point.y);
    const spacing = range * Math.abs(scan.angleStep);
    const middle = rayToward(scan, point);
    const half = Math.max(0.5, (radius + spread) / spacing);
    const stride = Math.ceil((2 * Math.min(half, scan.ranges.length)) / MAX_RAYS);
    let [rays, passing] = [0, 0];
    for (
      let ray = Math.ceil(middle - half);
      ray <= middle + half && rays < MAX_RAYS;
      ray += stride
    ) {
      const end = rangeAt(scan, ray);
      rays++;
      if (end === Infinity ? range < this.reach + BEYOND : end > range + radius + BEYOND) passing++;
    }
    return 1 - (passing / Math.max(1, rays)) * Math.min(1, (1.6 * radius) / spacing);
  }
}

/** The index, not a whole number, of the ray through a point. */
function rayToward({ angleMin, angleStep }: Scan, { x, y }: Place): number {
  const angle = Math.sign(angleStep) * (Math.atan2(y, x) - angleMin);
  return (wrap(angle - Math.PI) + Math.PI) / Math.abs(angleStep);
}

function isOutline(run: readonly Hit[]): boolean {
  return apart(run[0], run[run.length >> 1]) >= OUTLINE.least / 2;
}

function thinned(run: readonly Hit[]): Hit[] {
  const kept = [run[0]];
  for (const hit of run) if (apart(hit, kept[kept.length - 1]) >= OUTLINE.spacing) kept.push(hit);
  return kept;
}
