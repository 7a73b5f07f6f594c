import type { SensorSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import type { Observation } from './observation.js';
import type { Mark } from './trail.js';

const CAPACITY = 36;
/** Metres that a lone peer must move for another sighting of it to be worth a place. */
const STRIDE = 0.03;
/** A squared, normalised residual beyond this marks an outlier, and costs no more. */
const OUTLIER = 14;
/** The cost by which the best pose must beat any other: odds of about 400 to 1. */
const MARGIN = 12;
const SEEDS = 10;

// The fields of a stored observation.
const [
  TIME,
  SLOT,
  PEER_X,
  PEER_Y,
  PEER_VARIANCE,
  RANGE,
  BEARING,
  OWN_X,
  OWN_Y,
  OWN_HEADING,
  FIELDS,
] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/** An observation as seen from the body's present pose. */
class Clue {
  slot = 0;
  peerX = 0;
  peerY = 0;
  peerVariance = 0;
  range = 0;
  /** Where the peer lies, and the direction of the ray to it, in the body's frame. NaN without a bearing. */
  x = 0;
  y = 0;
  cos = 0;
  sin = 0;
  /** Inverse variances, along the ray and across it. */
  along = 0;
  across = 0;
  /** Below 1 where the peer's other clues repeat this one's error. */
  share = 0;
}

/** A pose, and how well it explains the clues. */
export class Fix {
  x = 0;
  y = 0;
  heading = 0;
  cost = 0;
  inliers = 0;
  /** A bit for each slot that has an inlier. */
  peers = 0;
  peerVariance = 0;
  /** Of x, y and heading, row by row. */
  readonly covariance = new Float64Array(9);
  /** Whether `heading` means anything, and whether the clues allow no other pose. */
  angular = false;
  certain = false;
}

// Working space, shared by all locators.
const clues = Array.from({ length: CAPACITY }, () => new Clue());
const fixes = Array.from({ length: 2 * SEEDS }, () => new Fix());
const counts = new Float64Array(32);
const information = new Float64Array(9);
const gradient = new Float64Array(3);
const jacobian = new Float64Array(3);

/** Finds the pose from recent observations alone: seeds from pairs, each refined by Gauss-Newton. */
export class Locator {
  private readonly store = new Float64Array(CAPACITY * FIELDS);
  private added = 0;

  constructor(private readonly sensor: SensorSpec) {}

  clear(): void {
    this.added = 0;
  }

  add(seen: Observation): void {
    const { store } = this;
    if (this.repeats(seen)) this.added--;
    const at = (this.added++ % CAPACITY) * FIELDS;
    store[at + TIME] = seen.mark.time;
    store[at + SLOT] = seen.slot;
    store[at + PEER_X] = seen.peerX;
    store[at + PEER_Y] = seen.peerY;
    store[at + PEER_VARIANCE] = seen.peerVariance;
    store[at + RANGE] = seen.range;
    store[at + BEARING] = seen.bearing;
    store[at + OWN_X] = seen.mark.x;
    store[at + OWN_Y] = seen.mark.y;
    store[at + OWN_HEADING] = seen.mark.heading;
  }

  /**
   * The best pose, valid until any locator is next asked. `noise` gives the sensor's variances;
   * `speed` and `turnRate` are the standard deviations of the motion that the trail misses.
   */
  solve(now: Mark, noise: Observation, speed: number, turnRate: number): Fix | undefined {
    const count = Math.min(this.added, CAPACITY);
    if (count === 0) return undefined;
    this.gather(count, now, noise, speed, turnRate);
    let found = 0;
    for (let seed = 0; seed < Math.min(SEEDS, count); seed++) {
      const first = clues[seed];
      const second = partner(first, count, seed);
      found += sow(first, second, fixes[found], fixes[found + 1]);
    }
    let best = fixes[0];
    for (let k = 0; k < found; k++) {
      for (let round = 0; round < 5; round++) refine(fixes[k], count, round < 4);
      if (fixes[k].cost < best.cost) best = fixes[k];
    }
    const { covariance } = best;
    const variance = covariance[0] + covariance[4];
    let rival = Infinity;
    for (let k = 0; k < found; k++) {
      const apart = (fixes[k].x - best.x) ** 2 + (fixes[k].y - best.y) ** 2;
      if (apart > 9 * variance + 0.01) rival = Math.min(rival, fixes[k].cost);
    }
    const peers = best.peers.toString(2).replaceAll('0', '').length;
    const offsets = Number.isNaN(clues[0].range);
    best.certain =
      best.inliers >= Math.max(offsets ? 3 : best.angular ? 4 : 6, 0.65 * count) &&
      (best.angular ? covariance[8] < 0.15 ** 2 : offsets || peers >= 3) &&
      variance < 0.7 ** 2 &&
      rival - best.cost > MARGIN;
    return best;
  }

  /** Whether the newest entry adds little, being one more of a lone peer that has hardly moved. */
  private repeats(seen: Observation): boolean {
    if (this.added < 4 || Number.isNaN(seen.bearing)) return false;
    const { store } = this;
    for (let back = 1; back <= 4; back++) {
      if (store[((this.added - back) % CAPACITY) * FIELDS + SLOT] !== seen.slot) return false;
    }
    const at = ((this.added - 2) % CAPACITY) * FIELDS;
    return Math.hypot(store[at + PEER_X] - seen.peerX, store[at + PEER_Y] - seen.peerY) < STRIDE;
  }

  /** Fills in the clues, newest first. */
  private gather(
    count: number,
    now: Mark,
    noise: Observation,
    speed: number,
    turnRate: number,
  ): void {
    const { store } = this;
    const [mountX, mountY, mountYaw] = this.sensor.mount;
    const cos = Math.cos(now.heading);
    const sin = Math.sin(now.heading);
    counts.fill(0);
    for (let k = 0; k < count; k++) counts[store[k * FIELDS + SLOT]]++;
    for (let k = 0; k < count; k++) {
      const at = ((this.added - 1 - k) % CAPACITY) * FIELDS;
      const clue = clues[k];
      const age = now.time - store[at + TIME];
      const range = (clue.range = store[at + RANGE]);
      const dx = store[at + OWN_X] - now.x;
      const dy = store[at + OWN_Y] - now.y;
      const turn = store[at + OWN_HEADING] - now.heading;
      const ray = turn + mountYaw + store[at + BEARING];
      clue.slot = store[at + SLOT];
      clue.peerX = store[at + PEER_X];
      clue.peerY = store[at + PEER_Y];
      clue.peerVariance = store[at + PEER_VARIANCE];
      clue.cos = Math.cos(ray);
      clue.sin = Math.sin(ray);
      clue.x =
        cos * dx + sin * dy + Math.cos(turn) * mountX - Math.sin(turn) * mountY + range * clue.cos;
      clue.y =
        cos * dy - sin * dx + Math.sin(turn) * mountX + Math.cos(turn) * mountY + range * clue.sin;
      // With no bearing there is no heading, so the motion since, and the mounting, are only errors.
      const moved = dx * dx + dy * dy;
      const unplaced = Number.isNaN(ray) ? (moved + mountX ** 2 + mountY ** 2) / 2 : 0.01 * moved;
      const shared = clue.peerVariance + unplaced + (speed * age) ** 2;
      const variance = noise.white + noise.persistent + shared;
      const swing = noise.bearingVariance + (turnRate * age) ** 2 + (0.1 * turn) ** 2;
      clue.along = 1 / variance;
      clue.across = 1 / (shared + swing * range * range + 1e-6);
      clue.share = variance / (noise.white + counts[clue.slot] * (variance - noise.white));
    }
  }
}

/** A clue whose peer stood well away from this one's; a different one for each `turn`. */
function partner(first: Clue, count: number, turn: number): Clue {
  let best = first;
  let farthest = 0;
  for (let k = 0; k < count; k++) {
    const clue = clues[k];
    const favour = 1 + ((k * 7 + turn * 5) % 11);
    const apart = favour * Math.hypot(clue.peerX - first.peerX, clue.peerY - first.peerY);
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
  const base = Math.hypot(dx, dy);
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

/** Scores a pose and, if `move`, takes a Gauss-Newton step with outliers weighted down. */
function refine(fix: Fix, count: number, move: boolean): void {
  const cos = Math.cos(fix.heading);
  const sin = Math.sin(fix.heading);
  information.fill(0);
  gradient.fill(0);
  // A faint prior keeps the matrix invertible when the clues leave something open.
  information[0] = information[4] = 1e-2;
  information[8] = 0.1;
  fix.cost = fix.inliers = fix.peers = fix.peerVariance = 0;
  fix.angular = false;
  for (let k = 0; k < count; k++) {
    const clue = clues[k];
    const dx = clue.peerX - fix.x;
    const dy = clue.peerY - fix.y;
    // The residual has one part along the unit vector u, and one across it.
    let [ux, uy, armX, armY, along, across, acrossWeight] = [1, 0, 0, 0, dx, dy, clue.along];
    if (!Number.isNaN(clue.x)) {
      ux = cos * clue.cos - sin * clue.sin;
      uy = sin * clue.cos + cos * clue.sin;
      armX = cos * clue.x - sin * clue.y;
      armY = sin * clue.x + cos * clue.y;
      along = ux * (dx - armX) + uy * (dy - armY);
      across = ux * (dy - armY) - uy * (dx - armX);
      acrossWeight = clue.across;
      fix.angular = true;
    } else if (!Number.isNaN(clue.range)) {
      const range = Math.sqrt(dx * dx + dy * dy + 1e-12);
      ux = dx / range;
      uy = dy / range;
      along = range - clue.range;
      acrossWeight = 0;
    }
    const misfit = along * along * clue.along + across * across * acrossWeight;
    fix.cost += clue.share * Math.min(misfit, OUTLIER);
    if (misfit < OUTLIER) {
      fix.inliers++;
      fix.peers |= 1 << clue.slot;
      fix.peerVariance += (clue.peerVariance - fix.peerVariance) / fix.inliers;
    }
    const weight = clue.share * Math.min(1, (OUTLIER / 2 / misfit) ** 2);
    accumulate(ux, uy, uy * armX - ux * armY, along, weight * clue.along);
    accumulate(-uy, ux, ux * armX + uy * armY, across, weight * acrossWeight);
  }
  const C = fix.covariance;
  invert(information, C);
  if (!move) return;
  fix.x += C[0] * gradient[0] + C[1] * gradient[1] + C[2] * gradient[2];
  fix.y += C[3] * gradient[0] + C[4] * gradient[1] + C[5] * gradient[2];
  fix.heading = wrap(fix.heading + C[6] * gradient[0] + C[7] * gradient[1] + C[8] * gradient[2]);
}

function accumulate(x: number, y: number, heading: number, residual: number, weight: number): void {
  jacobian[0] = x;
  jacobian[1] = y;
  jacobian[2] = heading;
  for (let i = 0; i < 3; i++) {
    gradient[i] += weight * jacobian[i] * residual;
    for (let j = 0; j < 3; j++) information[3 * i + j] += weight * jacobian[i] * jacobian[j];
  }
}

/** The inverse of a symmetric 3 x 3 matrix, by cofactors. */
function invert(M: Float64Array, inverse: Float64Array): void {
  inverse[0] = M[4] * M[8] - M[5] * M[5];
  inverse[1] = inverse[3] = M[2] * M[5] - M[1] * M[8];
  inverse[2] = inverse[6] = M[1] * M[5] - M[2] * M[4];
  inverse[4] = M[0] * M[8] - M[2] * M[2];
  inverse[5] = inverse[7] = M[1] * M[2] - M[0] * M[5];
  inverse[8] = M[0] * M[4] - M[1] * M[1];
  const determinant = M[0] * inverse[0] + M[1] * inverse[1] + M[2] * inverse[2];
  for (let i = 0; i < 9; i++) inverse[i] /= determinant;
}
