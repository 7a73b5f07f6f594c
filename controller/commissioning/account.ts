/** One account of what is wrong with a robot, and how well a run bears it out. */
import { wheelGains } from '../ground/corrections.js';
import { weigh, type Trial } from '../ground/supervisor/diagnosis.js';
import type { Fit } from '../ground/supervisor/fit.js';
import { SOUND, type Hypothesis } from '../ground/supervisor/hypotheses.js';
import * as rough from '../ground/supervisor/model.js';
import { halfTrack } from '../ground/supervisor/wiring.js';
import type { VehicleSpec } from '../spec.js';
import { Adjustment } from './fit/adjustment.js';
import { displacement, DRIFT, LATENCY, MOUNT_X, MOUNT_Y, TRAVEL, TURN, VEER } from './fit/model.js';
import { BIAS, HEIGHT, ownBias, SCALE, shiftX, shiftY, YAW } from './fit/model.js';
import type { Problem, State } from './fit/model.js';
import { median } from './fit/noise.js';
import type { Sight } from './logbook.js';
import { driven, excerpt, OPENING, peersIn, startOf, thinned, type Run } from './run.js';

/** Standard deviations of what every account leaves open. */
export const OPEN = { travel: 0.35, veer: 1.5, drift: 0.006, mount: 0.15, yaw: 10, latency: 0.15 };
/** Those of ranges that are as the fleet file says, and of ranges as bought, which read long. */
export const RANGES = {
  stated: { scale: 0.008, bias: 0.02, own: 0.02, long: 0 },
  bought: { scale: 0.04, bias: 0.35, own: 0.22, long: 0.3 },
};
/** Those of a place that is right, of one that is wrong, and of the square of a height that is. */
const SURVEY = { right: 0.01, wrong: 1.5, height: 3 };
const FIXED = 1e-4;

export interface Account {
  /** Faults of the supervisor's list, each of which changes the motion or the readings. */
  readonly faults: readonly Hypothesis[];
  /** A peer that is not where it is said to be. */
  readonly moved?: string;
  /** Whether the heights are wrong, and whether the ranges need calibrating. */
  readonly height?: boolean;
  readonly bought: boolean;
}

/** What all accounts of a run are weighed on. */
export interface Inquiry extends Pick<Problem, 'noise' | 'persistence'> {
  readonly spec: VehicleSpec;
  readonly run: Run;
}

/** The run as it would have been without these faults. */
export function undo(run: Run, faults: readonly Hypothesis[]): Run {
  let { steps, sights } = run;
  for (const { motion, samples } of faults) {
    if (motion) steps = steps.map((step) => ({ ...step, wheels: motion(step) }));
    // Each changes only the members that it knows of.
    if (samples) sights = samples(sights) as readonly Sight[];
  }
  return { ...run, steps, sights };
}

/** A run as the supervisor takes it: with level ranges, corrected as the fleet file says. */
export function trialOf({ spec, run, noise }: Inquiry): Trial {
  const { rangeBias, rangeScale = 1 } = spec.sensor;
  const samples = thinned(run, 0.28).sights.map((sight) => {
    const slant = (sight.range - (rangeBias.get(sight.peer) ?? 0)) / rangeScale;
    const range = Math.sqrt(Math.max(slant ** 2 - sight.rise ** 2, 0.01));
    return { ...sight, range, rise: 0 };
  });
  const steps = run.steps.map((step) => ({ ...step, gyro: step.wheels.turn }));
  return { steps, samples, measured: run.motion === 'odometry', rangeNoise: noise.range };
}

