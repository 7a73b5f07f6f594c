import { Matrix } from 'ml-matrix';
import type { LearntGains, LinearModel } from '../../hal/ports.js';
import { closedLoop, optimalGain, stateWeight } from '../design.js';
import { block, blockDiagonal, hstack, matrix, vstack } from '../math/matrix.js';
import { eigenvalues, spectralAbscissa } from '../math/spectrum.js';
import type { Gains } from '../policy.js';
import { wholePlant } from './channel.js';
import type { Experience } from './experience.js';
import { identify } from './identification.js';
import { iterate, type Window } from './iteration.js';
import type { Probe } from './probe.js';
import { linesOf } from './spectrum.js';
import { MORE_EXCITATION, Rejection, vet, type Forecast, type Task } from './vetting.js';
import { recordedWindows, synthesisedWindows, type Trajectory } from './windows.js';

/** A finished exploration, and the controller that ran it. */
export interface Exploration extends Task {
  readonly probe: Probe;
  readonly experience: Experience;
  readonly current: LearntGains;
  readonly gains: Gains;
}

export interface Outcome extends Forecast {
  readonly gains: LearntGains;
  /** What the operator should know of it. */
  readonly remarks: string[];
}

/** How many times what is unexplained a tone's response must be. */
const SIGNAL_TO_NOISE = 3;

/** From a finished exploration to a vetted controller, a slice at a time. Throws if there is none. */
export function* study(exploration: Exploration, steps: number[]): Generator<void, Outcome> {
  const { spec, leaders, probe, experience, current } = exploration;
  const { period } = experience.span;
  const lines = yield* linesOf(
    experience.inputs.held().map((signal) => probe.played(signal)),
    (yield* experience.measured()).map((signal) => probe.played(signal)),
    probe.harmonicsWith(eigenvalues(matrix(leaders.S)).map(({ im }) => Math.abs(im))),
  );
  const found = yield* identify(lines, probe.channel, period, probe.bandwidth);
  const clearance = probe.response / found.noise;
  if (!(clearance >= SIGNAL_TO_NOISE)) {
    throw new Rejection(
      `too little excitation: the response to the probe is ${clearance.toPrecision(2)} times what no ` +
        `linear plant of the model's order explains; ${MORE_EXCITATION}`,
    );
  }

  const plant = wholePlant(spec, found.plant);
  const model = found.modelError > 0 ? plant : current.model;
  const learn = spec.learning.method === 'paper' ? fromRecord : fromPlant;
  const learnt = { ...(yield* learn(exploration, steps, plant)), ...(model && { model }) };
  const variants = found.variants.map((variant) => wholePlant(spec, variant));
  const forecast = yield* vet(exploration, { old: current, learnt }, plant, variants);

  const { possible, shown } = found.directions;
  const remarks = [`costs ${forecast.costRatio.toPrecision(3)} times the gain before`];
  if (found.modelError > 0) {
    const share =
      found.modelError < 1 ? `${Number((100 * found.modelError).toPrecision(2))}%` : 'all';
    remarks.push(`the model missed ${share} of the motion, and gives way to the identified plant`);
  }
  if (shown < possible)
    remarks.push(`the model stood in for ${possible - shown} of ${possible} directions`);
  return { ...forecast, gains: learnt, remarks };
}

/** Algorithm 1 on the identified plant. Under `discounted`, eta moves by the S that was found. */
function* fromPlant(
  exploration: Exploration,
  steps: number[],
  plant: LinearModel,
): Generator<void, LearntGains> {
  const { spec, leaders, gains } = exploration;
  // The old gain may have held this plant only with the old observer's help.
  const admissible = spectralAbscissa(closedLoop(plant, matrix(gains.K1))) < 0;
  const K1 = admissible ? gains.K1 : optimalGain(plant, spec.cost).to2DArray();
  let [A, B] = [plant.A, plant.B].map(matrix);
  if (spec.policy === 'discounted') {
    A = blockDiagonal(A, matrix(leaders.S));
    B = vstack(B, Matrix.zeros(spec.leaderStates, B.columns));
  }
  const windows = synthesisedWindows(A, B, spec.cost.discount);
  return yield* learnGains(windows, exploration, { ...gains, K1 }, steps);
}

/** Algorithm 1 as the paper has it, on the recorded windows. No model of the plant enters. */
function* fromRecord(exploration: Exploration, steps: number[]): Generator<void, LearntGains> {
  const { spec, probe, experience, gains } = exploration;
  const { trajectory: series, span } = experience;
  if (!series) throw new Rejection('no states were recorded');
  const [x, u, eta] = [
    yield* series.x.interpolated(),
    series.u.held(),
    yield* series.eta.interpolated(),
  ].map((signals) => signals.map((signal) => probe.played(signal)));
  let trajectory: Trajectory = { x, u, forcing: eta };
  if (spec.robot) trajectory = { x: asTwoAxes(x), u: asTwoAxes(u), forcing: [] };
  else if (spec.policy === 'discounted') trajectory = { x: [...x, ...eta], u, forcing: [] };
  const ticks = Math.max(1, Math.round(probe.window / span.period));
  const windows = yield* recordedWindows(trajectory, {
    ...span,
    ticks,
    discount: spec.cost.discount,
  });
  return yield* learnGains(windows, exploration, gains, steps);
}

/** A robot's axes are alike and independent, so two stretches of one are a record of both. */
function asTwoAxes(signals: readonly Float64Array[]): Float64Array[] {
  const shift = Math.floor(signals[0].length / 4);
  return signals.flatMap((signal) => [signal.subarray(0, -shift), signal.subarray(shift)]);
}

/** Windows on x alone give K1, and those on [x; eta] give K2 as well. */
function* learnGains(
  windows: readonly Window[],
  { spec, leaders }: Task,
  start: Gains,
  steps: number[],
): Generator<void, LearntGains> {
  const { cost } = spec;
  const [C, K1, W] = [spec.model.C, start.K1, cost.W].map(matrix);
  if (windows[0].xx.rows === C.columns) {
    return { K1: (yield* iterate(windows, { Q: stateWeight(C, cost), W }, K1, steps)).to2DArray() };
  }
  const Q = stateWeight(hstack(C, matrix(leaders.D).neg()), cost);
  const K = yield* iterate(windows, { Q, W }, hstack(K1, matrix(start.K2)), steps);
  return {
    K1: block(K, 0, 0, K.rows, C.columns).to2DArray(),
    K2: block(K, 0, C.columns, K.rows, spec.leaderStates).to2DArray(),
  };
}
