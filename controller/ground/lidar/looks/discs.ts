/** Finds what could be round bodies of known sizes in a scan. */
import type { Scan } from '../../../../hal/ports.js';
import { length } from '../../../tick/vectors.js';
import { apart } from '../frames.js';

/** Metres of range noise allowed for. A TurtleBot's lidar has one to two centimetres. */
const NOISE = 0.02;

/** A centre in the lidar's frame. */
export interface Disc {
  readonly x: number;
  readonly y: number;
  /** The index of its middle ray, which says when it was seen. */
  readonly ray: number;
  /** The standard deviations of the centre along the ray and across it. */
  readonly along: number;
  readonly across: number;
}

export interface Hit {
  readonly ray: number;
  readonly range: number;
  readonly x: number;
  readonly y: number;
}

/** The range of a ray, counted on round a full turn; NaN outside the field of view. */
export function rangeAt({ ranges, angleStep }: Scan, ray: number): number {
  if (ray >= 0 && ray < ranges.length) return ranges[ray];
  const turn = Math.round((2 * Math.PI) / Math.abs(angleStep));
  const within = ((ray % turn) + turn) % turn;
  return within < ranges.length ? ranges[within] : NaN;
}

/** Runs of hits with no gap, of which one may cross the seam of a full turn. One lost ray is bridged. */
export function runsOf({ ranges, angleMin, angleStep }: Scan): Hit[][] {
  const step = Math.abs(angleStep);
  const joined = (a: Hit, b: Hit): boolean => {
    const rays = Math.abs(b.ray - a.ray);
    const angle = Math.min(rays * step, Math.abs(2 * Math.PI - rays * step));
    return angle < 2.5 * step && apart(a, b) < 4 * NOISE + 2 * a.range * angle;
  };
  const runs: Hit[][] = [];
  let last: Hit | undefined;
  for (let ray = 0; ray < ranges.length; ray++) {
    const range = ranges[ray];
    if (!(range > 0 && range < Infinity)) continue;
    const angle = angleMin + ray * angleStep;
    const hit = { ray, range, x: range * Math.cos(angle), y: range * Math.sin(angle) };
    if (last && joined(last, hit)) runs[runs.length - 1].push(hit);
    else runs.push([hit]);
    last = hit;
  }
  if (last && runs.length > 1 && joined(last, runs[0][0]))
    runs[0] = (runs.pop() ?? []).concat(runs[0]);
  return runs;
}

/** The body that a run shows, if it could have one of the radii. A far one is a single hit. */
export function discOf(
  scan: Scan,
  run: readonly Hit[],
  radii: readonly number[],
): Disc | undefined {
  const [first, middle, last] = [run[0], run[run.length >> 1], run[run.length - 1]];
  const width = apart(first, last);
  const spacing = middle.range * Math.abs(scan.angleStep);
  const hiddenEdges = Number(hidden(scan, first, -1)) + Number(hidden(scan, last, 1));
  if (hiddenEdges === 2) return undefined;
  if (run.length <= 2 && (onWall(scan, first, -1) || onWall(scan, last, 1))) return undefined;

  let best: Disc | undefined;
  let least = Infinity;
  for (const radius of radii) {
    if (width > 2.4 * radius + NOISE || width + 2 * spacing < 1.3 * radius) continue;
    if (run.length * spacing > 4 * radius + 2 * spacing) continue;
    const { x, y, misfit } = fit(run, radius);
    // Few rays say little of the curve, so the width counts too.
    const missing = Math.abs(width + spacing - 2 * radius);
    const cost = misfit + 0.25 * missing;
    if (!(misfit < 1.5 * NOISE + 0.1 * radius && cost < least)) continue;
    least = cost;
    const along = length(NOISE, radius / 4) / Math.sqrt(run.length);
    const across = length(spacing / Math.sqrt(12), (hiddenEdges * missing) / 2);
    best = { x, y, ray: middle.ray, along, across };
  }
  return best;
}

/** Whether something nearer hides the run's edge, so that it may be wider than it looks. */
function hidden(scan: Scan, edge: Hit, side: number): boolean {
  const beside = rangeAt(scan, edge.ray + side);
  return beside > 0 && beside < edge.range;
}

/** A wall that is seen at a slant breaks into single hits. Along a line, 1 / range changes evenly. */
function onWall(scan: Scan, edge: Hit, side: number): boolean {
  const [next, beyond] = [rangeAt(scan, edge.ray + side), rangeAt(scan, edge.ray + 2 * side)];
  const expected = 1 / (2 / next - 1 / beyond);
  const tolerance = 3 * NOISE + 0.25 * Math.abs(next - edge.range);
  return next < Infinity && Math.abs(expected - edge.range) < tolerance;
}

/** The circle of that radius that best fits the hits from behind, by damped Gauss-Newton steps. */
function fit(run: readonly Hit[], radius: number): { x: number; y: number; misfit: number } {
  let x = run.reduce((sum, hit) => sum + hit.x, 0) / run.length;
  let y = run.reduce((sum, hit) => sum + hit.y, 0) / run.length;
  // Evenly spaced rays meet a circle pi r / 4 before its centre, on average.
  const push = 1 + ((Math.PI / 4) * radius) / length(x, y);
  x *= push;
  y *= push;
  let squares = 0;
  for (let iteration = 0; run.length > 2 && iteration < 4; iteration++) {
    let [xx, xy, yy, bx, by] = [0.5, 0, 0.5, 0, 0];
    squares = 0;
    for (const hit of run) {
      const distance = length(hit.x - x, hit.y - y);
      const ux = (hit.x - x) / distance;
      const uy = (hit.y - y) / distance;
      const error = distance - radius;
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
