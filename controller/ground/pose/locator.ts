import { length } from '../../tick/vectors.js';
import type { Clue } from './clues.js';
import { Fix, refine } from './fix.js';

/** The cost by which the best pose must beat any other: odds of about 400 to 1. */
const MARGIN = 12;
const SEEDS = 10;
const STEPS = 4;
/** A certain pose explains this share of the clues, and has at most these standard deviations. */
const CERTAIN = { share: 0.65, position: 0.7, heading: 0.15 };

const fixes = Array.from({ length: 2 * SEEDS }, () => new Fix());

/**
 * The pose that best explains one clue or more, valid until the next call. Pairs of clues give
 * seeds, and Gauss-Newton refines each.
 */
export function locate(clues: readonly Clue[]): Fix {
  let found = 0;
  for (let seed = 0; seed < Math.min(SEEDS, clues.length); seed++) {
    found += sow(clues[seed], partner(clues, seed), fixes[found], fixes[found + 1]);
  }
  let best = fixes[0];
  for (let k = 0; k < found; k++) {
    for (let step = 0; step <= STEPS; step++) refine(fixes[k], clues, step < STEPS);
    if (fixes[k].cost < best.cost) best = fixes[k];
  }
  const { covariance } = best;
  const variance = covariance[0] + covariance[4];
  let rival = Infinity;
  for (let k = 0; k < found; k++) {
    const apart = (fixes[k].x - best.x) ** 2 + (fixes[k].y - best.y) ** 2;
    if (apart > 9 * variance + 0.01) rival = Math.min(rival, fixes[k].cost);
  }
  const offsets = Number.isNaN(clues[0].range);
  best.certain =
    best.inliers >= Math.max(offsets ? 3 : best.angular ? 4 : 6, CERTAIN.share * clues.length) &&
    (best.angular ? covariance[8] < CERTAIN.heading ** 2 : offsets || best.witnesses >= 3) &&
    variance < CERTAIN.position ** 2 &&
    rival - best.cost > MARGIN;
  return best;
}

/** A clue whose peer stood well away from the seed's; a different one for each seed. */
function partner(clues: readonly Clue[], seed: number): Clue {
  const first = clues[seed];
  let best = first;
  let farthest = 0;
  for (let k = 0; k < clues.length; k++) {
    const clue = clues[k];
    const favour = 1 + ((k * 7 + seed * 5) % 11);
    const apart = favour * length(clue.peerX - first.peerX, clue.peerY - first.peerY);
    if (apart > farthest) {
      best = clue;
      farthest = apart;
    }
  }
  return best;
}

/** Sets the poses that two clues allow, and says how many there are. */
function sow(a: Clue, b: Clue, fix: Fix, mirror: Fix): number {
  const dx = b.peerX - a.peerX;
  const dy = b.peerY - a.peerY;
  fix.heading = mirror.heading = 0;
  fix.x = a.peerX;
  fix.y = a.peerY;
  if (Number.isNaN(a.range)) return 1;
  if (!Number.isNaN(a.x + b.x)) {
    fix.heading = Math.atan2(dy, dx) - Math.atan2(b.y - a.y, b.x - a.x);
    fix.x -= Math.cos(fix.heading) * a.x - Math.sin(fix.heading) * a.y;
    fix.y -= Math.sin(fix.heading) * a.x + Math.cos(fix.heading) * a.y;
    return 1;
  }
  const base = length(dx, dy);
  if (base < 1e-6) {
    fix.x += a.range;
    return 1;
  }
  const along = (a.range ** 2 - b.range ** 2 + base ** 2) / (2 * base * base);
  const aside = Math.sqrt(Math.max((a.range / base) ** 2 - along ** 2, 1e-4));
  fix.x += along * dx - aside * dy;
  fix.y += along * dy + aside * dx;
  mirror.x = a.peerX + along * dx + aside * dy;
  mirror.y = a.peerY + along * dy - aside * dx;
  return 2;
}
