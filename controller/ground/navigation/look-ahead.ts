import { clamp, length } from '../../tick/vectors.js';
import type { Moving } from './barriers.js';
import { HORIZON, type Body } from './body.js';
import type { Obstacles } from './obstacles.js';
import { straying, type Enclosed } from './straying.js';

/**
 * What a velocity costs beside its distance from the wish: for being slower, for the square of the
 * headway lost, for turning left rather than right, and for differing from the last choice. Robots
 * keep right of each other, which turns a crowd into a roundabout, and the headway lets them off it.
 * Others know no such rule, and their line is unsure: a side is kept to.
 */
const REGRET = {
  amongRobots: { slower: 0.4, headway: 1, left: 0.7, change: 0.3 },
  amongOthers: { slower: 0, headway: 0, left: 0, change: 0.85 },
};
/** What a conflict costs, with each kind of obstacle. */
const COST = { robot: 2, unyielding: 12, wall: 2 };
/** A robot that gets nowhere for over `after` seconds minds one with right of way this much more each second. */
const DEFERENCE = { after: 1.5, perSecond: 10 };
/** The most that conflicts with robots of less priority cost, as a share of the wished speed. */
const INSISTENCE = 0.7;
/** Metres of berth beyond the standoff, and the share of its way here by which one that will not yield may stray. */
const BERTH = { metres: 0.04, stray: 0.15 };

/** The velocities that are tried: turns from the wish, in radians, and shares of the top speed. */
const TURNS = [0, 0.17, 0.35, 0.55, 0.8, 1.05, 1.3, 1.57, 1.95, 2.4]
  .flatMap((turn) => (turn > 0 ? [-turn, turn] : [0]))
  .concat(Math.PI)
  .map((turn) => ({ cos: Math.cos(turn), sin: Math.sin(turn) }));
const SHARES = [1, 0.65, 0.3];
/** Seconds for which a velocity must keep off what stands still. A route turns sooner than a robot. */
const WALL_HORIZON = 1.5;
/** Seconds that it looks ahead at a body that makes way for nobody. */
const LONG_HORIZON = 4;
/** The right of way of such a body, and what is lost in handing a right of way on. */
const UNYIELDING = 1e6;
const HANDED_ON = 1e-4;

/** A body as the look-ahead expects it to move, relative to the robot's position. */
interface Encounter {
  readonly body: Body;
  readonly x: number;
  readonly y: number;
  readonly vx: number;
  readonly vy: number;
  /** The distance between centres that counts as a conflict, and the seconds looked ahead. */
  readonly radius: number;
  readonly horizon: number;
  /** Its right of way if that is the greater, and otherwise NaN. */
  readonly precedence: number;
}

/**
 * Chooses the velocity that is nearest to the wish and leads to no conflict in the next few seconds,
 * with robots, people or what stands still.
 *
 * Each robot broadcasts its choice, and expects the others to keep to theirs. A conflict with one of
 * less priority never costs as much as standing, so the first in any jam keeps coming, and the others
 * see it coming and clear its way: the longer they are held up, the further back they will go for it.
 * One that must move for that takes on the priority of the one that it makes way for, so those behind
 * it move too. This only changes the wish, before the barriers judge it, so it cannot cause a contact.
 */
export class LookAhead {
  /** The velocity that it has chosen. */
  readonly choice = new Float64Array(2);
  /** The priority that it acts with, which may be handed on from another. */
  priority = 0;
  private encounters: Encounter[] = [];
  private deference = 1;

  constructor(
    private readonly id: string,
    private readonly topSpeed: number,
    private readonly self: Moving,
    private readonly obstacles: Pick<Obstacles, 'moving' | 'freeDistance'>,
  ) {}

  /**
   * `wish` is known to be clear of what stands still, and the robot has got nowhere for `stalled`
   * seconds. Returns whether the choice differs from the wish.
   */
  choose(wish: Float64Array, priority: number, stalled: number, goal?: Enclosed): boolean {
    const { choice } = this;
    this.priority = priority;
    if (!this.threatened(wish)) {
      choice.set(wish);
      return false;
    }
    this.inherit();
    this.deference = 1 + DEFERENCE.perSecond * Math.max(0, stalled - DEFERENCE.after);
    this.encounters = this.obstacles.moving.flatMap((body) => this.expect(body) ?? []);
    return this.search(wish, straying(this.self, goal));
  }

  private threatened(wish: Float64Array): boolean {
    for (const body of this.obstacles.moving) {
      const encounter = this.expect(body);
      if (encounter && conflict(encounter, wish[0], wish[1]) > 0) return true;
    }
    return false;
  }

