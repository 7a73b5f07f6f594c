/** Finds round bodies of known sizes in a laser scan. */
import type { LaserScan } from '../client/messages.js';

/** Metres of range noise allowed for. A TurtleBot's lidar has one to two centimetres. */
const NOISE = 0.02;

export interface Disc {
  readonly x: number;
  readonly y: number;
  /** The index of its middle ray, which says when it was seen. */
  readonly ray: number;
}

interface Hit {
  readonly ray: number;
  readonly range: number;
  readonly x: number;
  readonly y: number;
}

function hitsOf(scan: LaserScan): Hit[] {
  const hits: Hit[] = [];
  const farthest = scan.range_max > 0 ? scan.range_max : Number.MAX_VALUE;
  for (let ray = 0; ray < scan.ranges.length; ray++) {
    const range = scan.ranges[ray];
    // A TurtleBot3 writes 0 for no return, where REP 117 asks for infinity.
    if (!(range > 0 && range >= scan.range_min && range <= farthest)) continue;
    const angle = scan.angle_min + ray * scan.angle_increment;
    hits.push({ ray, range, x: range * Math.cos(angle), y: range * Math.sin(angle) });
  }
  return hits;
}

const apart = (a: Hit, b: Hit): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Runs of hits with no gap, of which one may cross the seam of a full turn. One lost ray is bridged. */
function runsOf(hits: readonly Hit[], step: number): Hit[][] {
  const joined = (a: Hit, b: Hit): boolean => {
    const rays = Math.abs(b.ray - a.ray);
    const angle = Math.min(rays * step, Math.abs(2 * Math.PI - rays * step));
    return angle < 2.5 * step && apart(a, b) < 4 * NOISE + 2 * a.range * angle;
  };
  const runs: Hit[][] = [];
  hits.forEach((hit, i) => {
    if (i > 0 && joined(hits[i - 1], hit)) runs[runs.length - 1].push(hit);
    else runs.push([hit]);
  });
  if (runs.length > 1 && joined(hits[hits.length - 1], hits[0])) {
    runs[0].unshift(...(runs.pop() ?? []));
  }
  return runs;
}

/** The circle of that radius that best fits the hits from behind, by damped Gauss-Newton steps. */
function fit(run: readonly Hit[], radius: number): { x: number; y: number; misfit: number } {
  let x = run.reduce((sum, hit) => sum + hit.x, 0) / run.length;
  let y = run.reduce((sum, hit) => sum + hit.y, 0) / run.length;
  // Evenly spaced rays meet a circle pi r / 4 before its centre, on average.
  const push = 1 + ((Math.PI / 4) * radius) / Math.hypot(x, y);
  x *= push;
  y *= push;
  let squares = 0;
  for (let iteration = 0; iteration < 6; iteration++) {
    let [xx, xy, yy, bx, by] = [0.5, 0, 0.5, 0, 0];
    squares = 0;
    for (const hit of run) {
      const distance = Math.hypot(hit.x - x, hit.y - y);
      const [ux, uy, error] = [(hit.x - x) / distance, (hit.y - y) / distance, distance - radius];
      xx += ux * ux;
      xy += ux * uy;
      yy += uy * uy;
      bx += ux * error;
      by += uy * error;
      squares += error * error;
    }
    const determinant = xx * yy - xy * xy;
    x += (yy * bx - xy * by) / determinant;
    y += (xx * by - xy * bx) / determinant;
  }
  return { x, y, misfit: Math.sqrt(squares / run.length) };
}

/** The centres, in the laser's frame, of the clusters that could be a body of one of the radii. */
export function findDiscs(scan: LaserScan, radii: readonly number[]): Disc[] {
  const step = Math.abs(scan.angle_increment);
  const count = scan.ranges.length;
  // Whether something nearer hides the run's edge, so that it may be wider than it looks.
  const hidden = (edge: Hit, side: number): boolean => {
    const beside = scan.ranges[(edge.ray + side + count) % count];
    return beside > 0 && beside >= scan.range_min && beside < edge.range;
  };
  return runsOf(hitsOf(scan), step).flatMap((run) => {
    const [first, middle, last] = [run[0], run[run.length >> 1], run[run.length - 1]];
    if (run.length < 2 || (hidden(first, -1) && hidden(last, 1))) return [];
    const width = apart(first, last);
    const spacing = middle.range * step;
    const fits = radii
      .filter((r) => width < 2.4 * r + NOISE && width + 2 * spacing > 1.3 * r)
      .map((r) => ({ ...fit(run, r), r }))
      .filter(({ misfit, r }) => misfit < NOISE + 0.1 * r)
      // Few rays say little of the curve, so the width counts too.
      .map((f) => ({ ...f, cost: f.misfit + 0.25 * Math.abs(width + spacing - 2 * f.r) }))
      .sort((a, b) => a.cost - b.cost);
    return fits.slice(0, 1).map(({ x, y }) => ({ x, y, ray: middle.ray }));
  });
}
