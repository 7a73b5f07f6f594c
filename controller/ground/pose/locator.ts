import { length } from '../../tick/vectors.js';
import { evaluate, type Fix, type Pose } from './fix.js';
import { type Constraint, level } from './window.js';

/** The cost by which the best pose must beat any other: odds of about 400 to 1. */
const MARGIN = 12;
const SEEDS = 10;
const STEPS = 5;
/** A certain pose explains this share of the constraints, and has at most these standard deviations. */
const CERTAIN = { share: 0.65, position: 0.7, heading: 0.15 };
/** Metres that the peers must span. About one point, the robot could be anywhere on a circle. */
const BASELINE = 0.1;

export interface Location {
  readonly fix: Fix;
  readonly certain: boolean;
}

/**
 * The pose that best explains one constraint or more, and whether they allow no other. Pairs of
 * constraints give seeds, and Gauss-Newton refines each. `common` is the variance of a bias that all ranges share.
 */
export function locate(constraints: readonly Constraint[], common: number): Location {
  const fixes = constraints
    .slice(0, SEEDS)
    .flatMap((first, seed) =>
      posesFrom(first, partner(constraints, seed), (2 * Math.PI * seed) / SEEDS),
    )
    .map((pose) => refine(pose, constraints, common));
  const best = fixes.reduce((a, b) => (b.cost < a.cost ? b : a));
  const { covariance } = best;
  const variance = covariance[0][0] + covariance[1][1];
  const rivals = fixes.filter(
    ({ x, y }) => (x - best.x) ** 2 + (y - best.y) ** 2 > Math.min(9 * variance + 0.01, 1),
  );
  const offsets = Number.isNaN(constraints[0].seen.range);
  const bearings = constraints.some(({ ray }) => !Number.isNaN(ray));
  const certain =
    best.inliers >= Math.max(offsets ? 3 : bearings ? 4 : 6, CERTAIN.share * constraints.length) &&
    (offsets || (bearings ? span(constraints) > BASELINE : best.peers >= 3)) &&
    (!best.angular || covariance[2][2] < CERTAIN.heading ** 2) &&
    variance < CERTAIN.position ** 2 &&
    rivals.every(({ cost }) => cost - best.cost > MARGIN);
  return { fix: best, certain };
}

function span(constraints: readonly Constraint[]): number {
  const { peerX, peerY } = constraints[0].seen;
  return Math.max(...constraints.map(({ seen }) => length(seen.peerX - peerX, seen.peerY - peerY)));
}

function refine(seed: Pose, constraints: readonly Constraint[], common: number): Fix {
  let fix = evaluate(seed, constraints, common);
  for (let step = 0; step < STEPS; step++) fix = evaluate(fix.next, constraints, common);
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

/** The poses that two constraints allow. Without bearings, the heading is a `guess`. */
function posesFrom(a: Constraint, b: Constraint, guess: number): Pose[] {
  const { peerX: x, peerY: y } = a.seen;
  const dx = b.seen.peerX - x;
  const dy = b.seen.peerY - y;
  const pose = (east: number, north: number, heading = guess): Pose => ({
    x: x + east,
    y: y + north,
    heading,
    bias: 0,
  });
  if (Number.isNaN(a.range)) return [pose(0, 0)];
  const [toA, toB] = [level(a.range, a.seen.rise), level(b.range, b.seen.rise)];
  if (!Number.isNaN(a.ray + b.ray)) {
    const [ax, ay] = [a.x + toA * Math.cos(a.ray), a.y + toA * Math.sin(a.ray)];
    const [bx, by] = [b.x + toB * Math.cos(b.ray), b.y + toB * Math.sin(b.ray)];
    const heading = Math.atan2(dy, dx) - Math.atan2(by - ay, bx - ax);
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    return [pose(sin * ay - cos * ax, -sin * ax - cos * ay, heading)];
  }
  const base = length(dx, dy);
  if (base < 1e-6) return [pose(toA, 0)];
  const along = (toA ** 2 - toB ** 2 + base ** 2) / (2 * base * base);
  const aside = Math.sqrt(Math.max((toA / base) ** 2 - along ** 2, 1e-4));
  return [
    pose(along * dx - aside * dy, along * dy + aside * dx),
    pose(along * dx + aside * dy, along * dy - aside * dx),
  ];
}
