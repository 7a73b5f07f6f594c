import type { LearntGains, LinearModel, Rows } from '../../hal/ports.js';
import { gainCost, optimalGain } from '../design.js';
import { matrix } from '../math/matrix.js';
import type { FollowerSpec, LeaderModel } from '../spec.js';
import { ClosedLoop } from './closed-loop.js';

/** The data did not justify a new gain. The message says why, for the operator. */
export class Rejection extends Error {}

export const MORE_EXCITATION = 'raise learning.amplitude or learning.duration';

/** How far above the optimum the gain may cost, on the plants that the data allow. */
const MAX_REGRET = 1.1;
/** How far above the old controller: a little, as that may already be the optimum. */
const MAX_LOSS = 1.02;
/** The seconds of steady following that are weighed against one recovery from the probe's size. */
const HORIZON = 600;

/** What the follower is asked to do. */
export interface Task {
  readonly spec: FollowerSpec;
  readonly leaders: LeaderModel;
  /** Hull states that were met while exploring, one a row. */
  readonly hullStates: Rows;
}

export interface Forecast {
  /** The learnt controller's transient cost over the old one's. */
  readonly costRatio: number;
  /** The error that the change-over will cause, as the plant leaves the old steady state for the new. */
  readonly swing: number;
}

/**
 * Tries the learnt controller, observer and all, on the plant that the data show and on others that
 * they allow. Throws a Rejection if it fails.
 */
export function* vet(
  task: Task,
  gains: { old: LearntGains; learnt: LearntGains },
  plant: LinearModel,
  variants: readonly LinearModel[],
): Generator<void, Forecast> {
  const { spec, leaders } = task;
  const old = new ClosedLoop(spec, leaders, gains.old);
  yield;
  const learnt = new ClosedLoop(spec, leaders, gains.learnt);
  yield;
  if (!learnt.stabilises(plant)) {
    throw new Rejection(
      `the learnt gain does not stabilise the plant at ${spec.rate} ticks a second`,
    );
  }
  const regretOn = (on: LinearModel): number =>
    learnt.stabilises(on)
      ? learnt.transientCost(on) / gainCost(on, spec.cost, optimalGain(on, spec.cost))
      : Infinity;
  const nominal = regretOn(plant);
  if (!(nominal <= MAX_REGRET)) {
    throw new Rejection(
      `the learnt gain costs ${nominal.toFixed(2)} times the best that the data show`,
    );
  }

  const held = old.stabilises(plant);
  let [tried, regret, spent, spentBefore] = [0, 0, 0, 0];
  for (const variant of variants) {
    yield;
    // That the old controller held the plant throughout is evidence too.
    if (held && !old.stabilises(variant)) continue;
    tried++;
    regret += regretOn(variant);
    yield;
    spent += totalCost(learnt, variant, task);
    yield;
    spentBefore += totalCost(old, variant, task);
  }
  if (!(tried >= variants.length / 2 && regret <= MAX_REGRET * tried)) {
    throw new Rejection(
      `too little excitation: the data leave the best gain in doubt; ${MORE_EXCITATION}`,
    );
  }
  if (!(spent <= MAX_LOSS * spentBefore)) {
    const loss = (spent / spentBefore).toFixed(2);
    throw new Rejection(`the learnt gain does worse: ${loss} times the cost of the old`);
  }
  const costRatio = held ? learnt.transientCost(plant) / old.transientCost(plant) : 0;
  return { costRatio, swing: yield* learnt.swingFrom(old, plant, task.hullStates) };
}

/** The discounted policy stops short on purpose, so its steady error is not held against it. */
function totalCost(loop: ClosedLoop, plant: LinearModel, { spec, hullStates }: Task): number {
  if (!loop.stabilises(plant)) return Infinity;
  const recovery = spec.learning.amplitude ** 2 * loop.transientCost(plant);
  if (spec.policy === 'discounted') return recovery;
  const errors = matrix(hullStates).mmul(loop.steadyError(plant).transpose());
  return recovery + (HORIZON * errors.mmul(matrix(spec.cost.Q)).dot(errors)) / errors.rows;
}
