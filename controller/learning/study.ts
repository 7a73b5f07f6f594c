import { Matrix } from 'ml-matrix';
import type { LearntGains, LinearModel } from '../../hal/ports.js';
import { stateWeight } from '../design.js';
import { blockDiagonal, hstack, matrix, vstack } from '../math/matrix.js';
import { controllableBasis } from '../math/structure.js';
import { perAxis } from '../models.js';
import type { Gains } from '../policy.js';
import type { FollowerSpec, LeaderModel } from '../spec.js';
import { columns, distil, type Evidence, type Transitions } from './evidence.js';
import { STRETCHES, type Experience } from './experience.js';
import { iterate } from './iteration.js';
import { Rejection, vet } from './vetting.js';

export interface Subject {
  readonly spec: FollowerSpec;
  /** The model of one channel: the whole plant, or one axis of a robot. */
  readonly channel: LinearModel;
  readonly experiences: readonly Experience[];
  readonly frequency: number;
  readonly gains: Gains;
  readonly leaders: LeaderModel;
}

export interface Lesson {
  readonly gains: LearntGains;
  readonly costRatio: number;
  /** What the operator should know of it. */
  readonly remarks: string[];
}

const MAX_MISFIT = 0.35;
/** The model's error above which a fully measured plant's observer and (6) take the fitted one. */
const REFIT_ABOVE = 0.05;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** A robot's two axes are alike, so what one shows holds for both. */
function bothAxes(evidence: Evidence): Evidence {
  const { transitions, plant } = evidence;
  const twice = (M: Matrix): Matrix => matrix(perAxis(M.to2DArray(), 2));
  return {
    ...evidence,
    transitions: { X: twice(transitions.X), U: twice(transitions.U), dX: twice(transitions.dX) },
    plant: { A: perAxis(plant.A, 2), B: perAxis(plant.B, 2), C: perAxis(plant.C, 2) },
  };
}

/**
 * Transitions of [xi; eta]. The plant does not feel eta, and eta moves by the S that the hull
 * observer has found, so its transitions are known and the leaders need not move to show them.
 */
function withLeaders({ X, U, dX }: Transitions, S: Matrix): Transitions {
  return {
    X: blockDiagonal(X, Matrix.eye(S.rows)),
    U: vstack(U, Matrix.zeros(S.rows, U.columns)),
    dX: blockDiagonal(dX, S.transpose()),
  };
}

function* learnGains(
  { spec, gains, leaders }: Subject,
  transitions: Transitions,
  steps: number[],
): Generator<void, LearntGains> {
  const { cost } = spec;
  const [C, K1] = [matrix(spec.model.C), matrix(gains.K1)];
  const weights = { W: matrix(cost.W), discount: cost.discount };
  if (spec.policy === 'exact') {
    const K = yield* iterate(transitions, { ...weights, Q: stateWeight(C, cost) }, K1, steps);
    return { K1: K.to2DArray() };
  }
  const K = yield* iterate(
    withLeaders(transitions, matrix(leaders.S)),
    { ...weights, Q: stateWeight(hstack(C, matrix(leaders.D).neg()), cost) },
    hstack(K1, matrix(gains.K2)),
    steps,
  );
  return {
    K1: columns(K, 0, C.columns).to2DArray(),
    K2: columns(K, C.columns, leaders.S.length).to2DArray(),
  };
}

/** From a finished exploration to a vetted gain, a slice at a time. Throws if there is none. */
export function* study(subject: Subject, steps: number[]): Generator<void, Lesson> {
  const { spec, channel, experiences, frequency } = subject;
  const examine = (without?: number, excited?: number): Evidence => {
    const rows = vstack(...experiences.map((experience) => experience.rows(without)));
    const evidence = distil(rows, channel, frequency, excited);
    return spec.robot ? bothAxes(evidence) : evidence;
  };
  const { transitions, excited, misfit, modelError, plant } = examine();
  yield;

  const B = matrix(channel.B);
  const reachable = (controllableBasis(matrix(channel.A), B)?.columns ?? 0) + B.columns;
  if (excited <= B.columns || excited < reachable / 2) {
    throw new Rejection(
      `too little excitation: ${excited} of ${reachable} directions stood clear of the noise; ` +
        'raise learning.amplitude or learning.duration',
    );
  }
  if (!(misfit <= MAX_MISFIT)) {
    throw new Rejection(`bad fit: no linear plant explains ${percent(misfit)} of the motion`);
  }

  const gains = yield* learnGains(subject, transitions, steps);
  const partials: LinearModel[] = [];
  for (let stretch = 0; stretch < STRETCHES; stretch++) {
    yield;
    partials.push(examine(stretch, excited).plant);
  }
  const compared = { old: matrix(subject.gains.K1), learnt: matrix(gains.K1) };
  const costRatio = yield* vet(spec, compared, plant, partials);

  const remarks = [`costs ${costRatio.toPrecision(3)} times the starting gain`];
  if (excited < reachable) {
    remarks.push(`the model stood in for ${reachable - excited} of ${reachable} directions`);
  }
  if (modelError <= REFIT_ABOVE) return { gains, costRatio, remarks };
  remarks.push(`the model misses ${percent(modelError)} of the motion`);
  const refit = !spec.robot && plant.C.length === plant.A.length;
  return { gains: refit ? { ...gains, model: plant } : gains, costRatio, remarks };
}
