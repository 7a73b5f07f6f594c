/**
 * What a robot would have sensed along a path, were it built as a set of parameters says.
 *
 * The supervisor's model holds the path rigid and allows generously for all that it leaves out, which
 * is right for a verdict on a few seconds. To measure, and to say how well, the path must be free to
 * slip: here it is a pose at the start of each step.
 */
import type { Travel } from '../../ground/supervisor/history.js';
import { clamp, wrap } from '../../tick/vectors.js';
import { firstAfter, type Sight } from '../logbook.js';
import { Row } from './equations.js';

/** The true travel and turn over the reported ones; the turn that is missed a metre, and a second. */
export const TRAVEL = 0;
export const TURN = 1;
export const VEER = 2;
export const DRIFT = 3;
/** The sensor's place on the body, and the seconds by which its stamps trail the odometry's. */
export const MOUNT_X = 4;
export const MOUNT_Y = 5;
export const YAW = 6;
export const LATENCY = 7;
/** A range reads SCALE times the true one, plus BIAS, plus the peer's own. */
export const SCALE = 8;
export const BIAS = 9;
/** What the square of every peer's rise lacks. */
export const HEIGHT = 10;
export const SHARED = 11;
/** After these come each peer's own bias, and the x and y from where it is said to be to where it is. */
export const ownBias = (peer: number): number => SHARED + 3 * peer;
export const shiftX = (peer: number): number => SHARED + 3 * peer + 1;
export const shiftY = (peer: number): number => SHARED + 3 * peer + 2;

/** The variance that a position and a heading gain with each second, metre and radian. */
const SLIP = {
  position: { second: 0.003 ** 2, metre: 0.01 ** 2, radian: 0.002 ** 2 },
  heading: { second: 0.012 ** 2, metre: 0.015 ** 2, radian: 0.01 ** 2 },
};

export interface Move extends Travel {
  readonly time: number;
  readonly span: number;
}

/** Standard deviations of a reading, and the factor on the usual slip. */
export interface Noise {
  readonly range: number;
  readonly bearing: number;
  readonly position: number;
  readonly slip: number;
}

export type Sensed = Exclude<keyof Noise, 'slip'>;

export interface Problem {
  readonly moves: readonly Move[];
  readonly sights: readonly Sight[];
  readonly peers: readonly string[];
  /** Half the track; 0 for a base that is not differential. */
  readonly arm: number;
  readonly noise: Noise;
  /** The factor by which errors that persist make each kind of reading count for less. */
  readonly persistence: Readonly<Record<Sensed, number>>;
  readonly mean: readonly number[];
  readonly sigma: readonly number[];
}

export interface State {
  /** x, y and heading at the start of each move so far, and at the end of the last. Headings do not wrap. */
  readonly path: number[];
  readonly parameters: number[];
}

/** The body's true displacement in a move. */
export function displacement({ arm }: Problem, p: readonly number[], move: Move): Travel {
  return {
    forward: p[TRAVEL] * move.forward + p[VEER] * arm * arm * move.turn,
    left: p[TRAVEL] * move.left,
    turn: p[TURN] * move.turn + p[VEER] * move.forward + p[DRIFT] * move.span,
  };
}

function slipIn(move: Move, { second, metre, radian }: typeof SLIP.position): number {
  const distance = Math.abs(move.forward) + Math.abs(move.left);
  return Math.sqrt(second * move.span + metre * distance + radian * Math.abs(move.turn) + 1e-9);
}

/** Visits what the path misses each move by, along, across and in heading. */
export function compareMoves(
  problem: Problem,
  { path, parameters: p }: State,
  visit: (row: Row, residual: number, sigma: number) => void,
): void {
  const row = new Row();
  const at = path.length;
  for (let a = 0, b = 3; b < path.length; a += 3, b += 3) {
    const move = problem.moves[a / 3];
    const { forward, left, turn } = displacement(problem, p, move);
    const position = problem.noise.slip * slipIn(move, SLIP.position);
    const heading = problem.noise.slip * slipIn(move, SLIP.heading);
    const cos = Math.cos((path[a + 2] + path[b + 2]) / 2);
    const sin = Math.sin((path[a + 2] + path[b + 2]) / 2);
    const [dx, dy] = [path[b] - path[a], path[b + 1] - path[a + 1]];
    const [along, across] = [cos * dx + sin * dy, cos * dy - sin * dx];
    const shift = (byX: number, byY: number, byHeading: number): Row => {
      row
        .clear()
        .put(a, -byX)
        .put(a + 1, -byY)
        .put(a + 2, byHeading / 2);
      return row
        .put(b, byX)
        .put(b + 1, byY)
        .put(b + 2, byHeading / 2);
    };
    shift(cos, sin, across).put(at + TRAVEL, -move.forward);
    visit(row.put(at + VEER, -(problem.arm ** 2) * move.turn), forward - along, position);
    visit(shift(-sin, cos, -along).put(at + TRAVEL, -move.left), left - across, position);
    row
      .clear()
      .put(a + 2, -1)
      .put(b + 2, 1)
      .put(at + TURN, -move.turn);
    row.put(at + VEER, -move.forward).put(at + DRIFT, -move.span);
    visit(row, turn - (path[b + 2] - path[a + 2]), heading);
  }
}

