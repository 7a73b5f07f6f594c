import type { Point } from '../../../../hal/ports.js';
import { BATCH, GridSearch, type Work } from '../../../room/grid-search.js';
import { boxAround, depthIn, overlap, type Box } from '../../../room/polygon.js';
import { length } from '../../../tick/vectors.js';
import { AMPLE, type Obstacles } from '../obstacles.js';

/** The lattice's spacing, and the least room to spare on a route, in metres. */
const STEP = 0.05;
export const PASSABLE = 0.015;
/** The room that a stand-in for a place has, so that noise does not take it away again. */
const STANDING = 0.035;
/** So many metres behind what the lidar shows are likely to be the rest of the same thing. */
const SHADOW = 0.7;
/** A metre with no room to spare costs this many more than one with ample room. */
const CRAMPED = 2;
/** How far a detour may go beyond the robot and its place: by a map, by scans, and round bodies. */
const DETOUR = { map: 40, scans: 7, bodies: 2 };
/** Of places equally near the goal, those on the robot's side are better, by this much a metre. */
const OWN_SIDE = 0.1;

export interface Plan {
  /** The place that was asked for. */
  readonly goal: Point;
  /** From the robot to the goal, or to the nearest free place that can be reached. */
  readonly path: readonly Point[];
  /** Why it ends short of the goal, if so. */
  readonly obstruction?: 'taken' | 'cut off';
}

/**
 * Finds a way to the goal, or else to the nearest free place, inside the hull if there is one.
 *
 * It searches from the place to the robot. If that fails, it has been all over the floor that is cut
 * off with that place, and goes on from the nearest one that it has not been to.
 */
export class Planner {
  private readonly search = new GridSearch();

  constructor(private readonly obstacles: Obstacles) {}

  /** Whether a robot can stand on its goal, near enough. */
  free(x: number, y: number): boolean {
    return this.obstacles.room(x, y) > -PASSABLE;
  }

  *plan(from: Point, goal: Point, hull: readonly Point[]): Work<Plan | undefined> {
    const { obstacles, search } = this;
    if (obstacles.clearance?.blocks(...from)) return undefined;
    const box = this.bounds(from, goal);
    const [roomFrom, roomGoal] = [obstacles.room(...from), obstacles.room(...goal)];
    const free = this.free(...goal);
    // Either end may be tighter than a route should be, and there must be a way out of it.
    const leadsOut = (end: Point, tight: number, x: number, y: number, room: number): boolean =>
      room > tight - PASSABLE && length(x - end[0], y - end[1]) < 3 * STEP - Math.min(0, tight);
    search.reset(box, STEP, (x, y) => {
      const room = obstacles.room(x, y);
      const open =
        room >= PASSABLE ||
        leadsOut(from, roomFrom, x, y, room) ||
        (free && leadsOut(goal, roomGoal, x, y, room));
      return open ? 1 + CRAMPED * (1 - room / AMPLE) ** 2 : Infinity;
    });

    const way = free ? yield* search.find(goal, from) : undefined;
    if (way) return { goal, path: [...way.slice(1).reverse(), goal] };
    const obstruction = free ? 'cut off' : 'taken';
    for (const within of hull.length > 2 ? [hull, undefined] : [undefined]) {
      const area = within ? overlap(box, boxAround(within)) : box;
      for (let place; (place = yield* this.nearestPlace(from, goal, area, within));) {
        const path = yield* search.find(place, from);
        if (path) return { goal, path: [...path.reverse(), this.edge(place, goal)], obstruction };
      }
    }
    return undefined;
  }

  private bounds(from: Point, goal: Point): Box {
    const { clearance, scans } = this.obstacles;
    const detour = clearance ? DETOUR.map : scans ? DETOUR.scans : DETOUR.bodies;
    const box = boxAround([from, goal], detour);
    if (!clearance?.bounds) return box;
    const { left, bottom, right, top } = overlap(box, clearance.bounds);
    return boxAround([from, [left, bottom], [right, top]]);
  }

  private vacant(x: number, y: number): boolean {
    const { obstacles } = this;
    if (Math.min(obstacles.room(x, y), obstacles.roomAmongParked(x, y)) < STANDING) return false;
    const seen = obstacles.scans?.latest?.beyond(x, y, STEP / 2) ?? 0;
    return !(seen < 0 && seen > -SHADOW);
  }

  /** Looks in ever larger squares about the goal, until none can hold a better place. */
  private *nearestPlace(
    from: Point,
    goal: Point,
    { left, bottom, right, top }: Box,
    hull: readonly Point[] | undefined,
  ): Work<Point | undefined> {
    const { step } = this.search;
    const [column, row] = goal.map((value) => Math.round(value / step));
    const [columns, rows] = [
      [Math.ceil(left / step), Math.floor(right / step)],
      [Math.ceil(bottom / step), Math.floor(top / step)],
    ];
    const away = length(goal[0] - from[0], goal[1] - from[1]);
    const widest = Math.max(column - columns[0], columns[1] - column, row - rows[0], rows[1] - row);
    let place: Point | undefined;
    let best = Infinity;
    let looked = 0;
    for (let ring = 0; ring <= widest && (ring - 1) * step * (1 - OWN_SIDE) < best; ring++) {
      for (let v = Math.max(rows[0], row - ring); v <= Math.min(rows[1], row + ring); v++) {
        const whole = Math.abs(v - row) === ring;
        const first = whole ? Math.max(columns[0], column - ring) : column - ring;
        for (let u = first; u <= Math.min(columns[1], column + ring); u += whole ? 1 : 2 * ring) {
          if (++looked % (2 * BATCH) === 0) yield BATCH;
          const x = u * step;
          const y = v * step;
          if (u < columns[0] || this.search.visited(x, y)) continue;
          const nearer = away - length(x - from[0], y - from[1]);
          const score = length(x - goal[0], y - goal[1]) - OWN_SIDE * nearer;
          if (score >= best || (hull && depthIn(hull, x, y) < 0) || !this.vacant(x, y)) continue;
          best = score;
          place = [x, y];
        }
      }
      yield 1;
    }
    return place;
  }

  /** Moves a lattice point towards the goal, as far as there is room and at most to the next one. */
  private edge([x, y]: Point, goal: Point): Point {
    const away = length(goal[0] - x, goal[1] - y) || 1;
    const toward = (metres: number): Point => [
      x + (metres * (goal[0] - x)) / away,
      y + (metres * (goal[1] - y)) / away,
    ];
    let moved = 0;
    while (moved < Math.min(STEP, away) && this.vacant(...toward(moved + STEP / 5))) {
      moved += STEP / 5;
    }
    return toward(moved);
  }
}
