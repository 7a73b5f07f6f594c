import type { Point } from '../../../../hal/ports.js';
import { advance, type Work } from '../../../room/grid-search.js';
import { convexHull } from '../../../room/polygon.js';
import { length } from '../../../tick/vectors.js';
import type { Obstacles } from '../obstacles.js';
import { PASSABLE, Planner, type Plan } from './planner.js';

/** Lattice cells that a second may be spent on, and the most in one tick. */
const BUDGET = { perSecond: 12_000, perTick: 600 };
/** The room that a straight line keeps, in metres, and how steeply it gains that from a tight end. */
const COMFORT = { room: 0.08, slope: 0.2 };
/** Points of the path that it steers ahead by, at most, and that it checks in each tick. */
const AHEAD = 24;
const CHECKED = 20;
/** Seconds between plans: when the last is of no use, and when there may be a better one. */
const REPLAN = { needed: 0.25, hopeful: 2 };

/** The way to a robot's place: straight if that is clear, and otherwise by a plan. */
export class Route {
  /** `planning` and `no way` leave it with nowhere to steer. */
  state: 'straight' | 'planned' | 'planning' | 'no way' = 'straight';
  plan: Plan | undefined;
  /** The point to steer at, and the metres to go in all. */
  x = 0;
  y = 0;
  remaining = 0;
  private planner: Planner | undefined;
  private work: Work<Plan | undefined> | undefined;
  private failed = false;
  private blocked = false;
  private begunAt = -Infinity;
  private endedAt = -Infinity;
  /** The metres from each point of the path to its end; the nearest point; the next to check. */
  private rest: number[] = [];
  private at = 0;
  private checked = 0;
  private readonly budget: number;

  constructor(
    private readonly obstacles: Obstacles,
    private readonly self: Readonly<Record<'x' | 'y', number>>,
    rate: number,
  ) {
    this.budget = Math.min(BUDGET.perTick, BUDGET.perSecond / rate);
  }

  /** (x, y) is the goal. `hull` gives points whose hull a stand-in for it should be inside. */
  update(now: number, x: number, y: number, hull?: () => readonly Point[]): void {
    const { self, obstacles } = this;
    if (obstacles.none || (obstacles.room(x, y) > -PASSABLE && this.sees(x, y))) {
      this.plan = this.work = undefined;
      this.failed = false;
      this.state = 'straight';
      this.x = x;
      this.y = y;
      this.remaining = length(x - self.x, y - self.y);
      return;
    }
    if (!this.work && this.due(now, x, y)) {
      this.planner ??= new Planner(obstacles);
      this.work = this.planner.plan([self.x, self.y], [x, y], convexHull(hull?.() ?? []));
      this.begunAt = now;
    }
    const done = this.work && advance(this.work, this.budget);
    if (done) this.consider(done.value, now);
    if (this.plan && this.follow(this.plan.path)) this.state = 'planned';
    else this.state = this.failed ? 'no way' : 'planning';
    if (!this.plan) this.remaining = length(x - self.x, y - self.y);
  }

  /** What is left of the path, at every fourth point. */
  ahead(): Point[] {
    const path = this.plan?.path.slice(this.at) ?? [];
    return path.filter((_, i) => i % 4 === 0 || i === path.length - 1);
  }

  private due(now: number, x: number, y: number): boolean {
    const needed = this.plan ? this.blocked || this.outdated(this.plan, x, y) : !this.failed;
    // A long search is followed by a long pause, so hoping takes a quarter of the budget at most.
    const hopeful = Math.max(REPLAN.hopeful, 3 * (this.endedAt - this.begunAt));
    return now - this.endedAt >= (needed ? REPLAN.needed : hopeful);
  }

  private outdated({ goal }: Plan, x: number, y: number): boolean {
    const away = length(x - this.self.x, y - this.self.y);
    return length(x - goal[0], y - goal[1]) > 0.03 + 0.1 * away;
  }

  /** A plan that still serves is kept unless the new one is clearly better, or the robot would dither. */
  private consider(plan: Plan | undefined, now: number): void {
    const old = this.plan;
    this.work = undefined;
    this.endedAt = now;
    this.failed = !plan;
    const rest = plan ? lengthsToEnd(plan.path) : [];
    if (plan && old && !this.blocked && !this.outdated(old, ...plan.goal)) {
      const gain = shortfall(old) - shortfall(plan);
      const shorter = gain > -0.05 && rest[0] < 0.85 * this.remaining - 0.1;
      if (gain < 0.05 && !shorter) return;
    }
    this.plan = plan;
    this.rest = rest;
    this.at = this.checked = 0;
    this.blocked = false;
  }

  /** Steers at the farthest point in sight. False if it has lost sight of the path. */
  private follow(path: readonly Point[]): boolean {
    const { self } = this;
    const to = (i: number): number => length(path[i][0] - self.x, path[i][1] - self.y);
    this.check(path);
    const farthest = Math.min(path.length - 1, this.at + AHEAD);
    let target = farthest;
    while (target > this.at && !this.sees(...path[target])) target = Math.max(this.at, target - 3);
    if (target === this.at) {
      // In a tight spot nothing is in comfortable sight, and the path itself is the best there is.
      target = Math.min(farthest, this.at + 2);
      if (!this.sees(...path[target], 0)) {
        this.blocked = true;
        return false;
      }
    }
    for (let i = this.at + 1; i <= target; i++) if (to(i) <= to(this.at)) this.at = i;
    [this.x, this.y] = path[target];
    this.remaining = to(target) + this.rest[target];
    return true;
  }

  /** Looks over a few more points of the path for something new in the way. */
  private check(path: readonly Point[]): void {
    const { obstacles } = this;
    const end = path[path.length - 1];
    const least = Math.min(0, obstacles.room(this.self.x, this.self.y)) - 2 * PASSABLE;
    for (let k = 0; k < CHECKED && k < path.length - this.at; k++) {
      if (++this.checked >= path.length || this.checked < this.at) this.checked = this.at;
      this.blocked ||= obstacles.room(...path[this.checked]) < least;
    }
    if (this.plan?.obstruction) this.blocked ||= obstacles.roomAmongParked(...end) < -2 * PASSABLE;
  }

  /** Whether the straight line to a point keeps the room that its ends allow, up to `comfort`. */
  private sees(x: number, y: number, comfort = COMFORT.room): boolean {
    const { self, obstacles } = this;
    const far = length(x - self.x, y - self.y);
    const [here, there] = [obstacles.room(self.x, self.y), obstacles.room(x, y)];
    if (there < Math.min(0, here) - 2 * PASSABLE) return false;
    const slope = comfort > 0 ? COMFORT.slope : 0;
    for (let along = 0, room = here; ;) {
      along += Math.max(0.04, room - comfort);
      if (along >= far) return true;
      const share = along / far;
      room = obstacles.room(self.x + share * (x - self.x), self.y + share * (y - self.y));
      const wanted = Math.min(comfort, here + slope * along, there + slope * (far - along));
      if (room < wanted - PASSABLE) return false;
    }
  }
}

/** How far from its goal a plan ends. */
export function shortfall({ goal, path }: Plan): number {
  const [x, y] = path[path.length - 1];
  return length(goal[0] - x, goal[1] - y);
}

function lengthsToEnd(path: readonly Point[]): number[] {
  const rest = path.map(() => 0);
  for (let i = path.length - 2; i >= 0; i--) {
    rest[i] = rest[i + 1] + length(path[i + 1][0] - path[i][0], path[i + 1][1] - path[i][1]);
  }
  return rest;
}
