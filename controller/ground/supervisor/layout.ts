/** Weighs the ways in which the peers may stand otherwise than the robot was told, against its radios' biases. */
import type { VehicleSpec } from '../../spec.js';
import { clamp, length } from '../../tick/vectors.js';
import { peersOf, stands, weigh, type Trial } from './diagnosis.js';
import type { Fit, Seed } from './fit.js';
import { elevated, misSized, SOUND, type Hypothesis } from './hypotheses.js';
import { BIAS, HEADING, HEIGHT, RANGE_GAIN, SCALE, SHIFT_X, SHIFT_Y, X, Y } from './model.js';

/** The share of its travel by which the odometry is off once its scale is fitted, and that scale's usual error. */
const ODOMETRY = { slack: 0.015, scale: 0.035 };
const ITERATIONS = 8;
/** Seconds over which a report that drifts is taken to have gone wrong. */
const DRIFTING = 15;
/** Smaller errors than these metres are left to the calibration. */
const LEAST = { shift: 0.3, height: 0.8 };
/** The metres by which something in the way may lengthen a range, and so seem to push a peer away. */
const BLOCKED = 0.7;
/** Twice the log of the odds against each supposition, and of those by which the best must lead. */
const CHARGE = { bought: 3, height: 5, wheels: 6, peer: 9 };
const MARGIN = 7;

/** Ranges that are as the fleet file says, and those of radios as bought. */
const RANGES = [
  { charge: 0, gain: 0.005, bias: [0, 0.03], peerSigma: 0.03 },
  { charge: CHARGE.bought, gain: 0.035, bias: [0.4, 0.25], peerSigma: 0.2 },
] as const;

export type Discovery =
  | { readonly kind: 'height'; readonly cause: string }
  | { readonly kind: 'wheels'; readonly fit: Fit }
  | {
      readonly kind: 'displaced';
      readonly peer: string;
      /** From where the peer says it is to where it seems to be, and the same for the robot's pose. */
      readonly by: readonly [number, number];
      readonly moved: readonly number[];
    };

export interface Examination {
  readonly found?: Discovery;
  /** The root mean square, over the accounts, of the metres by which a fault would put the pose out. */
  readonly doubt: number;
}

interface Account {
  readonly blames: 'nothing' | 'height' | 'wheels' | 'peer';
  readonly peer?: string;
  readonly hypothesis: Hypothesis;
}

type Weighed = Account & { readonly fit: Fit; readonly score: number };

/** Yields after each fit, so that no tick takes long. */
export function* examine(
  spec: VehicleSpec,
  given: Trial,
  pose: Seed,
): Generator<void, Examination> {
  const trial = { ...given, usual: undefined, slack: given.measured ? ODOMETRY.slack : undefined };
  const ranked: Weighed[] = [];
  for (const account of accounts(spec, trial)) {
    const { blames, hypothesis } = account;
    for (const { charge, gain, bias, peerSigma } of RANGES) {
      const frees: Hypothesis['frees'] = [
        [SCALE, 1, trial.measured ? ODOMETRY.scale : 0.25],
        [RANGE_GAIN, 0, gain],
        [BIAS, ...bias],
        ...(hypothesis.frees ?? []),
      ];
      const fit = weigh(spec, trial, { ...hypothesis, frees, peerSigma }, pose, ITERATIONS);
      const supposed = blames === 'nothing' ? 0 : CHARGE[blames];
      ranked.push({ ...account, fit, score: fit.cost + fit.complexity + charge + supposed });
      yield;
    }
    // Ranges that are as stated leave nothing to explain.
    if (ranked[0].score + MARGIN < ranked[1].score) return { doubt: 0 };
  }
  ranked.sort((a, b) => a.score - b.score);
  return { found: conclude(ranked, trial, pose), doubt: spread(ranked, pose) };
}

function accounts(spec: VehicleSpec, trial: Trial): Account[] {
  const onset = (trial.samples.at(-1)?.time ?? 0) - DRIFTING;
  const courses = [() => 1, (time: number) => Math.max(0, time - onset) / DRIFTING];
  const frees = [SHIFT_X, SHIFT_Y].map((parameter) => [parameter, 0, 1] as const);
  const displaced = (peer: string): Account[] =>
    courses.map((share) => ({
      blames: 'peer',
      peer,
      hypothesis: {
        ...SOUND,
        frees,
        shifted: (seen) => (seen.peer === peer ? share(seen.time) : 0),
      },
    }));
  return [
    { blames: 'nothing', hypothesis: SOUND },
    { blames: 'height', hypothesis: elevated() },
    { blames: 'wheels', hypothesis: misSized(spec) },
    ...peersOf(trial).spare.flatMap(displaced),
  ];
}

function conclude(
  ranked: readonly Weighed[],
  { samples }: Trial,
  pose: Seed,
): Discovery | undefined {
  const [{ blames, peer, hypothesis, fit, score }] = ranked;
  const rivals = ranked.filter(
    (other) => other.score < score + MARGIN && (other.blames !== blames || other.peer !== peer),
  );
  const { parameters: p } = fit;
  if (!stands(fit)) return undefined;
  if (blames === 'height' && Math.abs(p[HEIGHT]) > LEAST.height ** 2) {
    if (rivals.some((rival) => rival.blames !== 'wheels')) return undefined;
    const or =
      rivals.length > 0
        ? '; or its wheels are the wrong size (its drive cannot tell these apart)'
        : '';
    return { kind: 'height', cause: hypothesis.cause(fit) + or };
  }
  if (blames === 'wheels' && rivals.length === 0 && hypothesis.allows?.(fit))
    return { kind: 'wheels', fit };
  const last = samples.findLast((sample) => sample.peer === peer);
  if (!peer || !last || rivals.length > 0) return undefined;
  const by = [p[SHIFT_X], p[SHIFT_Y]] as const;
  const apart = length(last.x - p[X], last.y - p[Y]);
  const [ux, uy] = [(last.x - p[X]) / apart, (last.y - p[Y]) / apart];
  const detour = clamp(by[0] * ux + by[1] * uy, 0, BLOCKED);
  const unexplained = length(by[0] - detour * ux, by[1] - detour * uy);
  if (!(unexplained > LEAST.shift + 3 * last.sigma)) return undefined;
  return { kind: 'displaced', peer, by, moved: [X, Y, HEADING].map((k) => p[k] - pose[k]) };
}

function spread(ranked: readonly Weighed[], [x, y]: Seed): number {
  let [total, squares] = [0, 0];
  for (const { blames, fit, score } of ranked) {
    const weight = Math.exp((ranked[0].score - score) / 2);
    total += weight;
    if (blames === 'nothing') continue;
    squares += weight * ((fit.parameters[X] - x) ** 2 + (fit.parameters[Y] - y) ** 2);
  }
  return Math.sqrt(squares / total) || 0;
}
