/** Weighs every cause against the same evidence, and says which of them it leaves standing. */
import type { VehicleSpec } from '../../spec.js';
import { wiringShown, type BaseFault } from './base-faults.js';
import { fit, type Fit, type Seed } from './fit.js';
import { gyroAgrees } from './gyro.js';
import type { Sample, Step } from './history.js';
import { faults, misSized, miswired, SOUND, SOUND_PRIOR, STUCK, without } from './hypotheses.js';
import type { Hypothesis } from './hypotheses.js';
import { SCALE, TURN_GAIN, YAW, type Evidence } from './model.js';
import { roughPoses } from './seeds.js';
import { SWAPPED } from './wiring.js';

/** What a robot did and saw. */
export interface Trial {
  readonly steps: readonly Step[];
  readonly samples: readonly Sample[];
  /** Those of the peers that it goes without. */
  readonly excluded?: readonly Sample[];
  /** Whether the steps hold odometry, not commands alone. */
  readonly measured: boolean;
  readonly rangeNoise: number;
  /** What to expect of the model's parameters, where that is not what the fleet file says. */
  readonly usual?: readonly number[];
  /** The share of its travel by which the motion may be off, where that is not the usual. */
  readonly slack?: number;
}

/** What set a self-test off. A `suspicion` is a fault with its figures, which fresh evidence can then confirm cheaply. */
export interface Alarm {
  readonly cause: string;
  readonly suspicion?: Hypothesis;
  /** Whether a wheel is out of control. That needs little motion to name, and is given little. */
  readonly wheel?: boolean;
}

export type Verdict =
  /** It may go on, with wheels of the wrong size or without the peer that is named. Not `sure` while a fault fits as well. */
  | {
      readonly kind: 'sound';
      readonly fit: Fit;
      readonly sure: boolean;
      readonly without?: string;
      readonly misSized?: boolean;
    }
  /** The causes that fit, the likeliest first. `stuck` and `blocked` may pass; `placed` leaves the pose standing. */
  | {
      readonly kind: 'fault';
      readonly causes: readonly string[];
      readonly stuck: boolean;
      readonly blocked?: boolean;
      readonly placed: boolean;
    }
  | { readonly kind: 'unexplained' };

/** The cost by which one account must beat another: odds of about 400 to 1. */
export const MARGIN = 12;
/** What is charged for supposing a fault, one that was already suspected, and for each reading that is left out. */
const CHARGE = { fault: 16, suspected: 2, reading: 1.1 };
/** The most that a prior may charge an account that stands: about five standard deviations. */
const MAX_SURPRISE = 24;
/** Under this misfit and surprise, there is nothing left for a fault to explain. */
const CLEAN = { misfit: 0.7, surprise: 6 };
/** The share of their travel by which odometry, and commands alone, may be off. */
const SLACK = { measured: 0.04, commanded: 0.2 };
const BAD_GYRO =
  'its gyro disagrees with its wheels and sightings: its sign, axis or unit is wrong';
const ITERATIONS = { cold: 9, warm: 4 };

/** A trial as a hypothesis has it. */
export function evidenceOf(spec: VehicleSpec, trial: Trial, hypothesis: Hypothesis): Evidence {
  const { motion, samples, shifted } = hypothesis;
  const byGyro = !motion && gyroAgrees(trial.steps);
  return {
    moves: trial.steps.map((step) => {
      const { forward, left, turn } = motion?.(step) ?? step.wheels;
      const { start, span, wheels: reported } = step;
      return { start, span, reported, forward, left, turn: byGyro ? step.gyro : turn };
    }),
    samples: samples?.(trial.samples) ?? trial.samples,
    mount: spec.sensor.mount,
    rangeNoise: trial.rangeNoise,
    bearingNoise: spec.sensor.bearingNoise,
    slack: trial.slack ?? (trial.measured ? SLACK.measured : SLACK.commanded),
    shifted,
  };
}

/** Fits one hypothesis, from a known pose or else from scratch. */
export function weigh(
  spec: VehicleSpec,
  trial: Trial,
  hypothesis: Hypothesis,
  from?: Seed,
  iterations = from ? ITERATIONS.warm : ITERATIONS.cold,
): Fit {
  const { frees = [], peerSigma = SOUND_PRIOR.peerSigma } = hypothesis;
  const evidence = evidenceOf(spec, trial, hypothesis);
  const prior = {
    peerSigma,
    mean: [...(trial.usual ?? SOUND_PRIOR.mean)],
    sigma: [...SOUND_PRIOR.sigma],
  };
  if (!trial.measured) prior.sigma[SCALE] = prior.sigma[TURN_GAIN] = 0.25;
  for (const [k, mean, sigma] of frees) [prior.mean[k], prior.sigma[k]] = [mean, sigma];
  if (from) return fit(evidence, prior, [from], iterations);
  const anyYaw = frees.some(([k]) => k === YAW);
  return fit(evidence, prior, roughPoses(evidence, anyYaw), iterations);
}

