import { Clearance } from '../../room/clearance.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import { stoppingDistance, type Barriers } from './barriers.js';
import { LEADING, type Body } from './body.js';
import type { Pose } from './scans/placed-scan.js';
import { Scans } from './scans/scans.js';
import type { Walker } from './scans/walker.js';
import { SIGMAS, type Surroundings } from './surroundings.js';

/** Room to spare beyond this many metres makes no difference to anything. */
export const AMPLE = 0.2;
/** Metres kept from a scan's hits on top of the margin, for its noise and the pose's since. */
const SCAN_NOISE = 0.025;
/** Seconds after which a body that is still, and makes way for nobody, is planned round. */
export const FIXED = 2;
/** Seconds over which the pose's uncertainty is smoothed, so that a passage does not flicker. */
const SMOOTHING = 1;
/** A robot that stays still takes this one's place if their standoff overlaps it by this, in metres. */
const OVERLAP = 0.04;

type Located = Pose & Readonly<Record<'vx' | 'vy' | 'sigma', number>>;

/** Whether a robot that stands will not make way for a follower whose place is (x, y): it leads, or has taken that place. */
function holdsGround(body: Body, x: number, y: number): boolean {
  if (body.priority >= LEADING) return true;
  return body.priority >= 0 && length(body.x - x, body.y - y) < body.standoff - OVERLAP;
}

/**
 * All that is in a robot's way, from the room, its scans and the bodies that it knows of. What stands
 * still makes up one field of spare room; the rest are `moving` bodies.
 */
export class Obstacles {
  readonly scans: Scans | undefined;
  readonly clearance: Clearance | undefined;
  readonly moving: Body[] = [];
  /** The pose's standard deviation, smoothed. */
  sigma = NaN;
  private readonly fixed: Body[] = [];
  private walkers: readonly Walker[] = [];
  private readonly own: number;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: Located,
    private readonly surroundings: Pick<Surroundings, 'bodies' | 'tracks'>,
  ) {
    this.scans = spec.lidar && new Scans(spec.lidar, spec.robot);
    this.clearance = spec.room && Clearance.of(spec.room);
    this.own = spec.robot.radius + spec.safety.margin;
  }

  /** Whether nothing stands still anywhere that it knows of. */
  get none(): boolean {
    return !this.clearance && this.fixed.length === 0 && (this.scans?.memory.empty ?? true);
  }

  /** Each tick, whether it drives or not. */
  look(now: number, confident: boolean): void {
    const { scans } = this;
    if (!scans) return;
    const robots = this.surroundings.tracks.filter(({ placed }) => placed);
    scans.update(now, confident ? this.pose : undefined, robots);
    this.walkers = scans.walkers;
    for (const walker of this.walkers) walker.standoff = this.own + SCAN_NOISE + walker.radius;
  }

  /** Sorts the bodies into fixed and moving, for a robot whose place is (x, y). If it `leads`, all that can will give that up. */
  sort(x: number, y: number, leads = false): void {
    const { moving, fixed, pose } = this;
    this.sigma += (pose.sigma - this.sigma) / Math.max(1, SMOOTHING * this.spec.rate);
    if (!Number.isFinite(this.sigma)) this.sigma = pose.sigma;
    moving.length = fixed.length = 0;
    for (const body of this.surroundings.bodies) {
      const stays =
        body.stillFor > FIXED && (!body.avoiding || (!leads && holdsGround(body, x, y)));
      (stays ? fixed : moving).push(body);
    }
    for (const walker of this.walkers) moving.push(walker);
  }

  /** The metres that the robot would have to spare at a point, past all margins; at most AMPLE. */
  room(x: number, y: number): number {
    const { clearance, scans } = this;
    let least = AMPLE;
    if (clearance) least = Math.min(least, clearance.at(x, y) - this.own - SIGMAS * this.sigma);
    if (scans) {
      const kept = this.own + SCAN_NOISE;
      least = Math.min(least, scans.memory.distance(x, y, kept + AMPLE) - kept);
    }
    for (const body of this.fixed) {
      least = Math.min(least, length(body.x - x, body.y - y) - body.standoff);
    }
    return least;
  }

  /** The same from robots that are parked. They make way for one that passes, but then come back. */
  roomAmongParked(x: number, y: number): number {
    let least = AMPLE;
    for (const body of this.moving) {
      const parked = body.priority <= 0 || body.priority === LEADING;
      if (!body.avoiding || !parked || body.stillFor < FIXED) continue;
      least = Math.min(least, length(body.x - x, body.y - y) - body.standoff);
    }
    return least;
  }

  /** How far the robot can go along a direction, up to `reach`, with no less room than it has or none. */
  freeDistance(dx: number, dy: number, reach: number): number {
    if (this.none) return reach;
    const { x, y } = this.pose;
    let room = this.room(x, y);
    const least = Math.min(0, room) - 0.005;
    for (let along = 0; along < reach;) {
      const next = along + Math.max(0.04, room - least);
      room = this.room(x + next * dx, y + next * dy);
      if (room < least) return Math.min(along, reach);
      along = next;
    }
    return reach;
  }

  /** Names the obstacle that leaves the least room at a point. */
  nearestTo(x: number, y: number): string {
    const { clearance, scans } = this;
    const gaps: (readonly [number, string])[] = [
      [clearance?.at(x, y) ?? Infinity, 'a wall, a keep-out zone or the fence'],
      [scans?.memory.distance(x, y, 1) ?? Infinity, 'something that its lidar shows'],
      ...[...this.fixed, ...this.moving].map(
        (body) =>
          [length(body.x - x, body.y - y) - body.radius, body.id || 'a body with no name'] as const,
      ),
    ];
    const [gap, name] = gaps.reduce((a, b) => (b[0] < a[0] ? b : a));
    return gap < 1 ? name : 'nothing that it knows of';
  }

  /** Raises a barrier against everything near. These go by the pose as it is now, unsmoothed. */
  raise(barriers: Barriers, lag: number): void {
    const { pose, own, clearance, scans } = this;
    const { robot } = this.spec;
    barriers.begin(lag);
    for (const body of this.moving) barriers.addBody(body);
    for (const body of this.fixed) barriers.addBody(body);
    if (clearance) {
      const kept = own + SIGMAS * pose.sigma;
      const reach = kept + stoppingDistance(robot, lag);
      clearance.around(pose.x, pose.y, kept, reach, (nx, ny, distance) =>
        barriers.addWall(nx, ny, distance - kept),
      );
    }
    if (scans) {
      const kept = own + SCAN_NOISE;
      scans.around(pose.x, pose.y, kept + stoppingDistance(robot, lag), (nx, ny, distance) =>
        barriers.addWall(nx, ny, distance - kept),
      );
    }
  }

  /** Whether it must stand for somebody who walks faster than it drives, or until it would know of one. */
  halting(intent: Float64Array, lag: number): boolean {
    const { radius, maxSpeed } = this.spec.robot;
    if (this.scans?.unready) return true;
    return !!this.scans?.movers.some(
      (walker) => walker.outruns(maxSpeed) && walker.halts(this.pose, intent, radius, lag),
    );
  }
}
