/** What keeps a follower short of a moving hull point: the discounted policy, or a limit on its input. */
import { Matrix } from 'ml-matrix';
import { steadyState } from '../../controller/design.js';
import { expm } from '../../controller/math/discretise.js';
import { svd } from '../../controller/math/least-squares.js';
import { matrix } from '../../controller/math/matrix.js';
import { spectralRadius } from '../../controller/math/spectrum.js';
import { remembered } from '../../controller/remembered.js';
import type { CostSpec, FollowerSpec, LeaderModel } from '../../controller/spec.js';
import type { LinearModel, Rows } from '../../hal/ports.js';
import type { Fleet } from '../fleet.js';
import { error, figure, solving, warning, type Fault } from './fault.js';
import type { Place } from './places.js';

const SAMPLES = 1000;
/** The most radians of the leaders' fastest mode between samples. */
const FINEST = 0.03;

/** A steady motion of the hull state times M: as a matrix on its starting state, at each of many times. */
function sampled(M: Matrix, leaders: LeaderModel, duration: number): Rows[] {
  const S = matrix(leaders.S);
  const step = expm(Matrix.mul(S, Math.min(duration / SAMPLES, FINEST / spectralRadius(S))));
  const samples: Rows[] = [];
  for (let at = M; samples.length < SAMPLES; at = at.mmul(step)) samples.push(at.to2DArray());
  return samples;
}

/** The settled error over time, and its most for a hull state of length 1. */
const shortfall = remembered(
  (model: LinearModel, cost: CostSpec, leaders: LeaderModel, duration: number) => {
    const { Pi } = steadyState({ policy: 'discounted', cost }, model, leaders);
    const offset = matrix(model.C).mmul(Pi).sub(matrix(leaders.D));
    return { samples: sampled(offset, leaders, duration), gain: svd(offset).s[0] };
  },
);

/** For each input, its settled value over time. */
const steadyInputs = remembered(
  (
    aim: Pick<FollowerSpec, 'policy' | 'cost'>,
    model: LinearModel,
    leaders: LeaderModel,
    duration: number,
  ) => {
    const { Gamma } = steadyState(aim, model, leaders);
    return Gamma.to2DArray().map((row) => sampled(matrix([row]), leaders, duration));
  },
);

/** For a follower whose design is sound. */
export function inputLimitFaults(spec: FollowerSpec, fleet: Fleet, place?: Place): Fault[] {
  const { maxInput, policy, cost, model } = spec;
  if (!maxInput || !place || place.driven) return [];
  const remedy = 'Raise maxInput, or have the leaders move less.';
  return solving('the steady input', ['maxInput'], remedy, () =>
    steadyInputs({ policy, cost }, model, fleet.leaderModel, fleet.scenario.duration).flatMap(
      (samples, i) => {
        const needed = peak(samples, place.state);
        if (needed <= maxInput[i]) return [];
        const message = `following its hull point takes up to ${figure(needed)} of input ${i + 1}, but maxInput is ${maxInput[i]}`;
        return warning(['maxInput'], message, remedy);
      },
    ),
  );
}

export function discountFaults({ policy, cost }: FollowerSpec): Fault[] {
  if (policy === 'exact' || cost.discount > 0) return [];
  return [
    error(
      ['policy'],
      'the discounted policy needs cost.discount above 0: following the leaders for ever has no finite cost without it',
      'Set cost.discount, such as 0.01, or use policy: exact.',
    ),
  ];
}

/** For a follower whose design is sound. */
export function shortfallFaults(spec: FollowerSpec, fleet: Fleet, place?: Place): Fault[] {
  if (spec.policy === 'exact') return [];
  const remedy = 'Use policy: exact, which leaves none, or raise cost.Q against cost.W.';
  return solving('the discounted policy', ['policy'], remedy, () => {
    const { model, cost, robot } = spec;
    const { samples, gain } = shortfall(model, cost, fleet.leaderModel, fleet.scenario.duration);
    const most = place && !place.driven ? peak(samples, place.state) : undefined;
    if ((most ?? gain) < 1e-9) return [];
    const size =
      most !== undefined
        ? `up to ${figure(most)}`
        : `up to ${figure(gain)} ${robot ? 'm for each m/s at which its hull point moves' : "times the size of its hull point's state"}`;
    const message = `the discounted policy does not give containment: it leaves a steady error of ${size}`;
    return [warning(['policy'], message, remedy)];
  });
}

function peak(samples: readonly Rows[], state: readonly number[]): number {
  let largest = 0;
  for (const sample of samples) {
    let squares = 0;
    for (const row of sample) squares += row.reduce((sum, v, i) => sum + v * state[i], 0) ** 2;
    largest = Math.max(largest, squares);
  }
  return Math.sqrt(largest);
}
