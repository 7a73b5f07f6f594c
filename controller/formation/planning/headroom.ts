import type { Frame, Point } from '../../../hal/ports.js';
import type { Clearance } from '../../room/clearance.js';
import { length } from '../../tick/vectors.js';
import type { Shape } from '../shape.js';

/** The turns that are told apart: every 5 degrees. */
export const TURNS = 72;
export const TURN_STEP = (2 * Math.PI) / TURNS;
/** A ray advances by at least this many metres, or it would crawl along a wall. */
const LEAST_STRIDE = 0.04;
const MOST_RAYS = 8 * TURNS;

/**
 * The largest scale, up to 1, at which a formation fits at a place. Rays from the pivot find how
 * far the floor is free of padded walls. The hull is convex, so it fits where it is within them all.
 */
export class Headroom {
  /** About what one answer costs, in cells of a grid search. */
  readonly work: number;
  /** From the pivot to the outline, along each ray. */
  private readonly outline: Float64Array;

  constructor(
    readonly shape: Shape,
    readonly clearance: Clearance,
  ) {
    // No post, once padded, can stand between two rays.
    const needed = Math.ceil((TURN_STEP * shape.radius) / shape.padding);
    this.outline = outlineOf(shape.hull, Math.min(MOST_RAYS, TURNS * Math.max(1, needed)));
    this.work = this.outline.length / 2;
  }

  /** At the frame's position and turn; 0 if even the pivot is too near a wall. */
  at({ x, y, turn }: Frame, padding = this.shape.padding): number {
    const { outline } = this;
    const near = this.clearance.at(x, y) - padding;
    if (near < 0) return 0;
    let scale = 1;
    for (let ray = 0; ray < outline.length; ray++) {
      const wanted = scale * outline[ray];
      if (wanted <= near) continue;
      const angle = turn + (2 * Math.PI * ray) / outline.length;
      scale = this.free([x, y], angle, near, wanted, padding) / outline[ray];
    }
    return scale;
  }

  /** For every turn at once, from one set of rays. */
  byTurn(pivot: Point): Float64Array {
    const { outline, shape } = this;
    const rays = outline.length;
    const near = this.clearance.at(...pivot) - shape.padding;
    const scales = new Float64Array(TURNS).fill(near < 0 ? 0 : 1);
    if (near < 0) return scales;
    for (let ray = 0; ray < rays; ray++) {
      const free = this.free(pivot, (2 * Math.PI * ray) / rays, near, shape.radius, shape.padding);
      if (free >= shape.radius) continue;
      for (let turn = 0; turn < TURNS; turn++) {
        const reach = outline[(ray - (turn * rays) / TURNS + rays) % rays];
        if (free < scales[turn] * reach) scales[turn] = free / reach;
      }
    }
    return scales;
  }

  /** How far a ray is free, up to `most`, given that it is free as far as `known`. */
  private free([x, y]: Point, angle: number, known: number, most: number, padding: number): number {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let reach = known; reach < most;) {
      const next = Math.min(reach + LEAST_STRIDE, most);
      const spare = this.clearance.at(x + next * cos, y + next * sin) - padding;
      if (spare < 0) return Math.max(reach, next + spare);
      reach = next + spare;
    }
    return most;
  }
}

function outlineOf(hull: readonly Point[], rays: number): Float64Array {
  const outline = new Float64Array(rays);
  hull.forEach(([x, y], i) => {
    const [nextX, nextY] = hull[(i + 1) % hull.length];
    const [dx, dy] = [nextX - x, nextY - y];
    for (let ray = 0; ray < rays; ray++) {
      const [cos, sin] = [
        Math.cos((2 * Math.PI * ray) / rays),
        Math.sin((2 * Math.PI * ray) / rays),
      ];
      const crossing = cos * dy - sin * dx;
      const along = (x * sin - y * cos) / crossing;
      if (Math.abs(crossing) < 1e-9 || along < 0 || along > 1) continue;
      outline[ray] = Math.max(outline[ray], (x * dy - y * dx) / crossing);
    }
    // A corner would otherwise slip between two rays.
    const nearest = (Math.round((Math.atan2(y, x) * rays) / (2 * Math.PI)) + rays) % rays;
    outline[nearest] = Math.max(outline[nearest], length(x, y));
  });
  return outline;
}
