import type { Point } from '../../hal/ports.js';
import { Polygon } from '../room/shapes.js';

/** The convex hull of points in the plane, by Andrew's monotone chain. It may be a line or a point. */
export function convexHull(points: readonly Point[]): Polygon {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  if (sorted.length < 3) return new Polygon(sorted);
  return new Polygon([...chain(sorted), ...chain(sorted.toReversed())]);
}

/** The side of the hull that turns left all the way, without its last point. */
function chain(points: readonly Point[]): Point[] {
  const kept: Point[] = [];
  for (const [x, y] of points) {
    while (kept.length >= 2) {
      const [[ax, ay], [bx, by]] = kept.slice(-2);
      if ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) break;
      kept.pop();
    }
    kept.push([x, y]);
  }
  return kept.slice(0, -1);
}
