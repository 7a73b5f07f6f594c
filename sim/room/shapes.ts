import { clamp, length } from '../../controller/tick/vectors.js';
import type { Point } from '../../hal/ports.js';

/** From (x, y) along the unit vector (dx, dy). */
export interface Ray {
  readonly x: number;
  readonly y: number;
  readonly dx: number;
  readonly dy: number;
}

/** An outline on the floor. */
export interface Shape {
  /** A circle that holds it. */
  readonly centre: ArrayLike<number>;
  readonly radius: number;
  /** The distance along a ray to its edge; Infinity for a miss. */
  cast(ray: Ray): number;
  /** The distance from a point to its edge; below 0 inside. */
  distance(x: number, y: number): number;
}

/** 0 for a ray that starts inside the disc. */
export function castAtDisc(ray: Ray, x: number, y: number, radius: number): number {
  const along = (x - ray.x) * ray.dx + (y - ray.y) * ray.dy;
  const across = (y - ray.y) * ray.dx - (x - ray.x) * ray.dy;
  if (!(Math.abs(across) < radius)) return Infinity;
  const halfChord = Math.sqrt(radius ** 2 - across ** 2);
  return along + halfChord < 0 ? Infinity : Math.max(0, along - halfChord);
}

export class Disc implements Shape {
  constructor(
    readonly centre: ArrayLike<number>,
    readonly radius: number,
  ) {}

  cast(ray: Ray): number {
    return castAtDisc(ray, this.centre[0], this.centre[1], this.radius);
  }

  distance(x: number, y: number): number {
    return length(x - this.centre[0], y - this.centre[1]) - this.radius;
  }
}

/** Convex or not, with its corners in either order. */
export class Polygon implements Shape {
  readonly centre: Point;
  readonly radius: number;
  /** Each from (x, y) to (x + dx, y + dy). */
  private readonly edges: readonly Ray[];

  constructor(corners: readonly Point[]) {
    const mean = (axis: number): number =>
      corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
    const [cx, cy] = (this.centre = [mean(0), mean(1)]);
    this.radius = corners.reduce((most, [x, y]) => Math.max(most, length(x - cx, y - cy)), 0);
    this.edges = corners.map(([x, y], i) => {
      const next = corners[(i + 1) % corners.length];
      return { x, y, dx: next[0] - x, dy: next[1] - y };
    });
  }

  cast(ray: Ray): number {
    let nearest = Infinity;
    for (const edge of this.edges) {
      const x = edge.x - ray.x;
      const y = edge.y - ray.y;
      const cross = ray.dx * edge.dy - ray.dy * edge.dx;
      const along = (x * edge.dy - y * edge.dx) / cross;
      const share = (x * ray.dy - y * ray.dx) / cross;
      if (along >= 0 && along < nearest && share >= 0 && share <= 1) nearest = along;
    }
    return nearest;
  }

  distance(x: number, y: number): number {
    let nearest = Infinity;
    let inside = false;
    for (const edge of this.edges) {
      const px = x - edge.x;
      const py = y - edge.y;
      const share = clamp((px * edge.dx + py * edge.dy) / (edge.dx ** 2 + edge.dy ** 2) || 0, 0, 1);
      nearest = Math.min(nearest, length(px - share * edge.dx, py - share * edge.dy));
      // The even-odd rule, on a ray towards +x.
      if (py < 0 !== py < edge.dy && px < (edge.dx * py) / edge.dy) inside = !inside;
    }
    return inside ? -nearest : nearest;
  }
}