  /** Takes on the greatest priority among those that would run into it if it stood. */
  private inherit(): void {
    for (const body of this.obstacles.moving) {
      const encounter = this.expect(body);
      if (!encounter || !(encounter.precedence > this.priority)) continue;
      if (conflict(encounter, 0, 0) > 0) this.priority = encounter.precedence - HANDED_ON;
    }
  }

  private expect(body: Body): Encounter | undefined {
    const { avoiding } = body;
    const x = body.x - this.self.x;
    const y = body.y - this.self.y;
    const theirs = avoiding ? body.priority : UNYIELDING;
    const first = theirs > this.priority || (theirs === this.priority && body.id < this.id);
    const vx = avoiding ? body.intentX : body.vx;
    const vy = avoiding ? body.intentY : body.vy;
    const speed = length(vx, vy);
    const horizon = avoiding ? HORIZON : LONG_HORIZON;
    const apart = length(x, y);
    const stray = avoiding ? 0 : BERTH.stray * Math.min(apart, horizon * speed);
    const berth = body.standoff + BERTH.metres + stray;
    if (apart > berth + horizon * (speed + this.topSpeed)) return undefined;
    const radius = Math.min(berth, apart - 0.01);
    return { body, x, y, vx, vy, radius, horizon, precedence: first ? theirs : NaN };
  }

  private search(wish: Float64Array, strays: (vx: number, vy: number) => number): boolean {
    const { choice, topSpeed, obstacles } = this;
    const [lastX, lastY] = choice;
    const speed = length(wish[0], wish[1]);
    const [alongX, alongY] = speed > 1e-3 ? [wish[0] / speed, wish[1] / speed] : [1, 0];
    const robots = this.encounters.every(({ body }) => body.avoiding);
    const { slower, headway, left, change } = robots ? REGRET.amongRobots : REGRET.amongOthers;
    const regret = (vx: number, vy: number): number =>
      (length(vx - wish[0], vy - wish[1]) +
        slower * Math.max(0, speed - length(vx, vy)) +
        (headway * Math.max(0, speed - alongX * vx - alongY * vy) ** 2) / topSpeed +
        change * length(vx - lastX, vy - lastY) +
        strays(vx, vy) +
        (left * (wish[0] * vy - wish[1] * vx)) / topSpeed) /
      topSpeed;
    const most = (INSISTENCE * speed) / topSpeed;

    choice.set(wish);
    let best = regret(wish[0], wish[1]) + this.danger(wish[0], wish[1], most);
    const standing = regret(0, 0) + this.danger(0, 0, most);
    if (standing < best) [best, choice[0], choice[1]] = [standing, 0, 0];
    for (const { cos, sin } of TURNS) {
      const dx = cos * alongX - sin * alongY;
      const dy = sin * alongX + cos * alongY;
      let free = NaN;
      for (const share of SHARES) {
        const size = share * topSpeed;
        let cost = regret(size * dx, size * dy);
        if (cost < best) cost += this.danger(size * dx, size * dy, most);
        if (cost >= best) continue;
        if (Number.isNaN(free)) free = obstacles.freeDistance(dx, dy, topSpeed * WALL_HORIZON);
        cost += COST.wall * Math.max(0, 1 - free / (size * WALL_HORIZON));
        if (cost >= best) continue;
        best = cost;
        choice[0] = size * dx;
        choice[1] = size * dy;
      }
    }
    return choice[0] !== wish[0] || choice[1] !== wish[1];
  }

  /** Conflicts with those that must make way cost `most` at most. */
  private danger(vx: number, vy: number, most: number): number {
    let hard = 0;
    let soft = 0;
    for (const encounter of this.encounters) {
      const weight = encounter.body.avoiding ? COST.robot : COST.unyielding;
      const cost = weight * conflict(encounter, vx, vy);
      if (Number.isNaN(encounter.precedence)) soft += cost;
      else hard += encounter.body.avoiding ? this.deference * cost : cost;
    }
    return hard + (most * soft) / (most + soft || 1);
  }
}

/** 0 if the velocity keeps clear of the body. The sooner and deeper the conflict, the more. */
function conflict(encounter: Encounter, vx: number, vy: number): number {
  const { x, y, radius, horizon } = encounter;
  const closeX = vx - encounter.vx;
  const closeY = vy - encounter.vy;
  const closing = x * closeX + y * closeY;
  if (closing <= 0) return 0;
  const squared = closeX * closeX + closeY * closeY;
  const nearestAt = Math.min(horizon, closing / squared);
  const miss = length(x - nearestAt * closeX, y - nearestAt * closeY);
  const depth = (radius - miss) / encounter.body.standoff;
  if (depth <= 0) return 0;
  const outside = x * x + y * y - radius * radius;
  const meetsAt = (closing - Math.sqrt(closing * closing - squared * outside)) / squared;
  return clamp(1 - meetsAt / horizon, 0, 1) * (Math.min(0.3, 4 * depth) + 0.7 * depth);
}
