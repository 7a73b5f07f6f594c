import { convexHull, depthIn } from '../../room/polygon.js';
import type { Goal } from '../parts.js';
import type { Moving } from './barriers.js';

/** Seconds that are looked ahead, and the regret in m/s for each metre that it would then have strayed. */
const STRAYING = { seconds: 1.5, regret: 1 };
/** One that is farther outside than this, in metres, is on a journey, and goes as the traffic does. */
const OUTSIDE = 0.4;

export type Enclosed = Pick<Goal, 'hull' | 'feedforward'>;

/** What a velocity costs for leading out of the hull, so that a follower dodges inwards. */
export function straying({ x, y }: Moving, goal?: Enclosed): (vx: number, vy: number) => number {
  const hull = convexHull(goal?.hull?.() ?? []);
  if (!goal || hull.length < 3 || depthIn(hull, x, y) < -OUTSIDE) return () => 0;
  const { seconds, regret } = STRAYING;
  const [hullX, hullY] = goal.feedforward;
  return (vx, vy) =>
    regret * Math.max(0, -depthIn(hull, x + seconds * (vx - hullX), y + seconds * (vy - hullY)));
}