/** Whether a fit explains every peer, with a calibration that is plausible. */
export function stands({ dissenters, surprise }: Fit): boolean {
  return dissenters.length === 0 && surprise < MAX_SURPRISE;
}

export function clean(fit: Fit): boolean {
  return stands(fit) && fit.misfit < CLEAN.misfit && fit.surprise < CLEAN.surprise;
}

/** The peers that it has seen, and those of them that it could do without. */
export function peersOf(trial: Trial): { all: string[]; spare: string[] } {
  const { samples } = trial;
  const all = [
    ...new Set(samples.filter(({ range }) => !Number.isNaN(range)).map(({ peer }) => peer)),
  ];
  all.sort();
  return { all, spare: all.length > peersNeeded(trial) ? all : [] };
}

/** Whether its readings leave one pose, where they fit at all. */
export function fixesPose(trial: Trial): boolean {
  return (
    trial.samples.some(({ range }) => Number.isNaN(range)) ||
    peersOf(trial).all.length >= peersNeeded(trial)
  );
}

function peersNeeded({ samples }: Trial): number {
  return samples.some(({ bearing }) => !Number.isNaN(bearing)) ? 2 : 3;
}

/** What a fit is charged for the samples that it left out. */
export function excused(omitted: readonly Sample[], { misfit }: Fit): number {
  const readings = omitted.reduce((n, { bearing }) => n + (Number.isNaN(bearing) ? 1 : 2), 0);
  return CHARGE.reading * Math.max(misfit, CLEAN.misfit) * readings;
}

/** Judges a self-test. It yields after each fit, so that no tick takes long. */
export function* diagnose(
  spec: VehicleSpec,
  trial: Trial,
  alarm?: Alarm,
): Generator<void, Verdict> {
  const shown = trial.measured ? wiringShown(trial.steps, spec.robot) : undefined;
  if (shown) return yield* blameWheels(spec, trial, shown);

  const sound = weigh(spec, trial, SOUND);
  yield;
  // A mirror image of the world fits every range, so it has to be ruled out by a turn.
  const sure = weigh(spec, trial, miswired(SWAPPED)).cost > sound.cost + MARGIN;
  const passed = (certain: boolean): Verdict =>
    gyroAgrees(trial.steps)
      ? { kind: 'sound', fit: sound, sure: certain }
      : { kind: 'fault', causes: [BAD_GYRO], stuck: false, placed: false };
  if (sure && clean(sound) && !alarm) return passed(sure);

  const peers = peersOf(trial);
  const wheels = alarm?.suspicion ?? misSized(spec);
  const ranked = [{ hypothesis: SOUND, fit: sound, score: sound.cost }];
  for (const hypothesis of [wheels, ...faults(spec, peers.all), ...peers.spare.map(without)]) {
    yield;
    const fit = weigh(spec, trial, hypothesis);
    const omitted = trial.samples.filter(({ peer }) => peer === hypothesis.without);
    const charge = hypothesis === alarm?.suspicion ? CHARGE.suspected : CHARGE.fault;
    ranked.push({ hypothesis, fit, score: fit.cost + excused(omitted, fit) + charge });
  }
  const standing = ranked
    .filter(({ hypothesis, fit }) => stands(fit) && (hypothesis.allows?.(fit) ?? true))
    .sort((a, b) => a.score - b.score);
  if (standing.length === 0) return { kind: 'unexplained' };
  const [best] = standing;
  const tied = standing.filter(({ score }) => score < best.score + MARGIN);
  const alone = tied.every(({ hypothesis }) => hypothesis === SOUND || hypothesis === wheels);
  if (best.hypothesis === wheels && alone)
    return { kind: 'sound', fit: best.fit, sure, misSized: true };
  if (tied.some(({ hypothesis }) => hypothesis === SOUND)) {
    return passed(sure && best.hypothesis === SOUND);
  }
  if (best.hypothesis.without && tied.length === 1) {
    return { kind: 'sound', fit: best.fit, sure: true, without: best.hypothesis.without };
  }
  return {
    kind: 'fault',
    causes: tied.map(({ hypothesis, fit }) => hypothesis.cause(fit)),
    stuck: tied.some(({ hypothesis }) => hypothesis === STUCK),
    blocked: tied.every(({ hypothesis }) => hypothesis.without !== undefined),
    placed: false,
  };
}

/** The odometry disagrees with the commands. The sightings say how the body moved. */
function* blameWheels(
  spec: VehicleSpec,
  trial: Trial,
  suspects: readonly BaseFault[],
): Generator<void, Verdict> {
  const ranked = [];
  for (const suspect of suspects) {
    ranked.push({ ...suspect, cost: weigh(spec, trial, { ...SOUND, motion: suspect.body }).cost });
    yield;
  }
  const least = Math.min(...ranked.map(({ cost }) => cost));
  const tied = ranked.filter(({ cost }) => cost < least + MARGIN);
  return {
    kind: 'fault',
    causes: [...new Set(tied.map(({ cause }) => cause))],
    stuck: tied.some(({ stuck }) => stuck),
    placed: tied.every(({ reported }) => reported),
  };
}