/** The supervisor's fit of the run's opening, which is quick, and needs no pose to start from. */
export function sketch(inquiry: Inquiry, faults: readonly Hypothesis[]): Fit {
  const { spec, run } = inquiry;
  const { travel, turn, veer } = wheelGains(spec.robot);
  const opening = excerpt(run, startOf(run), run.motion === 'nothing' ? 1 : OPENING);
  const angular = opening.sights.some(({ bearing }) => !Number.isNaN(bearing));
  const frees = [
    [rough.SCALE, travel, OPEN.travel],
    [rough.TURN_GAIN, turn, OPEN.travel],
    [rough.VEER, veer, OPEN.veer],
    ...(angular ? [[rough.YAW, 0, OPEN.yaw] as const] : []),
  ] as const;
  const sights = undo(thinned(opening, 0.28), faults).sights;
  const trial = trialOf({ ...inquiry, run: { ...opening, sights } });
  return weigh(spec, trial, { ...SOUND, frees, motion: faults.find((one) => one.motion)?.motion });
}

/** Fits an account, from another's result or else from a sketch. */
export function adjust(inquiry: Inquiry, account: Account, from?: State): Adjustment {
  const problem = problemOf(inquiry, account);
  return new Adjustment(
    problem,
    from ?? stateFrom(inquiry, problem, sketch(inquiry, account.faults)),
  );
}

function problemOf({ spec, run, noise, persistence }: Inquiry, account: Account): Problem {
  const { robot, sensor } = spec;
  const { steps, sights } = undo(run, account.faults);
  const peers = peersIn(run);
  const gains = wheelGains(robot);
  const ranges = RANGES[account.bought ? 'bought' : 'stated'];
  const mean: number[] = [];
  const sigma: number[] = [];
  const expect = (index: number, value: number, deviation: number): void => {
    [mean[index], sigma[index]] = [value, deviation];
  };
  expect(TRAVEL, gains.travel, OPEN.travel);
  expect(TURN, gains.turn, OPEN.travel);
  expect(VEER, gains.veer, OPEN.veer);
  expect(DRIFT, 0, OPEN.drift);
  const told = (deviation: number): number => (driven(run) ? deviation : FIXED);
  expect(MOUNT_X, sensor.mount[0], told(OPEN.mount));
  expect(MOUNT_Y, sensor.mount[1], told(OPEN.mount));
  expect(YAW, sensor.mount[2], told(OPEN.yaw));
  expect(LATENCY, 0, told(OPEN.latency));
  expect(SCALE, sensor.rangeScale ?? 1, ranges.scale);
  expect(BIAS, sensor.rangeBias.size > 0 ? 0 : ranges.long, ranges.bias);
  expect(HEIGHT, 0, account.height ? SURVEY.height : FIXED);
  peers.forEach((peer, i) => {
    const admitted = median(sights.filter((sight) => sight.peer === peer).map((one) => one.sigma));
    const doubt = peer ? Math.hypot(SURVEY.right, admitted || 0) : FIXED;
    expect(ownBias(i), sensor.rangeBias.get(peer) ?? 0, ranges.own);
    for (const shift of [shiftX, shiftY])
      expect(shift(i), 0, peer === account.moved ? SURVEY.wrong : doubt);
  });
  const moves = steps.map(({ start, span, wheels }) => ({ ...wheels, time: start, span }));
  const arm = robot.drive === 'differential' ? halfTrack(robot) : 0;
  return { moves, sights, peers, arm, noise, persistence, mean, sigma };
}

/** Winds the sketch's last pose back along the opening. */
function stateFrom({ run }: Inquiry, problem: Problem, { parameters: found }: Fit): State {
  const parameters = [...problem.mean];
  parameters[TRAVEL] = found[rough.SCALE];
  parameters[TURN] = found[rough.TURN_GAIN];
  parameters[VEER] = found[rough.VEER];
  const yaw = driven(run) ? found[rough.YAW] : 0;
  parameters[YAW] += yaw;
  const path = [found[rough.X], found[rough.Y], found[rough.HEADING] + found[rough.YAW] - yaw];
  const opening = problem.moves.filter(({ time }) => time < startOf(run) + OPENING);
  for (const move of opening.reverse()) {
    const { forward, left, turn } = displacement(problem, parameters, move);
    const [x, y, heading] = path;
    const [cos, sin] = [Math.cos(heading - turn / 2), Math.sin(heading - turn / 2)];
    path.unshift(x - cos * forward + sin * left, y - sin * forward - cos * left, heading - turn);
  }
  return { path, parameters };
}
