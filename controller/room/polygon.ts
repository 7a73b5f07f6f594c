import type { Point } from '../../hal/ports.js';
import { clamp, length } from '../tick/vectors.js';

/** The point of the segment from a to b that is nearest to (x, y). */
export function nearestOnSegment(a: Point, b: Point, x: number, y: number): Point {
  const dx = b[0] - a[0];
  const dy = b[1] - a[1];
  const along = clamp(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return [a[0] + along * dx, a[1] + along * dy];
}

/** The distance to a polygon's outline: positive inside it, by the even-odd rule, and negative outside. */
export function depthIn(polygon: readonly Point[], x: number, y: number): number {
  let least = Infinity;
  let inside = false;
  for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
    const a = polygon[j];
    const b = polygon[i];
    const nearest = nearestOnSegment(a, b, x, y);
    least = Math.min(least, length(nearest[0] - x, nearest[1] - y));
    if (a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) {
      inside = !inside;
    }
  }
  return inside ? least : -least;
}

/** The corners of the points' convex hull, counter-clockwise, by the monotone chain. */
export function convexHull(points: readonly Point[]): Point[] {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  if (sorted.length < 3) return sorted;
  const chain = (from: readonly Point[]): Point[] => {
    const kept: Point[] = [];
    for (const p of from) {
      while (kept.length > 1) {
        const [a, b] = kept.slice(-2);
        if ((b[0] - a[0]) * (p[1] - a[1]) > (b[1] - a[1]) * (p[0] - a[0])) break;
        kept.pop();
      }
      kept.push(p);
    }
    return kept.slice(0, -1);
  };
  return [...chain(sorted), ...chain(sorted.toReversed())];
}

/** A rectangle along the fleet's axes. */
export interface Box {
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
  readonly top: number;
}

export function boxAround(points: readonly Point[], margin = 0): Box {
  let left = Infinity;
  let bottom = Infinity;
  let right = -Infinity;
  let top = -Infinity;
  for (const point of points) {
    const x = point[0];
    const y = point[1];
    left = Math.min(left, x - margin);
    bottom = Math.min(bottom, y - margin);
    right = Math.max(right, x + margin);
    top = Math.max(top, y + margin);
  }
  return { left, bottom, right, top };
}

export function overlap(a: Box, b: Box): Box {
  return {
    left: Math.max(a.left, b.left),
    bottom: Math.max(a.bottom, b.bottom),
    right: Math.min(a.right, b.right),
    top: Math.min(a.top, b.top),
  };
}
