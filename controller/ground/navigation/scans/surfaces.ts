import type { Point } from '../../../../hal/ports.js';
import { boxAround } from '../../../room/polygon.js';
import { length } from '../../../tick/vectors.js';

/** Hits in turn are one surface while they are within so many metres. */
const JOINED = 0.2;

export const apart = (a: Point, b: Point): number => length(a[0] - b[0], a[1] - b[1]);

/** The middle of the points' extent. Their mean would lean to the nearer leg, which takes more rays. */
export function middle(points: readonly Point[]): Point {
  const { left, bottom, right, top } = boxAround(points);
  return [(left + right) / 2, (bottom + top) / 2];
}

/** Splits a scan's hits, which are in the order of the rays. One surface may cross the scan's seam. */
export function surfacesOf(hits: readonly Point[]): Point[][] {
  const surfaces: Point[][] = [];
  for (let start = 0, end = 1; start < hits.length; end++) {
    if (end < hits.length && apart(hits[end - 1], hits[end]) < JOINED) continue;
    surfaces.push(hits.slice(start, end));
    start = end;
  }
  if (surfaces.length > 1 && apart(hits[hits.length - 1], hits[0]) < JOINED) {
    surfaces[0] = (surfaces.pop() ?? []).concat(surfaces[0]);
  }
  return surfaces;
}
