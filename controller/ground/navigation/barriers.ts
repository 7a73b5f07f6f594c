import type { RobotSpec } from '../../spec.js';
import { clamp, length } from '../../tick/vectors.js';
import type { Body } from './body.js';

/** The worst base that is allowed for: seconds before it acts on a command, and m/s^2 of braking. */
export const DELAY = 0.3;
export const BRAKING = 0.3;
/** Seconds allowed on top, for a tick and the age of what is known. It also damps the approach. */
const SLACK = 0.2;
/** How fast, per second, room that has been overdrawn is won back. */
const RECOVERY = 1.2;
const MAX_BARRIERS = 64;
/** The shares of each retreat that are tried in turn. With none, standing still is always allowed. */
const RETREATS = [1, 0.3, 0];

/** A robot's own position and velocity. */
export type Moving = Readonly<Record<'x' | 'y' | 'vx' | 'vy', number>>;

/** The speed from which the worst base stops within `room`: v (DELAY + SLACK) + v^2 / 2 BRAKING. */
export function safeSpeed(room: number): number {
  if (room <= 0) return RECOVERY * room;
  const late = BRAKING * (DELAY + SLACK);
  return Math.sqrt(late * late + 2 * BRAKING * room) - late;
}

/**
 * Control barrier functions, one for each body and wall nearby, each robot solving its own.
 *
 * A robot with lag tau coasts to rest at p + tau v, and that point moves at exactly the commanded
 * velocity u. So with n the direction of the obstacle and h the room that is left once this robot
 * has coasted and the other has stopped, less the margins, n.u <= safeSpeed(h) keeps h from crossing
 * zero. Standing still always satisfies that, unless the other is coming on and will not steer clear.
 */
export class Barriers {
  count = 0;
  /** Each has four numbers: n, the most speed allowed along n, and the room h. */
  private readonly rows: number[] = [];
  private lag = 0;

  constructor(
    private readonly robot: RobotSpec,
    private readonly self: Moving,
  ) {}

  /** `lag` is this robot's own, in seconds. */
  begin(lag: number): void {
    this.lag = lag;
    this.count = 0;
  }

  addBody(body: Body): void {
    const dx = body.x - this.self.x;
    const dy = body.y - this.self.y;
    const apart = length(dx, dy);
    const nx = apart > 0 ? dx / apart : 1;
    const ny = apart > 0 ? dy / apart : 0;
    const oncoming = Math.max(0, -(nx * body.vx + ny * body.vy));
    const { maxSpeed } = this.robot;
    const spare = this.coast(nx, ny, apart - body.standoff - oncoming * (body.lag + DELAY));
    if (body.avoiding) {
      const room = spare - (oncoming * oncoming) / (2 * BRAKING);
      this.add(nx, ny, safeSpeed(room), room);
    } else if (length(body.vx, body.vy) < maxSpeed) {
      this.add(nx, ny, safeSpeed(spare) - oncoming, spare);
    } else {
      // There is no outrunning it, and trying would keep the robot in its path.
      const room = spare - oncoming * (SLACK + maxSpeed / BRAKING);
      this.add(nx, ny, Math.max(0, safeSpeed(room)), room);
    }
  }

  /** Something that stands still in the direction n, with `spare` metres to the margin from it. */
  addWall(nx: number, ny: number, spare: number): void {
    const room = this.coast(nx, ny, spare);
    this.add(nx, ny, safeSpeed(room), room);
  }

  /** Moves u to the nearest velocity that the barriers allow. Where retreats conflict, they give way. */
  project(u: Float64Array): void {
    const [x, y] = [u[0], u[1]];
    for (const retreat of RETREATS) {
      if (this.solve(u, x, y, retreat) && length(u[0], u[1]) < 2 * this.robot.maxSpeed) return;
    }
    u.fill(0);
  }

  /**
   * The share of u that is safe. The last word, whatever the projection or the drive made of it:
   * when barriers conflict, the robot closes in on none of them.
   */
  safeShare(u: Float64Array): number {
    const { rows } = this;
    let share = 1;
    for (let k = 0; k < 4 * this.count; k += 4) {
      const closing = rows[k] * u[0] + rows[k + 1] * u[1];
      // A graze is let through while the margin is nearly whole, or nothing could slide past.
      const graze = Math.max(0, 0.01 + 0.5 * Math.min(0, rows[k + 3]));
      const allowed = Math.max(0, rows[k + 2]) + graze;
      if (closing * share > allowed) share = allowed / closing;
    }
    return share;
  }

  /**
   * Takes the barriers in turn. If the best velocity so far breaks one, the new best lies on its line,
   * as near to (x, y) as the earlier ones allow. False if they allow none of it.
   */
  private solve(u: Float64Array, x: number, y: number, retreat: number): boolean {
    const { rows } = this;
    const bound = (k: number): number => Math.max(rows[k + 2], retreat * rows[k + 2]);
    u[0] = x;
    u[1] = y;
    for (let k = 0; k < 4 * this.count; k += 4) {
      const nx = rows[k];
      const ny = rows[k + 1];
      if (nx * u[0] + ny * u[1] <= bound(k) + 1e-9) continue;
      let [low, high] = [-Infinity, Infinity];
      for (let j = 0; j < k; j += 4) {
        const slope = nx * rows[j + 1] - ny * rows[j];
        const spare = bound(j) + 1e-12 - bound(k) * (nx * rows[j] + ny * rows[j + 1]);
        if (slope > 0) high = Math.min(high, spare / slope);
        else if (slope < 0) low = Math.max(low, spare / slope);
        else if (spare < 0) return false;
      }
      if (low > high) return false;
      const along = clamp(nx * y - ny * x, low, high);
      u[0] = bound(k) * nx - along * ny;
      u[1] = bound(k) * ny + along * nx;
    }
    return true;
  }

  private coast(nx: number, ny: number, spare: number): number {
    return spare - this.lag * Math.max(0, nx * this.self.vx + ny * this.self.vy);
  }

  private add(nx: number, ny: number, bound: number, room: number): void {
    const { rows, robot } = this;
    if (bound > robot.maxSpeed) return;
    const k = this.count < MAX_BARRIERS ? 4 * this.count++ : this.looserThan(bound);
    if (k < 0) return;
    rows[k] = nx;
    rows[k + 1] = ny;
    rows[k + 2] = Math.max(bound, -robot.maxSpeed);
    rows[k + 3] = room;
  }

  /** Where the loosest barrier is, if it is looser than `bound`. */
  private looserThan(bound: number): number {
    let loosest = 0;
    for (let k = 4; k < 4 * this.count; k += 4) {
      if (this.rows[k + 2] > this.rows[loosest + 2]) loosest = k;
    }
    return this.rows[loosest + 2] > bound ? loosest : -1;
  }
}

/** The distance within which something that stands still can limit a robot's speed. */
export function stoppingDistance({ maxSpeed }: RobotSpec, lag: number): number {
  return maxSpeed * (lag + DELAY + SLACK + maxSpeed / (2 * BRAKING));
}
