/** The last stage of a plan: from a frame for every step to a few long, even moves. */
import type { Frame } from '../../../hal/ports.js';
import type { Work } from '../../room/grid-search.js';
import { between } from '../frame.js';
import type { Shape } from '../shape.js';
import { STEP } from './centre-line.js';
import type { Headroom } from './headroom.js';

/** Metres that a corner moves in or out for each metre of travel, at most. */
const TAPER = 0.7;
/** A straight move may use this many metres of the padding, and be this much smaller than it could. */
const GRAZE = 0.025;
const SPARE_SCALE = 0.25;

/** Lowers the scales so that the formation shrinks ahead of a tight place, and grows after it. */
export function tapered(frames: readonly Frame[], shape: Shape): Frame[] {
  const result = [...frames];
  const limit = (i: number, by: number): void => {
    const { scale } = result[by];
    const travel = shape.sweep(result[by], { ...result[i], scale });
    const most = scale + (TAPER * travel) / shape.radius;
    if (most < result[i].scale) result[i] = { ...result[i], scale: most };
  };
  for (let i = 1; i < result.length; i++) limit(i, i - 1);
  for (let i = result.length - 2; i >= 0; i--) limit(i, i + 1);
  return result;
}

/** The share of a straight move at which it is most too large for the room; undefined if it fits. */
export function* worstFit(headroom: Headroom, from: Frame, to: Frame): Work<number | undefined> {
  const { shape, clearance } = headroom;
  const sweep = shape.sweep(from, to);
  let worst: number | undefined;
  let most = 1e-9;
  for (let done = STEP; done < sweep;) {
    const frame = between(from, to, done / sweep);
    const spare = clearance.at(frame.x, frame.y) - shape.padding - frame.scale * shape.radius;
    const excess = spare > 0 ? 0 : frame.scale - headroom.at(frame, shape.padding - GRAZE);
    if (excess > most) [worst, most] = [done / sweep, excess];
    done += Math.max(STEP, spare);
    yield spare > 0 ? 1 : headroom.work / 2;
  }
  return worst;
}

/** Keeps the frames without which a straight move would not do, after Douglas and Peucker. */
export function* straightened(frames: readonly Frame[], headroom: Headroom): Work<Frame[]> {
  const travelled = [0];
  for (let i = 1; i < frames.length; i++) {
    travelled.push(travelled[i - 1] + headroom.shape.sweep(frames[i - 1], frames[i]));
  }
  const kept = [0];
  const ahead = [frames.length - 1];
  while (ahead.length > 0) {
    const [first, last] = [kept[kept.length - 1], ahead[ahead.length - 1]];
    const span = travelled[last] - travelled[first];
    const shares = travelled.slice(first + 1, last).map((done) => (done - travelled[first]) / span);
    const spare = shares.map(
      (share, k) => frames[first + 1 + k].scale - between(frames[first], frames[last], share).scale,
    );
    yield shares.length / 4;
    const tightest =
      shares.length > 0 ? yield* worstFit(headroom, frames[first], frames[last]) : undefined;
    const scores =
      tightest === undefined ? spare : shares.map((share) => -Math.abs(share - tightest));
    const split = scores.reduce((best, score, k) => (score > scores[best] ? k : best), 0);
    if (tightest !== undefined || spare[split] > SPARE_SCALE) ahead.push(first + 1 + split);
    else kept.push(...ahead.splice(-1));
  }
  return kept.map((i) => frames[i]);
}
