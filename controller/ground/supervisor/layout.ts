/** Weighs the ways in which the peers may stand otherwise than the robot was told, against its radios' biases. */
import type { VehicleSpec } from '../../spec.js';
import { clamp, length } from '../../tick/vectors.js';
import { RangePrior } from '../pose/range-prior.js';
import { evidenceOf, fixesPose, peersOf, stands, weigh, type Trial } from './diagnosis.js';
import type { Fit, Seed } from './fit.js';
import { elevated, misSized, SOUND, type Hypothesis } from './hypotheses.js';
import {
  BIAS,
  compare,
  HEADING,
  HEIGHT,
  RANGE_GAIN,
  SCALE,
  SHIFT_X,
  SHIFT_Y,
  X,
  Y,
} from './model.js';

/** The share of its travel by which the odometry is off once its scale is fitted, and that scale's usual error. */
const ODOMETRY = { slack: 0.015, scale: 0.035 };
const ITERATIONS = 8;
/** Seconds over which a report that drifts is taken to have gone wrong. */
const DRIFTING = 15;
/** Smaller errors than these metres are left to the calibration. */
const LEAST = { shift: 0.3, height: 0.8 };
/** The metres by which something in the way may lengthen a range, and so seem to push a peer away. */
const BLOCKED = 0.7;
/**
 * Twice the log of the odds against each supposition, and of those by which the best must lead.
 * That against radios as bought comes on top of the pose filter's own odds.
 */
const CHARGE = { bought: 4.4, height: 5, wheels: 6, peer: 9 };
const MARGIN = 7;
/** The probability at which peers are suspected. Ranges alone say so little that a wrong account often leads for a while. */
const LIKELY = { bearings: 0.5, ranges: 0.95 };

/** Ranges that are as the fleet file says, and those of radios as bought. */
const RANGES = [
  { bought: false, gain: 0.005, bias: [0, 0.03], peerSigma: 0.03 },
  { bought: true, gain: 0.035, bias: [0.4, 0.25], peerSigma: 0.2 },
] as const;

export type Discovery =
  | { readonly kind: 'height'; readonly cause: string }
  | { readonly kind: 'wheels'; readonly fit: Fit }
  | {
      readonly kind: 'displaced';
      readonly peer: string;
      /**
       * From where the peer says it is to where it seems to be, unless something in the way would
       * read alike; and the same for the robot's pose.
       */
      readonly by?: readonly [number, number];
      readonly moved: readonly number[];
    };

export interface Examination {
  readonly found?: Discovery;
  /** The root mean square, over the accounts, of the metres by which a fault would put the pose out. */
  readonly doubt: number;
  /** If some peer is likely to be misplaced, those that may be; the likeliest first. */
  readonly suspects: readonly string[];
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
  const unlikeliness = CHARGE.bought + 2 * Math.log(new RangePrior(spec).odds);
  for (const account of accounts(spec, trial)) {
    const { blames, hypothesis } = account;
    for (const { bought, gain, bias, peerSigma } of RANGES) {
      const frees: Hypothesis['frees'] = [
        [SCALE, 1, trial.measured ? ODOMETRY.scale : 0.25],
        [RANGE_GAIN, 0, gain],
        [BIAS, ...bias],
        ...(hypothesis.frees ?? []),
      ];
      const fit = weigh(spec, trial, { ...hypothesis, frees, peerSigma }, pose, ITERATIONS);
      const charge = (blames === 'nothing' ? 0 : CHARGE[blames]) + (bought ? unlikeliness : 0);
      ranked.push({ ...account, fit, score: fit.cost + fit.complexity + charge });
      yield;
    }
    // Ranges that are as stated leave nothing to explain.
    const [stated, bought] = ranked;
    if (stands(stated.fit) && stated.score + CHARGE.bought < bought.score - unlikeliness)
      return { doubt: 0, suspects: [] };
  }
  ranked.sort((a, b) => a.score - b.score);
  return {
    found: conclude(spec, ranked, trial, pose),
    doubt: spread(ranked, pose),
    suspects: suspects(ranked, spec.sensor.kind === 'range' ? LIKELY.ranges : LIKELY.bearings),
  };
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
    ...(fixesPose(trial) ? peersOf(trial).all : []).flatMap(displaced),
  ];
}

function conclude(
  spec: VehicleSpec,
  ranked: readonly Weighed[],
  trial: Trial,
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
  if (!peer || rivals.length > 0 || !peersOf(trial).spare.includes(peer)) return undefined;
  const by = [p[SHIFT_X], p[SHIFT_Y]] as const;
  const moved = [X, Y, HEADING].map((k) => p[k] - pose[k]);
  if (beyondDetours(spec, trial, ranked[0])) return { kind: 'displaced', peer, by, moved };
  const matters = length(...by) > LEAST.shift && length(moved[X], moved[Y]) > LEAST.shift / 2;
  return matters ? { kind: 'displaced', peer, moved } : undefined;
}

/** Whether a peer's shift does more to some sighting than something in the way could, or its own doubt. */
function beyondDetours(spec: VehicleSpec, trial: Trial, { hypothesis, fit }: Weighed): boolean {
  const evidence = evidenceOf(spec, trial, hypothesis);
  const { samples } = evidence;
  const effects = samples.map(() => ({ range: 0, bearing: 0, position: 0 }));
  const anySlot = samples.map(() => BIAS);
  for (const [sign, shifted] of [[1, undefined] as const, [-1, evidence.shifted] as const]) {
    compare({ ...evidence, shifted }, fit.parameters, anySlot, (i, kind, residual) => {
      effects[i][kind] += sign * residual;
    });
  }
  return samples.some(({ range, sigma }, i) => {
    const along = effects[i].range - clamp(effects[i].range, 0, BLOCKED);
    return length(along, range * effects[i].bearing) > LEAST.shift + 3 * sigma;
  });
}

/** The probability of each account. */
function chances(ranked: readonly Weighed[]): number[] {
  const weights = ranked.map(({ score }) => Math.exp((ranked[0].score - score) / 2));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

function suspects(ranked: readonly Weighed[], likely: number): string[] {
  const shares = chances(ranked);
  const chance = ranked.reduce((sum, { peer }, i) => sum + (peer ? shares[i] : 0), 0);
  if (!(chance > likely)) return [];
  const near = ranked.filter(({ score }) => score < ranked[0].score + MARGIN);
  return [...new Set(near.flatMap(({ peer }) => peer ?? []))];
}

function spread(ranked: readonly Weighed[], [x, y]: Seed): number {
  const squares = chances(ranked).map((chance, i) => {
    const { blames, fit } = ranked[i];
    const apart = length(fit.parameters[X] - x, fit.parameters[Y] - y);
    return blames === 'nothing' ? 0 : chance * apart ** 2;
  });
  return Math.sqrt(squares.reduce((sum, square) => sum + square)) || 0;
}
