/** The leaders' convex hull. This folder runs in the browser as well as in Node. */

export type Point = readonly [number, number];

/** The corners of the hull of points in a plane, counter-clockwise (Andrew's monotone chain). */
export function convexHull(points: readonly Point[]): Point[] {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  if (sorted.length < 3) return sorted;
  const turnsLeft = (a: Point, b: Point, c: Point): boolean =>
    (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const half = (run: Point[]): Point[] => {
    const chain: Point[] = [];
    for (const point of run) {
      while (chain.length > 1 && !turnsLeft(chain.at(-2)!, chain.at(-1)!, point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  return [...half(sorted), ...half(sorted.toReversed())];
}

const MAX_STEPS = 200;

/**
 * Whether a point is within `tolerance` of the hull of `corners`, in any dimension.
 * Gilbert's iteration: x stays in the hull, so |x - point| bounds the distance from above, and
 * the supporting plane across x - point bounds it from below.
 */
export function nearHull(
  point: readonly number[],
  corners: readonly (readonly number[])[],
  tolerance: number,
): boolean {
  const dot = (a: number[], b: number[]): number => a.reduce((sum, v, i) => sum + v * b[i], 0);
  const offsets = corners.map((corner) => point.map((value, i) => corner[i] - value));
  let x = offsets[0];
  for (let step = 0; step < MAX_STEPS; step++) {
    const distance = Math.sqrt(dot(x, x));
    if (distance <= tolerance) return true;
    const support = offsets.reduce((a, b) => (dot(b, x) < dot(a, x) ? b : a));
    if (dot(support, x) > tolerance * distance) return false;
    const way = support.map((value, i) => value - x[i]);
    const share = Math.min(1, -dot(x, way) / dot(way, way));
    x = x.map((value, i) => value + share * way[i]);
  }
  // The bounds have not parted, so it is at the very edge.
  return true;
}
