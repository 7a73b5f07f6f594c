import { wrap } from '../../tick/vectors.js';
import type { Clue } from './clues.js';
import { MAX_PEERS } from './states.js';

/** A squared, normalised residual beyond this marks an outlier, and costs no more. */
const OUTLIER = 14;

/** A pose, and how well it explains the clues. */
export class Fix {
  x = 0;
  y = 0;
  heading = 0;
  cost = 0;
  inliers = 0;
  /** How many peers have more inliers than outliers. */
  witnesses = 0;
  peerVariance = 0;
  /** Of x, y and heading, row by row. */
  readonly covariance = new Float64Array(9);
  /** Whether `heading` means anything, and whether the clues allow no other pose. */
  angular = false;
  certain = false;
}

const votes = new Int8Array(MAX_PEERS);
const information = new Float64Array(9);
const gradient = new Float64Array(3);
const jacobian = new Float64Array(3);

/** Scores a pose and, if `move`, takes a Gauss-Newton step with outliers weighted down. */
export function refine(fix: Fix, clues: readonly Clue[], move: boolean): void {
  const cos = Math.cos(fix.heading);
  const sin = Math.sin(fix.heading);
  information.fill(0);
  gradient.fill(0);
  // A faint prior keeps the matrix invertible when the clues leave something open.
  information[0] = information[4] = 1e-2;
  information[8] = 0.1;
  fix.cost = fix.inliers = fix.witnesses = fix.peerVariance = 0;
  fix.angular = false;
  votes.fill(0);
  for (const clue of clues) {
    const dx = clue.peerX - fix.x;
    const dy = clue.peerY - fix.y;
    // The residual has one part along the unit vector u, and one across it.
    let ux = 1;
    let uy = 0;
    let armX = 0;
    let armY = 0;
    let along = dx;
    let across = dy;
    let acrossWeight = clue.along;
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
    votes[clue.slot] += misfit < OUTLIER ? 1 : -1;
    if (misfit < OUTLIER) {
      fix.inliers++;
      fix.peerVariance += (clue.peerVariance - fix.peerVariance) / fix.inliers;
    }
    const weight = clue.share * Math.min(1, (OUTLIER / 2 / misfit) ** 2);
    accumulate(ux, uy, uy * armX - ux * armY, along, weight * clue.along);
    accumulate(-uy, ux, ux * armX + uy * armY, across, weight * acrossWeight);
  }
  for (let slot = 0; slot < MAX_PEERS; slot++) if (votes[slot] > 0) fix.witnesses++;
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
