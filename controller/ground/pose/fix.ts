import { wrap } from '../../tick/vectors.js';
import type { Constraint } from './window.js';

/** A squared, normalised residual beyond this marks an outlier, and costs no more. */
const OUTLIER = 14;

export interface Pose {
  readonly x: number;
  readonly y: number;
  readonly heading: number;
}

/** A pose, and how well it explains the constraints. */
export interface Fix extends Pose {
  readonly cost: number;
  readonly inliers: number;
  /** How many peers have more inliers than outliers, and the mean variance of their positions. */
  readonly peers: number;
  readonly peerVariance: number;
  /** Of x, y and heading, row by row. */
  readonly covariance: readonly number[];
  /** Whether `heading` means anything. */
  readonly angular: boolean;
  /** Where a Gauss-Newton step leads, with outliers weighted down. */
  readonly next: Pose;
}

export function evaluate({ x, y, heading }: Pose, constraints: readonly Constraint[]): Fix {
  const cos = Math.cos(heading);
  const sin = Math.sin(heading);
  // A faint prior keeps the matrix invertible when the constraints leave something open.
  const information = [1e-2, 0, 0, 0, 1e-2, 0, 0, 0, 0.1];
  const gradient = [0, 0, 0];
  const accumulate = (jacobian: readonly number[], residual: number, weight: number): void => {
    for (let i = 0; i < 3; i++) {
      gradient[i] += weight * jacobian[i] * residual;
      for (let j = 0; j < 3; j++) information[3 * i + j] += weight * jacobian[i] * jacobian[j];
    }
  };
  const votes: number[] = [];
  let [cost, inliers, peerVariance, angular] = [0, 0, 0, false];
  for (const constraint of constraints) {
    const { seen } = constraint;
    const dx = seen.peerX - x;
    const dy = seen.peerY - y;
    // The residual has one part along the unit vector u, and one across it.
    let ux = 1;
    let uy = 0;
    let armX = 0;
    let armY = 0;
    let along = dx;
    let across = dy;
    let acrossWeight = constraint.along;
    if (!Number.isNaN(constraint.x)) {
      ux = cos * constraint.cos - sin * constraint.sin;
      uy = sin * constraint.cos + cos * constraint.sin;
      armX = cos * constraint.x - sin * constraint.y;
      armY = sin * constraint.x + cos * constraint.y;
      along = ux * (dx - armX) + uy * (dy - armY);
      across = ux * (dy - armY) - uy * (dx - armX);
      acrossWeight = constraint.across;
      angular = true;
    } else if (!Number.isNaN(seen.range)) {
      const range = Math.sqrt(dx * dx + dy * dy + 1e-12);
      ux = dx / range;
      uy = dy / range;
      along = range - seen.range;
      acrossWeight = 0;
    }
    const misfit = along * along * constraint.along + across * across * acrossWeight;
    cost += constraint.share * Math.min(misfit, OUTLIER);
    votes[seen.slot] = (votes[seen.slot] ?? 0) + (misfit < OUTLIER ? 1 : -1);
    if (misfit < OUTLIER) peerVariance += (seen.peerVariance - peerVariance) / ++inliers;
    const weight = constraint.share * Math.min(1, (OUTLIER / 2 / misfit) ** 2);
    accumulate([ux, uy, uy * armX - ux * armY], along, weight * constraint.along);
    accumulate([-uy, ux, ux * armX + uy * armY], across, weight * acrossWeight);
  }
  const C = invert(information);
  const next = {
    x: x + (C[0] * gradient[0] + C[1] * gradient[1] + C[2] * gradient[2]),
    y: y + (C[3] * gradient[0] + C[4] * gradient[1] + C[5] * gradient[2]),
    heading: wrap(heading + C[6] * gradient[0] + C[7] * gradient[1] + C[8] * gradient[2]),
  };
  const peers = votes.filter((vote) => vote > 0).length;
  return { x, y, heading, cost, inliers, peers, peerVariance, covariance: C, angular, next };
}

/** The inverse of a symmetric 3 x 3 matrix, by cofactors. */
function invert(M: readonly number[]): number[] {
  const xx = M[4] * M[8] - M[5] * M[5];
  const xy = M[2] * M[5] - M[1] * M[8];
  const xz = M[1] * M[5] - M[2] * M[4];
  const yy = M[0] * M[8] - M[2] * M[2];
  const yz = M[1] * M[2] - M[0] * M[5];
  const zz = M[0] * M[4] - M[1] * M[1];
  const determinant = M[0] * xx + M[1] * xy + M[2] * xz;
  return [xx, xy, xz, xy, yy, yz, xz, yz, zz].map((cofactor) => cofactor / determinant);
}
