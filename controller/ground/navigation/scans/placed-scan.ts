import type { Scan } from '../../../../hal/ports.js';
import type { VehicleSpec } from '../../../spec.js';
import { length, roughAtan2, wrap } from '../../../tick/vectors.js';

export type Pose = Readonly<Record<'x' | 'y' | 'heading', number>>;

/** The farthest that a lidar has ever shown anything, which may be well short of its `maxRange`. */
export interface Reach {
  metres: number;
}

const TURN = 2 * Math.PI;
/** A ray that hit nothing shows free floor for this share of the reach. Hits come and go at its end. */
const TRUSTED = 0.93;

/** A scan in the fleet's frame: what it hit, and what it saw through. */
export class PlacedScan {
  readonly time: number;
  /** Where the lidar was. */
  readonly x: number;
  readonly y: number;
  /** x, y, x, y, ... in the order of the rays. Hits on the robot's own body are left out. */
  readonly points: Float64Array;
  private readonly ranges: Float64Array;
  /** The direction of the first ray, and the angle from one to the next, with the robot's turn. */
  private readonly first: number;
  private readonly step: number;
  private readonly raysPerTurn: number;

  /** `poseAt` gives the robot's pose at a time. */
  constructor(
    scan: Scan,
    poseAt: (time: number) => Pose,
    { mount, maxRange }: NonNullable<VehicleSpec['lidar']>,
    radius: number,
    private readonly reach: Reach,
  ) {
    const count = scan.ranges.length;
    const span = (scan.timeStep ?? 0) * count;
    this.time = scan.time + span / 2;
    const [start, middle, end] = [scan.time, this.time, scan.time + span].map(poseAt);
    const [cos, sin] = [Math.cos(middle.heading), Math.sin(middle.heading)];
    this.x = middle.x + cos * mount[0] - sin * mount[1];
    this.y = middle.y + sin * mount[0] + cos * mount[1];
    this.first = start.heading + mount[2] + scan.angleMin;
    this.step = scan.angleStep + wrap(end.heading - start.heading) / count;
    this.raysPerTurn = TURN / Math.abs(this.step);
    this.ranges = new Float64Array(count).fill(NaN);

    const points = new Float64Array(2 * count);
    let size = 0;
    for (let k = 0; k < count; k++) {
      const range = scan.ranges[k];
      if (range > maxRange) this.ranges[k] = Infinity;
      if (!(range > 0 && range <= maxRange)) continue;
      const x = this.x + range * Math.cos(this.first + k * this.step);
      const y = this.y + range * Math.sin(this.first + k * this.step);
      if (length(x - middle.x, y - middle.y) < radius) continue;
      this.ranges[k] = range;
      reach.metres = Math.max(reach.metres, range);
      points[size++] = x + (k / count - 0.5) * (end.x - start.x);
      points[size++] = y + (k / count - 0.5) * (end.y - start.y);
    }
    this.points = points.subarray(0, size);
  }

  /** The metres between two rays at a point. */
  spacingAt(x: number, y: number): number {
    return length(x - this.x, y - this.y) * Math.abs(this.step);
  }

  /**
   * How far beyond a point the scan saw, along the rays either side of it and all others that pass
   * within `width`. Below 0 where the point was hidden, and NaN where no good ray went.
   */
  beyond(x: number, y: number, width = 0): number {
    const { ranges, raysPerTurn } = this;
    const range = length(x - this.x, y - this.y);
    const angle = roughAtan2(y - this.y, x - this.x) - this.first;
    const turns = (this.step > 0 ? angle : -angle) / TURN;
    const at = Math.floor(raysPerTurn * (turns - Math.floor(turns)));
    const extra = width > 0 ? Math.ceil((Math.min(width / range, 0.5) * raysPerTurn) / TURN) : 0;
    if (!(2 * extra <= ranges.length && at - extra <= ranges.length + 1)) return NaN;
    const closed = ranges.length > raysPerTurn - 1.5;
    let least = Infinity;
    let good = 0;
    for (let k = at - extra; k <= at + extra + 1; k++) {
      const wraps = closed && (k < 0 || k >= ranges.length);
      const free = ranges[wraps ? (k + ranges.length) % ranges.length : k];
      if (!(free > 0)) continue;
      good++;
      const seen = free < Infinity ? free : TRUSTED * this.reach.metres;
      if (seen < least) least = seen;
    }
    return good > extra + 1 ? least - range : NaN;
  }
}
