import { Matrix } from 'ml-matrix';
import type { LinearModel, Rows } from '../../hal/ports.js';
import { closedLoop, gainCost, optimalGain, sampledRadius } from '../design.js';
import { matrix } from '../math/matrix.js';
import { spectralAbscissa } from '../math/spectrum.js';
import type { FollowerSpec } from '../spec.js';

/** The data did not justify a new gain. The message says why, for the operator. */
export class Rejection extends Error {}

/** How far above the optimum the gain may cost, on average, on the plants that the data allow. */
const MAX_REGRET = 1.1;
/** How far above the old gain: a little, as the old gain may already be the optimum. */
const MAX_LOSS = 1.02;

/** Why u = K x must not be used on this plant at this rate; empty if it may. */
function instability(plant: LinearModel, K: Matrix, rate: number): string {
  if (!(spectralAbscissa(closedLoop(plant, K)) < 0)) return 'does not stabilise the plant';
  return sampledRadius(plant, K, rate) < 1 ? '' : `is unstable at ${rate} ticks a second`;
}

/** Leaving out a quarter of the data moves a fit by about half of its standard error. */
function widen(plant: LinearModel, partial: LinearModel): LinearModel {
  const stretch = (all: Rows, part: Rows): Rows => matrix(part).mul(2).sub(matrix(all)).to2DArray();
  return { A: stretch(plant.A, partial.A), B: stretch(plant.B, partial.B), C: plant.C };
}

/**
 * Tries a learnt gain on the plant that the data show, and on those they show with a stretch left
 * out. Returns its cost over the old gain's, or throws a Rejection.
 */
export function* vet(
  { cost, rate }: FollowerSpec,
  gains: { old: Matrix; learnt: Matrix },
  plant: LinearModel,
  partials: readonly LinearModel[],
): Generator<void, number> {
  const { old, learnt } = gains;
  const fault = instability(plant, learnt, rate);
  if (fault) throw new Rejection(`the learnt gain ${fault}`);

  let regret = 0;
  let loss = 0;
  for (const partial of partials) {
    yield;
    const variant = widen(plant, partial);
    const spent = instability(variant, learnt, rate) ? Infinity : gainCost(variant, cost, learnt);
    yield;
    regret += spent / gainCost(variant, cost, optimalGain(variant, cost)) / partials.length;
    yield;
    loss += spent / gainCost(variant, cost, old) / partials.length;
  }
  if (!(regret <= MAX_REGRET)) {
    throw new Rejection(
      'too little excitation: parts of the data disagree on the best gain; ' +
        'raise learning.amplitude or learning.duration',
    );
  }
  if (!(loss <= MAX_LOSS)) {
    throw new Rejection(`the learnt gain does worse: ${loss.toFixed(2)} times the cost of the old`);
  }
  return gainCost(plant, cost, learnt) / gainCost(plant, cost, old);
}