/** Visits what each reading is beyond its prediction, as far as the path goes. */
export function compareSights(
  { moves, sights, peers }: Problem,
  { path, parameters: p }: State,
  visit: (row: Row, residual: number, kind: Sensed, sight: Sight) => void,
): void {
  const row = new Row();
  const at = path.length;
  const last = at / 3 - 2;
  for (const sight of sights) {
    if (sight.time > moves[last].time + moves[last].span + 1e-6) return;
    const time = sight.time - p[LATENCY];
    const index = clamp(firstAfter(moves, time) - 1, 0, last);
    const move = moves[index];
    const share = clamp((time - move.time) / move.span, 0, 1);
    const [a, b] = [3 * index, 3 * index + 3];
    const x = path[a] + share * (path[b] - path[a]);
    const y = path[a + 1] + share * (path[b + 1] - path[a + 1]);
    const heading = path[a + 2] + share * (path[b + 2] - path[a + 2]);
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const peer = peers.indexOf(sight.peer);
    const [peerX, peerY] = [sight.x + p[shiftX(peer)], sight.y + p[shiftY(peer)]];
    /** Starts the row of a prediction that has these slopes by the body's x, y and heading. */
    const chain = (byX: number, byY: number, byHeading: number): Row => {
      const [before, after] = [1 - share, share];
      row
        .clear()
        .put(a, before * byX)
        .put(a + 1, before * byY)
        .put(a + 2, before * byHeading);
      row
        .put(b, after * byX)
        .put(b + 1, after * byY)
        .put(b + 2, after * byHeading);
      const change =
        byX * (path[b] - path[a]) +
        byY * (path[b + 1] - path[a + 1]) +
        byHeading * (path[b + 2] - path[a + 2]);
      row.put(at + LATENCY, -change / move.span);
      return row.put(at + shiftX(peer), -byX).put(at + shiftY(peer), -byY);
    };
    if (Number.isNaN(sight.range)) {
      visit(chain(1, 0, 0), peerX - x, 'position', sight);
      visit(chain(0, 1, 0), peerY - y, 'position', sight);
      continue;
    }

    const [armX, armY] = [cos * p[MOUNT_X] - sin * p[MOUNT_Y], sin * p[MOUNT_X] + cos * p[MOUNT_Y]];
    /** The same for one that has these by the sensor's. */
    const mounted = (byX: number, byY: number, byHeading: number): Row =>
      chain(byX, byY, byHeading + byY * armX - byX * armY)
        .put(at + MOUNT_X, cos * byX + sin * byY)
        .put(at + MOUNT_Y, cos * byY - sin * byX);
    const [dx, dy] = [peerX - x - armX, peerY - y - armY];
    const square = dx * dx + dy * dy + 1e-4;
    const slant = Math.sqrt(Math.max(square + sight.rise ** 2 + p[HEIGHT], square / 4));
    const gain = p[SCALE] / slant;
    mounted(-gain * dx, -gain * dy, 0)
      .put(at + SCALE, slant)
      .put(at + HEIGHT, gain / 2);
    row.put(at + BIAS, 1).put(at + ownBias(peer), 1);
    visit(row, sight.range - p[SCALE] * slant - p[BIAS] - p[ownBias(peer)], 'range', sight);
    if (Number.isNaN(sight.bearing)) continue;
    mounted(dy / square, -dx / square, -1).put(at + YAW, -1);
    visit(row, wrap(sight.bearing - Math.atan2(dy, dx) + heading + p[YAW]), 'bearing', sight);
  }
}
