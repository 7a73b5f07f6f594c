import { Matrix } from 'ml-matrix';
import { gainCost, optimalGain } from '../controller/design.js';
import { NumericalError } from '../controller/math/error.js';
import { matrix } from '../controller/math/matrix.js';
import { robotModel } from '../controller/models.js';
import { remembered } from '../controller/remembered.js';
import type { CostSpec } from '../controller/spec.js';
import type { LinearModel, Rows } from '../hal/ports.js';
import type { LinearTruth, RobotTruth } from './scenario.js';

/** How near a gain is to the true plant's optimum, which only the simulator knows. */
export interface Optimality {
  /** |K1 - K1*| / |K1*| */
  readonly gainError: number;
  /** Its cost over the optimum's, from a unit start in each state. Absent if it is unstable. */
  readonly costRatio?: number;
}

export function truePlant(truth: LinearTruth | RobotTruth): LinearModel {
  if (truth.kind === 'linear') return truth.model;
  const model = robotModel(truth.robot.lag);
  return { ...model, B: matrix(model.B).mul(truth.robot.speedScale).to2DArray() };
}

/** Undefined for a true plant that has no optimum. */
export const optimality = remembered(
  (plant: LinearModel, cost: CostSpec, K1: Rows): Optimality | undefined => {
    try {
      const best = optimalGain(plant, cost);
      const ratio = gainCost(plant, cost, matrix(K1)) / gainCost(plant, cost, best);
      return {
        gainError: Matrix.sub(matrix(K1), best).norm() / (best.norm() || 1),
        costRatio: Number.isFinite(ratio) ? ratio : undefined,
      };
    } catch (error) {
      if (error instanceof NumericalError) return undefined;
      throw error;
    }
  },
);
