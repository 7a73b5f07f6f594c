import { length } from '../../tick/vectors.js';
import { evaluate, type Fix, type Pose } from './fix.js';
import type { Constraint } from './window.js';

/** The cost by which the best pose must beat any other: odds of about 400 to 1. */
const MARGIN = 12;
const SEEDS = 10;
const STEPS = 4;
/** A certain pose explains this share of the constraints, and has at most these standard deviations. */
const CERTAIN = { share: 0.65, position: 0.7, heading: 0.15 };

/**
 * The pose that best explains one constraint or more, and whether they allow no other. Pairs of
 * constraints give seeds, and Gauss-Newton refines each.
 */
export function locate(constraints: readonly Constraint[]): { fix: Fix; certain: boolean } {
  const fixes = constraints
    .slice(0, SEEDS)
    .flatMap((first, seed) => posesFrom(first, partner(constraints, seed)))
    .map((pose) => refine(pose, constraints));
  const best = fixes.reduce((a, b) => (b.cost < a.cost ? b : a));
  const { covariance } = best;
  const variance = covariance[0] + covariance[4];
  const rivals = fixes.filter(
    ({ x, y }) => (x - best.x) ** 2 + (y - best.y) ** 2 > 9 * variance + 0.01,
  );
  const offsets = Number.isNaN(constraints[0].seen.range);
  const certain =
    best.inliers >=
      Math.max(offsets ? 3 : best.angular ? 4 : 6, CERTAIN.share * constraints.length) &&
    (best.angular ? covariance[8] < CERTAIN.heading ** 2 : offsets || best.peers >= 3) &&
    variance < CERTAIN.position ** 2 &&
    rivals.every(({ cost }) => cost - best.cost > MARGIN);
  return { fix: best, certain };
}

function refine(seed: Pose, constraints: readonly Constraint[]): Fix {
  let fix = evaluate(seed, constraints);
  for (let step = 0; step < STEPS; step++) fix = evaluate(fix.next, constraints);
  return fix;
}

/** A constraint whose peer stood well away from the seed's; a different one for each seed. */
function partner(constraints: readonly Constraint[], seed: number): Constraint {
  const first = constraints[seed].seen;
  let best = constraints[seed];
  let farthest = 0;
  constraints.forEach((other, k) => {
    const favour = 1 + ((k * 7 + seed * 5) % 11);
    const apart = favour * length(other.seen.peerX - first.peerX, other.seen.peerY - first.peerY);
    if (apart > farthest) [best, farthest] = [other, apart];
  });
  return best;
}

/** The poses that two constraints allow. */
function posesFrom(a: Constraint, b: Constraint): Pose[] {
  const { peerX: x, peerY: y, range } = a.seen;
  const dx = b.seen.peerX - x;
  const dy = b.seen.peerY - y;
  if (Number.isNaN(range)) return [{ x, y, heading: 0 }];
  if (!Number.isNaN(a.x + b.x)) {
    const heading = Math.atan2(dy, dx) - Math.atan2(b.y - a.y, b.x - a.x);
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    return [{ x: x - (cos * a.x - sin * a.y), y: y - (sin * a.x + cos * a.y), heading }];
  }
  const base = length(dx, dy);
  if (base < 1e-6) return [{ x: x + range, y, heading: 0 }];
  const along = (range ** 2 - b.seen.range ** 2 + base ** 2) / (2 * base * base);
  const aside = Math.sqrt(Math.max((range / base) ** 2 - along ** 2, 1e-4));
  return [
    { x: x + (along * dx - aside * dy), y: y + (along * dy + aside * dx), heading: 0 },
    { x: x + along * dx + aside * dy, y: y + along * dy - aside * dx, heading: 0 },
  ];
}
