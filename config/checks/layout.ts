/** Checks of the graph and of where it puts the followers. */
import { groupsOf, hopsFrom } from '../../controller/hull-weights.js';
import { svd } from '../../controller/math/least-squares.js';
import { matrix } from '../../controller/math/matrix.js';
import type { FollowerSpec } from '../../controller/spec.js';
import type { Rows } from '../../hal/ports.js';
import { Discs, type Disc } from '../discs.js';
import type { Fleet } from '../fleet.js';
import { counted, listOf } from '../wording.js';
import { error, figure, warning, type Fault } from './fault.js';
import { formatPoint, type Place } from './places.js';

/** The most layers of followers that pass without a warning. */
const DEEP = 5;
/** Points within this many metres of a line, RMS, are on it. */
const IN_LINE = 0.005;

/** One warning, for the follower whose estimate comes by the longest path from the leaders. */
export function depthFaults(followers: readonly FollowerSpec[]): Map<string, Fault> {
  const depths = new Map<string, number>();
  let deepest = { id: '', depth: 0 };
  for (const group of groupsOf(followers)) {
    const members = new Set(group.map(({ id }) => id));
    const above = group
      .flatMap(({ neighbors }) => neighbors)
      .reduce((most, { id }) => Math.max(most, depths.get(id) ?? 0), 0);
    for (const [id, hops] of hopsFrom(group, (id) => !members.has(id))) {
      const depth = above + hops;
      depths.set(id, depth);
      if (depth > deepest.depth) deepest = { id, depth };
    }
  }
  if (deepest.depth <= DEEP) return new Map();
  const fault = warning(
    ['neighbors'],
    `the graph is ${deepest.depth} layers deep here; noise and delay grow with depth, as each observer passes its neighbours' errors on, amplified`,
    `Keep to ${DEEP} layers or fewer: let the deep followers follow leaders, or followers nearer to them.`,
  );
  return new Map([[deepest.id, fault]]);
}

/** A warning for each robot whose place is taken by a leader or by an earlier follower. */
export function overlapFaults(fleet: Fleet, places: Map<string, Place>): Map<string, Fault> {
  const robots = fleet.followers.flatMap(({ id, robot }) => (robot ? { id, ...robot } : []));
  const faults = new Map<string, Fault>();
  if (robots.length === 0) return faults;
  const bodies = [...fleet.leaders, ...robots];
  const discs = new Discs<Disc & { id: string }>(
    bodies.reduce((largest, { radius }) => Math.max(largest, radius), 0),
  );
  for (const [index, { id, radius }] of bodies.entries()) {
    const place = places.get(id);
    if (!place) continue;
    const [x, y] = place.start;
    const other = index < fleet.leaders.length ? undefined : discs.overlapping({ x, y, radius });
    if (!other) {
      discs.add({ id, x, y, radius });
      continue;
    }
    const gap = Number(Math.hypot(x - other.x, y - other.y).toFixed(3));
    const where = place.known ? `at ${formatPoint(place.start)}` : 'wherever the leaders go';
    faults.set(
      id,
      warning(
        ['neighbors'],
        `at its hull point it would overlap ${other.id}, ${where}: they are ${gap} m apart and their bodies need ${figure(radius + other.radius)} m`,
        'Change its weights or spread the leaders out; otherwise avoidance will hold it off its point.',
      ),
    );
  }
  return faults;
}

/** Ranges to points on one line fit the robot's mirror image as well as they fit the robot. */
export function rangeFaults(spec: FollowerSpec, places: Map<string, Place>): Fault[] {
  if (spec.sensor.kind !== 'range') return [];
  const key = ['neighbors'];
  const names = listOf(spec.neighbors.map(({ id }) => id));
  const need = 'a range-only sensor needs three neighbours that are not in line';
  if (spec.neighbors.length < 3) {
    const has = `it has ${counted(spec.neighbors.length, 'neighbour')} (${names})`;
    return [
      error(key, `${need}, and ${has}`, 'Add neighbours, or use sensor.kind: range-bearing.'),
    ];
  }
  const peers = spec.neighbors.flatMap(({ id }) => places.get(id) ?? []);
  if (peers.length < spec.neighbors.length) return [];

  const remedy = 'Add or move a neighbour well off that line, or use sensor.kind: range-bearing.';
  const mirror = 'so it cannot tell its position from the mirror image';
  const atStart = distanceFromLine(peers.map(({ start }) => start));
  if (Math.max(atStart, distanceFromLine(peers.map(({ later }) => later))) < IN_LINE) {
    return [error(key, `${need}, but ${names} settle in line (collinear), ${mirror}`, remedy)];
  }
  if (atStart >= Math.max(IN_LINE, spec.sensor.rangeNoise)) return [];
  const near = `${names} start in line to within its range noise of ${spec.sensor.rangeNoise} m`;
  return [warning(key, `${need}, but ${near}, ${mirror} while they stay so`, remedy)];
}

/** The RMS distance of points in the plane from the line that fits them best. */
function distanceFromLine(points: Rows): number {
  return svd(matrix(points).center('column')).s[1] / Math.sqrt(points.length);
}
