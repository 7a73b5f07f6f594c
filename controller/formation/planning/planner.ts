/** Plans a formation's way over position, turn and scale, as work that is spread over ticks. */
import type { Frame, Point } from '../../../hal/ports.js';
import type { Work } from '../../room/grid-search.js';
import { clamp } from '../../tick/vectors.js';
import type { Shape } from '../shape.js';
import { findCentreLine, STEP } from './centre-line.js';
import { TURN_STEP, TURNS, type Headroom } from './headroom.js';
import { straightened, tapered, worstFit } from './straighten.js';
import { turnIndex, Turning } from './turning.js';

/** The frames of the pivot on the way to each goal, or why there is no way. */
export type Plan =
  | { readonly start: Frame; readonly legs: readonly (readonly Frame[])[] }
  | { readonly failure: string };

/** Lines that are tried for one leg, each avoiding the places where those before it were blocked. */
const ATTEMPTS = 12;
/** The scale that a formation gives up to stand a radian nearer to the turn that it prefers. */
const TURN_WORTH = 0.15;
/** How far beyond its own radius, in metres, a formation looks for a place to gather. */
const GATHERING = 1;
/** From no turn outwards, so that the least of equally good turns wins. */
const TURN_ORDER = Array.from(
  { length: TURNS },
  (_, k) => (k % 2 ? (k + 1) / 2 : -k / 2) * TURN_STEP,
);

/** `headroom` is absent on an open floor. */
export function* planWay(
  shape: Shape,
  headroom: Headroom | undefined,
  fitted: Frame,
  goals: readonly Point[],
): Work<Plan> {
  const sized = { ...fitted, scale: clamp(fitted.scale, shape.leastScale, 1) };
  const start = headroom ? yield* gatheringPlace(headroom, sized) : sized;
  const size = `${(2 * (shape.leastScale * shape.halfWidth + shape.padding)).toFixed(2)} m`;
  if (!start)
    return {
      failure: `no room to form up near ${named([fitted.x, fitted.y])}: the formation needs a width of ${size}`,
    };
  const legs: Frame[][] = [];
  let from = start;
  for (const goal of goals) {
    const ends: Frame[] = yield* endings(shape, headroom, goal);
    if (ends.length === 0)
      return {
        failure: `no room at the goal ${named(goal)}: the formation needs a width of ${size}`,
      };
    const leg: Frame[] | undefined = headroom
      ? yield* planLeg(headroom, from, ends)
      : [from, unwound(ends[0], from)];
    if (!leg)
      return { failure: `no way to ${named(goal)}: the formation needs a width of ${size}` };
    legs.push(leg);
    from = leg[leg.length - 1];
  }
  return { start, legs };
}

function named([x, y]: Point): string {
  return `(${x.toFixed(2)}, ${y.toFixed(2)})`;
}

/** The same frame, with the whole laps that bring its turn nearest to another's. */
function unwound(frame: Frame, near: Frame): Frame {
  const laps = Math.round((near.turn - frame.turn) / (2 * Math.PI));
  return { ...frame, turn: frame.turn + 2 * Math.PI * laps };
}

/** The nearest frame that fits. Each leader finds its own way to its slot in it. */
export function* gatheringPlace(headroom: Headroom, wanted: Frame): Work<Frame | undefined> {
  const { shape } = headroom;
  const fitting = (frame: Frame, room: number): Frame | undefined =>
    room > 0 && room >= shape.leastScale
      ? { ...frame, scale: Math.min(room, wanted.scale) }
      : undefined;
  const here = fitting(wanted, headroom.at(wanted));
  if (here) return here;
  for (let ring = 0; ring * STEP <= shape.radius + GATHERING; ring++) {
    const count = Math.max(1, 6 * ring);
    for (let k = 0; k < count; k++) {
      const x = wanted.x + ring * STEP * Math.cos((2 * Math.PI * k) / count);
      const y = wanted.y + ring * STEP * Math.sin((2 * Math.PI * k) / count);
      const scales = headroom.byTurn([x, y]);
      const nearest = TURN_STEP * Math.round(wanted.turn / TURN_STEP);
      for (const turn of TURN_ORDER.map((offset) => nearest + offset)) {
        const found = fitting({ x, y, turn, scale: 1 }, scales[turnIndex(turn)]);
        if (found) return found;
      }
      yield headroom.work;
    }
  }
  return undefined;
}

/** The frames that fit with their centre on a goal, best first: large, and turned as the slots are. */
function* endings(shape: Shape, headroom: Headroom | undefined, [x, y]: Point): Work<Frame[]> {
  if (!headroom) return [shape.pivoted({ x, y, turn: 0, scale: 1 })];
  const found: Frame[] = [];
  for (const turn of TURN_ORDER) {
    // The pivot moves as the formation shrinks about its centre, so a smaller size is tried anew.
    for (let scale = 1; scale >= shape.leastScale;) {
      const frame = shape.pivoted({ x, y, turn, scale });
      const room = headroom.at(frame);
      yield headroom.work / 2;
      if (room >= scale - 1e-9) found.push(frame);
      if (room >= scale - 1e-9 || scale === shape.leastScale) break;
      scale = Math.max(shape.leastScale, clamp(room, scale - 0.2, scale - 0.01));
    }
  }
  const worth = ({ scale, turn }: Frame): number => scale - TURN_WORTH * Math.abs(turn);
  return found.sort((a, b) => worth(b) - worth(a));
}

function* planLeg(
  headroom: Headroom,
  from: Frame,
  ends: readonly Frame[],
): Work<Frame[] | undefined> {
  let end = unwound(ends[0], from);
  const large = Math.min(from.scale, end.scale) > 0.9;
  if (large && (yield* worstFit(headroom, from, end)) === undefined) return [from, end];
  const closed: Point[] = [];
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const line = yield* findCentreLine(headroom, [from.x, from.y], [end.x, end.y], closed);
    if (!line) return undefined;
    const turning = new Turning(headroom, from);
    yield* turning.explore(line);
    if (turning.blockedAt) closed.push(turning.blockedAt);
    else if (turning.reaches(end.turn)) {
      const frames = turning.frames(end.turn);
      const last = unwound(end, frames[frames.length - 1]);
      return yield* straightened([from, ...tapered(frames, headroom.shape), last], headroom);
    } else {
      const other = ends.find(({ turn }) => turning.reaches(turn));
      if (!other) return undefined;
      end = other;
    }
  }
  return undefined;
}
