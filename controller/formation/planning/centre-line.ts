/** The first stage of a plan: a line for the pivot, which keeps to the middle of tight places. */
import type { Point } from '../../../hal/ports.js';
import { GridSearch, type Work } from '../../room/grid-search.js';
import { boxAround } from '../../room/polygon.js';
import { clamp, length } from '../../tick/vectors.js';
import { apart } from '../frame.js';
import type { Headroom } from './headroom.js';

/** The lattice's spacing, in metres. */
export const STEP = 0.1;
/** What a metre costs on top of its length, where the formation only just fits. */
const SQUEEZE_COST = 2;
/** How far round its ends a way is looked for, in metres, on a floor that has no bounds. */
const OPEN_FLOOR = 30;
/** Sideways shifts that are tried for a point, to each side, within one step. */
const SHIFTS = 5;

/** `closed` are places that the formation has proved unable to pass. */
export function* findCentreLine(
  headroom: Headroom,
  from: Point,
  to: Point,
  closed: readonly Point[],
): Work<Point[] | undefined> {
  const { shape, clearance } = headroom;
  const tight = shape.leastScale * shape.halfWidth + shape.padding;
  const ample = shape.radius + shape.padding + STEP;
  const search = new GridSearch();
  search.reset(clearance.bounds ?? boxAround([from, to], OPEN_FLOOR), STEP, (x, y) => {
    const room = clearance.at(x, y);
    // The lattice may miss the middle of a passage by half a step.
    if (room < tight - STEP / 2 || closed.some((at) => apart(at, [x, y]) < 3 * STEP))
      return Infinity;
    return 1 + SQUEEZE_COST * clamp((ample - room) / (ample - tight), 0, 1) ** 3;
  });
  const found = yield* search.find(from, to);
  if (!found) return undefined;
  const line = [from, ...found.slice(1, -1), to];
  const centred = [from];
  for (let i = 1; i < line.length - 1; i++) {
    centred.push(roomiestBeside(line, i, headroom));
    yield SHIFTS;
  }
  return [...centred, to];
}

function roomiestBeside(line: readonly Point[], i: number, { clearance }: Headroom): Point {
  const [before, after] = [line[Math.max(0, i - 3)], line[Math.min(line.length - 1, i + 3)]];
  const [dx, dy] = [after[0] - before[0], after[1] - before[1]];
  const shift = STEP / SHIFTS / (length(dx, dy) || 1);
  let [best, most] = [line[i], clearance.at(...line[i])];
  for (let k = -SHIFTS; k <= SHIFTS; k++) {
    const point: Point = [line[i][0] - k * shift * dy, line[i][1] + k * shift * dx];
    const room = clearance.at(...point);
    if (room > most) [best, most] = [point, room];
  }
  return best;
}
