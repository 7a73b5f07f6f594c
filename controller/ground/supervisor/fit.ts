/** Robust least squares for the pose and calibration that best explain some evidence. */
import { compare, HEADING, SHARED, X, Y, YAW, type Evidence, type Visitor } from './model.js';

/** What is expected of each shared parameter, and how far a peer's own bias may be from zero. */
export interface Prior {
  readonly mean: readonly number[];
  readonly sigma: readonly number[];
  readonly peerSigma: number;
}

/** A pose, and the sensor's extra yaw, from which to start. */
export type Seed = readonly [x: number, y: number, heading: number, yaw: number];

export interface Fit {
  readonly parameters: Float64Array;
  /** Twice the negative logarithm of the likelihood, and the part of that which the prior charges. */
  readonly cost: number;
  readonly surprise: number;
  /** Occam's charge, in the same unit, for the freedom that the data took from the prior. */
  readonly complexity: number;
  /** The data's cost for each residual: about 0.8 for a true account, or less. */
  readonly misfit: number;
  /** The peers whose readings it does not explain. */
  readonly dissenters: readonly string[];
}

/** Cauchy's loss has this scale. A residual beyond `OUT` sigmas is unexplained; none costs more than `CAP`. */
const CAUCHY = 4;
const OUT = 3;
const CAP = 6;
/** A range that is long by less than these metres may have had something in its way, and is cheap. */
const BLOCKED = 0.8;
/** A peer dissents with so many unexplained readings at the end, or this share of them in all. */
const DISSENT = { streak: 4, share: 0.45 };
/** The most by which one iteration changes the heading, in radians. */
const MAX_TURN = 0.7;

/** The best of the fits from each seed. */
export function fit(
  evidence: Evidence,
  prior: Prior,
  seeds: readonly Seed[],
  iterations: number,
): Fit {
  const peers: string[] = [];
  const slots = evidence.samples.map(({ peer }) => {
    if (!peers.includes(peer)) peers.push(peer);
    return SHARED + peers.indexOf(peer);
  });
  const mean = [...prior.mean, ...peers.map(() => 0)];
  const sigma = [...prior.sigma, ...peers.map(() => prior.peerSigma)];
  const problem = { evidence, peers, slots, mean, sigma };
  return seeds
    .map((seed) => {
      const p = Float64Array.from(mean);
      [p[X], p[Y], p[HEADING], p[YAW]] = seed;
      const normal = new Float64Array(p.length ** 2);
      for (let i = iterations; i > 0; i--) {
        // From afar, every residual is large, and none should count as an outlier yet.
        const change = improve(problem, p, normal, 3 ** Math.max(0, i - 5));
        if (change < 0.01 && i <= 5) break;
      }
      return judge(problem, p, normal);
    })
    .reduce((best, other) => (other.cost < best.cost ? other : best));
}

interface Problem {
  readonly evidence: Evidence;
  readonly peers: readonly string[];
  readonly slots: readonly number[];
  readonly mean: readonly number[];
  readonly sigma: readonly number[];
}

/** One step of Gauss-Newton, with Cauchy's scale widened by a factor. Returns the largest change, and leaves the Cholesky factor in `normal`. */
function improve(
  { evidence, slots, mean, sigma }: Problem,
  p: Float64Array,
  normal: Float64Array,
  widen: number,
): number {
  const n = p.length;
  normal.fill(0);
  const step = new Float64Array(n);
  for (let k = 0; k < n; k++) {
    // The pose has no prior. It is only damped, as the evidence may leave it open.
    normal[k * n + k] = k <= HEADING ? 1 : sigma[k] ** -2;
    if (k > HEADING) step[k] = (mean[k] - p[k]) / sigma[k] ** 2;
  }
  const accumulate: Visitor = (index, kind, residual, deviation, slope) => {
    const scale = kind === 'range' && residual > 0 ? CAUCHY / 2 : CAUCHY;
    const weight = 1 / (deviation * deviation + (residual * residual) / (widen * scale));
    const own = kind === 'range' ? slots[index] : -1;
    for (let i = 0; i < SHARED; i++) {
      const weighted = weight * slope[i];
      if (weighted === 0) continue;
      step[i] += weighted * residual;
      for (let j = 0; j <= i; j++) normal[i * n + j] += weighted * slope[j];
      if (own >= 0) normal[own * n + i] += weighted;
    }
    if (own < 0) return;
    step[own] += weight * residual;
    normal[own * n + own] += weight;
  };
  compare(evidence, p, slots, accumulate);
  solveSymmetric(normal, step);
  const share = Math.min(1, MAX_TURN / Math.abs(step[HEADING]));
  let largest = 0;
  for (let k = 0; k < n; k++) {
    p[k] += share * step[k];
    largest = Math.max(largest, Math.abs(step[k]));
  }
  return largest;
}

function judge(
  { evidence, peers, slots, mean, sigma }: Problem,
  parameters: Float64Array,
  factor: Float64Array,
): Fit {
  const unexplained = new Uint8Array(slots.length);
  let total = 0;
  let count = 0;
  compare(evidence, parameters, slots, (index, kind, residual, deviation) => {
    const blocked = kind === 'range' && residual > 0 && residual < BLOCKED;
    const z = Math.min(Math.abs(residual) / deviation, blocked ? OUT : CAP);
    if (!(z <= OUT)) unexplained[index] = 1;
    total += CAUCHY * Math.log(1 + (z * z) / CAUCHY);
    count++;
  });
  let [surprise, complexity] = [0, 0];
  for (let k = HEADING + 1; k < parameters.length; k++) {
    surprise += ((parameters[k] - mean[k]) / sigma[k]) ** 2;
    complexity += 2 * Math.log(sigma[k] * factor[k * parameters.length + k]);
  }
  const dissenters = peers.filter((_, peer) => {
    let [seen, missed, streak] = [0, 0, 0];
    slots.forEach((slot, i) => {
      if (slot !== SHARED + peer) return;
      seen++;
      missed += unexplained[i];
      streak = unexplained[i] ? streak + 1 : 0;
    });
    return streak >= DISSENT.streak || (missed >= DISSENT.streak && missed > DISSENT.share * seen);
  });
  return {
    parameters,
    cost: total + surprise,
    surprise,
    complexity,
    misfit: total / (count || 1),
    dissenters,
  };
}

/** Overwrites b with the solution of M x = b, by Cholesky's method on M's lower triangle. */
function solveSymmetric(M: Float64Array, b: Float64Array): void {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = M[i * n + j];
      for (let k = 0; k < j; k++) sum -= M[i * n + k] * M[j * n + k];
      M[i * n + j] = i === j ? Math.sqrt(Math.max(sum, 1e-9)) : sum / M[j * n + j];
    }
    for (let k = 0; k < i; k++) b[i] -= M[i * n + k] * b[k];
    b[i] /= M[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) b[i] -= M[k * n + i] * b[k];
    b[i] /= M[i * n + i];
  }
}
