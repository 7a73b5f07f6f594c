import { Random } from '../../controller/random.js';
import { length, wrap } from '../../controller/tick/vectors.js';
import type { Scan } from '../../hal/ports.js';
import type { Setting } from '../bodies/solid.js';
import type { Body } from '../body.js';
import { Disc, type Shape } from '../room/shapes.js';
import type { LidarTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { viewpoint, type Viewpoint } from './mount.js';

/** The parts of a scan that takes time, each of which is cast at one instant. */
const SECTORS = 36;

/** The first and the last of some rays. */
type Span = readonly [number, number];

/** A planar lidar. */
export class Lidar {
  readonly readings: DelayLine<Scan>;
  private readonly random: Random;
  private readonly angleMin: number;
  private readonly angleStep: number;
  /** Each ray's direction in the lidar's frame. */
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  /** The last scan, which a frozen lidar repeats. */
  private readonly ranges: Float64Array;
  private lastEye: Viewpoint | undefined;

  constructor(
    private readonly owner: Body,
    { rays, fieldOfView }: LidarTruth,
    private readonly setting: Setting,
  ) {
    const angleStep = (this.angleStep = fieldOfView / rays);
    const allRound = fieldOfView >= 2 * Math.PI;
    const angleMin = (this.angleMin = allRound ? 0 : (angleStep - fieldOfView) / 2);
    this.ranges = new Float64Array(rays);
    this.cos = this.ranges.map((_, k) => Math.cos(angleMin + k * angleStep));
    this.sin = this.ranges.map((_, k) => Math.sin(angleMin + k * angleStep));
    this.random = new Random(setting.scenario.seed, `lidar/${owner.id}`);
    this.readings = new DelayLine<Scan>(
      () => ({ kind: 'scan', time: NaN, angleMin, angleStep, ranges: new Float64Array(rays) }),
      setting.clock,
    );
  }

  measure(truth: LidarTruth): void {
    const { ranges } = this;
    const eye = viewpoint(this.owner, truth.mount);
    if (!truth.frozen || !this.lastEye) {
      ranges.fill(Infinity);
      const shapes = this.shapes(eye, truth);
      if (truth.sweep) this.castMoving(eye, shapes, truth);
      else this.cast(eye, [0, ranges.length - 1], shapes, truth.maxRange);
      this.corrupt(truth);
    }
    this.lastEye = eye;
    const scan = this.readings.add(truth.latency);
    scan.ranges.set(ranges);
    scan.timeStep = truth.sweep ? -this.angleStep / (2 * Math.PI * truth.rate) : undefined;
  }

  private shapes(eye: Viewpoint, { targetRadius, maxRange }: LidarTruth): Shape[] {
    const { scenery, bodies } = this.setting;
    const shapes = scenery.outlines();
    const then = this.lastEye ?? eye;
    const moved = length(eye.x - then.x, eye.y - then.y);
    for (const body of [...bodies, ...scenery.robots]) {
      const radius = targetRadius ?? body.radius;
      const gap = length(body.output[0] - eye.x, body.output[1] - eye.y) - radius;
      if (body !== this.owner && radius > 0 && gap < maxRange + moved)
        shapes.push(new Disc(body.output, radius));
    }
    return shapes;
  }

  /** Ray 0 is the newest. Each sector is cast from where the lidar was, between two scans' ends. */
  private castMoving(now: Viewpoint, shapes: readonly Shape[], { maxRange }: LidarTruth): void {
    const then = this.lastEye ?? now;
    const rays = this.ranges.length;
    const size = Math.ceil(rays / SECTORS);
    for (let first = 0; first < rays; first += size) {
      const last = Math.min(rays, first + size) - 1;
      const back = (((first + last) / 2) * this.angleStep) / (2 * Math.PI);
      const eye = {
        x: now.x + back * (then.x - now.x),
        y: now.y + back * (then.y - now.y),
        yaw: now.yaw + back * wrap(then.yaw - now.yaw),
      };
      this.cast(eye, [first, last], shapes, maxRange);
    }
  }

  /** At each shape go only the rays that meet the circle round it. */
  private cast(eye: Viewpoint, rays: Span, shapes: readonly Shape[], maxRange: number): void {
    const { angleMin, angleStep } = this;
    const { walls } = this.setting.scenery;
    if (walls) this.castAt(eye, rays[0], rays[1], { cast: (ray) => walls.cast(ray, maxRange) });
    for (const shape of shapes) {
      const dx = shape.centre[0] - eye.x;
      const dy = shape.centre[1] - eye.y;
      const away = length(dx, dy);
      if (away - shape.radius > maxRange) continue;
      const half = away > shape.radius ? Math.asin(shape.radius / away) : Math.PI;
      const middle = wrap(Math.atan2(dy, dx) - eye.yaw) - angleMin;
      for (let turns = -1; turns <= 1; turns++) {
        const angle = middle + 2 * Math.PI * turns;
        const first = Math.max(rays[0], Math.ceil((angle - half) / angleStep));
        const last = Math.min(rays[1], Math.floor((angle + half) / angleStep));
        if (first <= last) this.castAt(eye, first, last, shape);
      }
    }
  }

  private castAt(eye: Viewpoint, first: number, last: number, shape: Pick<Shape, 'cast'>): void {
    const { ranges, cos, sin } = this;
    const [c, s] = [Math.cos(eye.yaw), Math.sin(eye.yaw)];
    const ray = { x: eye.x, y: eye.y, dx: c, dy: s };
    for (let k = first; k <= last; k++) {
      ray.dx = c * cos[k] - s * sin[k];
      ray.dy = s * cos[k] + c * sin[k];
      ranges[k] = Math.min(ranges[k], shape.cast(ray));
    }
  }

  private corrupt({ noise, badRays, minRange, maxRange, mirrored }: LidarTruth): void {
    const { ranges, random } = this;
    for (let k = 0; k < ranges.length; k++) {
      if (ranges[k] > maxRange) ranges[k] = Infinity;
      else if (ranges[k] < minRange) ranges[k] = NaN;
      else ranges[k] = Math.abs(ranges[k] + noise * random.normal());
      if (badRays > 0 && random.uniform() < badRays) ranges[k] = NaN;
    }
    // A scan all round starts on the axis, and that ray is its own mirror image.
    if (mirrored) ranges.subarray(this.angleMin === 0 ? 1 : 0).reverse();
  }
}
