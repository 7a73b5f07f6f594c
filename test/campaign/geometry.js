// Discs { at, radius } and boxes { at, size, yaw }, as a fleet file gives them. This shares no code
// with the planner, whose work it judges.
import { Buffer } from 'node:buffer';
import { round, times } from './chance.js';

export const apart = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
export const plus = (a, b) => [round(a[0] + b[0]), round(a[1] + b[1])];
export const toward = (a, b, share) => [0, 1].map((k) => round(a[k] + share * (b[k] - a[k])));

export function turned([x, y], angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [cos * x - sin * y, sin * x + cos * y];
}

export function box(left, bottom, right, top) {
  const size = [round(right - left), round(top - bottom)];
  return { at: toward([left, bottom], [right, top], 0.5), size };
}

/** From a point to the nearest of some shapes; at most 0 inside one. */
export function gapTo(shapes, point) {
  let least = Infinity;
  for (const { at, radius, size, yaw } of shapes) {
    if (!size) {
      least = Math.min(least, apart(at, point) - radius);
      continue;
    }
    const from = [point[0] - at[0], point[1] - at[1]];
    const [x, y] = yaw ? turned(from, -yaw) : from;
    const [u, v] = [Math.abs(x) - size[0] / 2, Math.abs(y) - size[1] / 2];
    least = Math.min(least, Math.sqrt(Math.max(0, u) ** 2 + Math.max(0, v) ** 2));
  }
  return least;
}

/** Points along a line through waypoints, at most `step` apart. */
export function along(waypoints, step = 0.1) {
  const legs = waypoints.slice(1).flatMap((end, i) => {
    const count = Math.ceil(apart(waypoints[i], end) / step);
    return times(count, (k) => toward(waypoints[i], end, k / count));
  });
  return [...legs, waypoints.at(-1)];
}

export const lengthOf = (waypoints) =>
  waypoints.slice(1).reduce((sum, end, i) => sum + apart(waypoints[i], end), 0);

export function inSight(shapes, from, to) {
  const far = apart(from, to);
  for (let gone = 0, gap; gone < far - 0.15; gone += gap) {
    gap = gapTo(shapes, toward(from, to, gone / far));
    if (gap < 0.02) return false;
  }
  return true;
}

/** About how far a disc must go among shapes that enclose it, by flooding; Infinity with no way. */
export function wayLength(shapes, radius, from, to) {
  const [step, stride] = [0.1, 4096];
  const cellOf = ([x, y]) => Math.round(x / step + 64) * stride + Math.round(y / step + 64);
  const centre = (cell) => [(Math.floor(cell / stride) - 64) * step, ((cell % stride) - 64) * step];
  const steps = new Map([[cellOf(from), 0]]);
  for (const [cell, count] of steps) {
    if (count === Infinity) continue;
    if (apart(centre(cell), to) < 1.5 * step) return count * step;
    for (const next of [cell + 1, cell - 1, cell + stride, cell - stride]) {
      if (steps.has(next)) continue;
      steps.set(next, gapTo(shapes, centre(next)) >= radius ? count + 1 : Infinity);
    }
  }
  return Infinity;
}

/** A Nav2 map of a floor, as [path, bytes]. Its image is turned by `yaw`. */
export function mapFiles(name, shapes, [width, height], yaw) {
  const resolution = 0.05;
  const corners = times(4, (i) => turned([i & 1 ? width : 0, i & 2 ? height : 0], -yaw));
  const [[left, right], [bottom, top]] = [0, 1].map((k) => [
    Math.min(...corners.map((corner) => corner[k])) - 0.2,
    Math.max(...corners.map((corner) => corner[k])) + 0.2,
  ]);
  const [columns, rows] = [right - left, top - bottom].map((side) => Math.ceil(side / resolution));
  const pixels = Buffer.alloc(columns * rows, 254);
  for (let row = 0; row < rows; row++) {
    const y = bottom + (rows - row - 0.5) * resolution;
    for (let column = 0, gap; column < columns; column += Math.max(1, Math.floor(gap) - 1)) {
      gap = gapTo(shapes, turned([left + (column + 0.5) * resolution, y], yaw)) / resolution;
      if (gap < 0.25) pixels[row * columns + column] = 0;
    }
  }
  const origin = [...turned([left, bottom], yaw).map(round), yaw];
  const description = { image: `${name}.pgm`, resolution, origin, negate: 0 };
  const thresholds = { occupied_thresh: 0.65, free_thresh: 0.196 };
  return [
    [`${name}.yaml`, Buffer.from(JSON.stringify({ ...description, ...thresholds }))],
    [`${name}.pgm`, Buffer.concat([Buffer.from(`P5 ${columns} ${rows} 255\n`), pixels])],
  ];
}
