import type { Point, Scan } from '../../../../hal/ports.js';
import type { LidarSpec, RobotSpec } from '../../../spec.js';
import { clamp, length, wrap } from '../../../tick/vectors.js';
import type { Body } from '../body.js';
import { Bystanders } from './bystanders.js';
import { ScanMemory } from './memory.js';
import { PlacedScan, type Pose } from './placed-scan.js';
import { surfacesOf } from './surfaces.js';
import type { Walker } from './walker.js';
import { Walkers } from './walkers.js';

/** Seconds of poses that are kept to place late scans by. */
const HISTORY = 1.5;
/** The scans in which a walker's speed shows. */
const WATCHING = 3;
/** A pose that moves by this much more than the base can, in metres or radians, has been found anew. */
const JUMP = 0.2;
/** A hit this near a body's outline, in metres, is that body. */
const OUTLINE = 0.08;
/** Directions in each of which the nearest hit is reported. */
const SECTORS = 32;

/** What a robot makes of its lidar: the last scan, what stands still, and what walks. */
export class Scans {
  latest: PlacedScan | undefined;
  readonly memory = new ScanMemory();
  /** Whether the lidar sees behind the robot. */
  allRound = true;
  private readonly detector = new Walkers();
  private readonly bystanders = new Bystanders();
  private readonly reach = { metres: 0 };
  private waiting: Scan | undefined;
  private readonly poses: (Pose & { readonly time: number })[] = [];
  private readonly sectors = new Float64Array(3 * SECTORS);

  constructor(
    private readonly lidar: LidarSpec,
    private readonly robot: RobotSpec,
  ) {}

  get walkers(): Walker[] {
    return this.detector.all.filter(({ confirmed }) => confirmed);
  }

  /** With those that may yet turn out to be noise. */
  get movers(): readonly Walker[] {
    return this.detector.all;
  }

  /** Whether it has had its pose for too few scans to know what walks. */
  get unready(): boolean {
    const { poses } = this;
    const span = (poses.at(-1)?.time ?? NaN) - (poses.at(0)?.time ?? NaN);
    return span < Math.min(WATCHING / this.lidar.rate, HISTORY / 2);
  }

  /** Of several in one tick, the newest counts. */
  take(scan: Scan): void {
    const { time, angleMin, angleStep, timeStep = 0, ranges } = scan;
    if (!Number.isFinite(time + angleMin + timeStep + angleStep + 1 / angleStep)) return;
    if (ranges.length === 0 || time <= (this.waiting?.time ?? -Infinity)) return;
    this.waiting = { ...scan, ranges: ranges.slice() };
    this.allRound = Math.abs(angleStep) * ranges.length > 5.5;
  }

  /** `pose` is undefined while it is unknown. Hits on the `robots` are not remembered. */
  update(now: number, pose: Pose | undefined, robots: readonly Body[]): void {
    const { poses, waiting } = this;
    this.waiting = undefined;
    if (!pose || this.jumped(now, pose)) {
      poses.length = 0;
      this.latest = undefined;
      this.memory.clear();
      this.detector.clear();
      this.bystanders.clear();
    }
    if (!pose) return;
    poses.push({ time: now, x: pose.x, y: pose.y, heading: pose.heading });
    while (now - poses[0].time > HISTORY) poses.shift();
    if (waiting && now - waiting.time <= HISTORY) this.absorb(waiting, now, robots);
    for (const walker of this.detector.all) walker.advance(now);
  }

  /** Calls `wall` with the direction and distance of the nearest hit on each side, within `reach`. */
  around(
    x: number,
    y: number,
    reach: number,
    wall: (nx: number, ny: number, distance: number) => void,
  ): void {
    const sectors = this.sectors.fill(reach);
    const visit = (points: ArrayLike<number>, end: number): void => {
      for (let k = 0; k < end; k += 2) {
        const dx = points[k] - x;
        const dy = points[k + 1] - y;
        if (dx * dx + dy * dy >= reach * reach) continue;
        const apart = length(dx, dy);
        const at = 3 * (Math.floor(SECTORS * (1 + Math.atan2(dy, dx) / (2 * Math.PI))) % SECTORS);
        if (apart > 0 && apart < sectors[at]) sectors.set([apart, dx / apart, dy / apart], at);
      }
    };
    if (this.latest) visit(this.latest.points, this.latest.points.length);
    this.memory.near(x, y, reach, visit);
    for (let at = 0; at < sectors.length; at += 3) {
      if (sectors[at] < reach) wall(sectors[at + 1], sectors[at + 2], sectors[at]);
    }
  }

  private absorb(reading: Scan, now: number, robots: readonly Body[]): void {
    const { lidar, memory } = this;
    const scan = new PlacedScan(
      reading,
      (time) => this.poseAt(time),
      lidar,
      this.robot.radius,
      this.reach,
    );
    if (scan.time <= (this.latest?.time ?? -Infinity)) return;
    this.latest = scan;
    const inRange = robots.filter(
      ({ x, y }) => length(x - scan.x, y - scan.y) < lidar.maxRange + 1,
    );
    const onRobot = among(inRange, now - scan.time);
    const hits: Point[] = [];
    for (let k = 0; k < scan.points.length; k += 2) {
      if (!onRobot(scan.points[k], scan.points[k + 1])) {
        hits.push([scan.points[k], scan.points[k + 1]]);
      }
    }
    const surfaces = surfacesOf(hits);
    this.detector.update(scan, surfaces);
    const onWalker = among(this.walkers, 0);
    const halted = this.walkers.filter(({ settling }) => settling).map(({ x, y }): Point => [x, y]);
    const walking = among(
      this.walkers.filter(({ settling }) => !settling),
      0,
    );
    const still = surfaces.filter(([[x, y]]) => !walking(x, y));
    this.bystanders.update(scan, still, halted);
    memory.forget(scan, this.reach.metres, onRobot);
    for (const hit of hits) if (!onWalker(hit[0], hit[1])) memory.add(hit[0], hit[1], scan.time);
    for (const [x, y] of this.bystanders.outlines) memory.add(x, y, scan.time);
  }

  private jumped(now: number, pose: Pose): boolean {
    const last = this.poses.at(-1);
    if (!last) return false;
    const span = now - last.time;
    return (
      length(pose.x - last.x, pose.y - last.y) > JUMP + span * this.robot.maxSpeed ||
      Math.abs(wrap(pose.heading - last.heading)) > JUMP + span * this.robot.maxTurnRate
    );
  }

  private poseAt(time: number): Pose {
    const { poses } = this;
    const index = poses.findLastIndex((pose) => pose.time <= time);
    const before = poses[Math.max(0, index)];
    const after = poses[Math.min(index + 1, poses.length - 1)];
    const share = clamp((time - before.time) / (after.time - before.time || 1), 0, 1);
    return {
      x: before.x + share * (after.x - before.x),
      y: before.y + share * (after.y - before.y),
      heading: before.heading + share * wrap(after.heading - before.heading),
    };
  }
}

/** The test of whether a point was on one of these bodies, so many seconds ago. */
function among(bodies: readonly Body[], age: number): (x: number, y: number) => boolean {
  const discs: number[] = [];
  for (const { x, y, vx, vy, radius } of bodies) {
    discs.push(x - age * vx, y - age * vy, (radius + OUTLINE) ** 2);
  }
  return (x, y) => {
    for (let k = 0; k < discs.length; k += 3) {
      if ((discs[k] - x) ** 2 + (discs[k + 1] - y) ** 2 < discs[k + 2]) return true;
    }
    return false;
  };
}
