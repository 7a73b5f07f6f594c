import { wrap } from '../../tick/vectors.js';
import type { Constraint } from './window.js';

/** A squared, normalised residual beyond this marks an outlier, and costs no more. */
const OUTLIER = 14;
/** No bearing counts for more than one from so many metres away. */
const NEAREST = 0.2;
/** The unknowns: x, y, heading, and a bias common to all ranges. */
export const UNKNOWNS = 4;

export interface Pose {
  readonly x: number;
  readonly y: number;
  readonly heading: number;
  readonly bias: number;
}

/** A pose, and how well it explains the constraints. */
export interface Fix extends Pose {
  readonly cost: number;
  readonly inliers: number;
  /** How many peers have more inliers than outliers, how many have not, and the mean variance of their positions. */
  readonly peers: number;
  readonly dissenters: number;
  readonly peerVariance: number;
  /** Of the unknowns. */
  readonly covariance: readonly (readonly number[])[];
  /** By slot: how far each unknown moves if all of that peer's ranges read a metre longer. */
  readonly sensitivity: readonly (readonly number[])[];
  /** Whether `heading` means anything. */
  readonly angular: boolean;
  /** Where a Gauss-Newton step leads, with outliers weighted down. */
  readonly next: Pose;
}

/** A reading less its prediction, its inverse variance, and the prediction's slopes by the unknowns. */
interface Residual {
  readonly value: number;
  readonly weight: number;
  readonly slopes: readonly number[];
}

/** `common` is the variance of the common bias. */
export function evaluate(pose: Pose, constraints: readonly Constraint[], common: number): Fix {
  // A faint prior keeps the matrix invertible when the constraints leave something open.
  const prior = [1e-2, 1e-2, 0.1, 1 / (common + 1e-8)];
  const information = prior.map((value, i) => prior.map((_, j) => (i === j ? value : 0)));
  const gradient = [0, 0, 0, -prior[3] * pose.bias];
  const votes: number[] = [];
  const pulls: number[][] = [];
  let [cost, inliers, peerVariance] = [prior[3] * pose.bias ** 2, 0, 0];
  for (const constraint of constraints) {
    const { seen, share } = constraint;
    const both = residuals(pose, constraint);
    const misfit = both.reduce((sum, { value, weight }) => sum + value * value * weight, 0);
    cost += share * Math.min(misfit, OUTLIER);
    votes[seen.slot] = (votes[seen.slot] ?? 0) + (misfit < OUTLIER ? 1 : -1);
    if (misfit < OUTLIER) peerVariance += (seen.peerVariance - peerVariance) / ++inliers;
    const trust = share * Math.min(1, (OUTLIER / 2 / misfit) ** 2);
    const pull = (pulls[seen.slot] ??= [0, 0, 0, 0]);
    for (const { value, weight, slopes } of both) {
      for (let i = 0; i < UNKNOWNS; i++) {
        const weighted = trust * weight * slopes[i];
        gradient[i] += weighted * value;
        pull[i] += weighted * slopes[3];
        for (let j = 0; j < UNKNOWNS; j++) information[i][j] += weighted * slopes[j];
      }
    }
  }
  const covariance = invert(information);
  const times = (vector: readonly number[]): number[] =>
    covariance.map((row) => row.reduce((sum, value, j) => sum + value * vector[j], 0));
  const [dx, dy, turn, longer] = times(gradient);
  const { x, y, heading, bias } = pose;
  return {
    x,
    y,
    heading,
    bias,
    cost,
    inliers,
    peers: votes.filter((vote) => vote > 0).length,
    dissenters: votes.filter((vote) => vote <= 0).length,
    peerVariance,
    covariance,
    sensitivity: pulls.map(times),
    angular: constraints.some(({ placed }) => placed),
    next: { x: x + dx, y: y + dy, heading: wrap(heading + turn), bias: bias + longer },
  };
}

function residuals({ x, y, heading, bias }: Pose, constraint: Constraint): Residual[] {
  const { seen, range, ray, placed, rangeWeight, bearingWeight } = constraint;
  const cos = placed ? Math.cos(heading) : 0;
  const sin = placed ? Math.sin(heading) : 0;
  const armX = cos * constraint.x - sin * constraint.y;
  const armY = sin * constraint.x + cos * constraint.y;
  const dx = seen.peerX - x - armX;
  const dy = seen.peerY - y - armY;
  if (Number.isNaN(range)) {
    return [
      { value: dx, weight: rangeWeight, slopes: [1, 0, -armY, 0] },
      { value: dy, weight: rangeWeight, slopes: [0, 1, armX, 0] },
    ];
  }
  const flat = dx * dx + dy * dy + 1e-6;
  const slant = Math.sqrt(flat + seen.rise ** 2);
  const along = {
    value: range - bias - slant,
    weight: rangeWeight,
    slopes: [-dx / slant, -dy / slant, (dx * armY - dy * armX) / slant, 1],
  };
  if (Number.isNaN(ray)) return [along];
  // On top of a peer any bearing fits, and would seem to fix the pose exactly.
  const square = Math.max(flat, NEAREST ** 2);
  const across = {
    value: wrap(ray + heading - Math.atan2(dy, dx)),
    weight: bearingWeight,
    slopes: [dy / square, -dx / square, -1 - (dx * armX + dy * armY) / square, 0],
  };
  return [along, across];
}

/** Inverts a positive definite matrix in place, by Gauss-Jordan elimination. */
function invert(M: number[][]): number[][] {
  for (let k = 0; k < UNKNOWNS; k++) {
    const pivot = 1 / M[k][k];
    M[k][k] = 1;
    for (let j = 0; j < UNKNOWNS; j++) M[k][j] *= pivot;
    for (let i = 0; i < UNKNOWNS; i++) {
      if (i === k) continue;
      const factor = M[i][k];
      M[i][k] = 0;
      for (let j = 0; j < UNKNOWNS; j++) M[i][j] -= factor * M[k][j];
    }
  }
  return M;
}
