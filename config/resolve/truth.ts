/** A follower as it really is in simulation: its own settings, overridden by its `sim`. */
import type { LinearModel } from '../../hal/ports.js';
import type { LinearTruth, RobotTruth } from '../../sim/scenario.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { FollowerSettings } from '../schema/agents.js';
import type { Context } from './context.js';
import { resolveRobot, resolveSensor } from './follower.js';
import type { Plant } from './follower.js';
import type { Neighbors } from './graph.js';
import { fitted, fittedModel, hasLength, sizeFrom } from './shapes.js';

/** A robot whose pose the file may have left open. */
export type UnplacedRobot = Omit<RobotTruth, 'pose'> & Partial<Pick<RobotTruth, 'pose'>>;

export function resolveTruth(
  settings: FollowerSettings,
  plant: Plant,
  edges: Neighbors,
  place: Place,
  context: Context,
): LinearTruth | UnplacedRobot | undefined {
  const { pool, report } = context;
  const { robot, sim } = settings;
  const { dropouts, outliers, latency, ...given } = sim.sensor;
  const stated = { ...settings.sensor, ...given };
  if (settings.sensor.rangeBias && given.rangeBias) {
    stated.rangeBias = new Map([...settings.sensor.rangeBias, ...given.rangeBias]);
  }
  const seen = resolveSensor(
    stated,
    !robot && !!settings.model,
    place.at('sim', 'sensor'),
    context,
  );
  const common = {
    id: place.key,
    neighbors: edges.map(({ id }) => id),
    sensor: pool.share({ ...seen, dropouts, outliers, latency }),
  };
  if (robot) {
    const { speedScale } = sim.robot;
    return {
      kind: 'robot',
      ...common,
      robot: pool.share({ ...resolveRobot({ ...robot, ...sim.robot }), speedScale }),
      pose: sim.pose ?? settings.start,
      odometry: pool.share(sim.odometry),
    };
  }
  const model = plant.model && trueModel(sim.model, plant.model, plant, place, context);
  const state = startingState(sim.state, model, place, report);
  // A fault under `sim` does not keep the follower's own design from being checked.
  const usable = model ?? plant.model;
  return (
    usable && { kind: 'linear', ...common, model: usable, state: state ?? usable.A.map(() => 0) }
  );
}

function startingState(
  state: readonly number[] | undefined,
  model: LinearModel | undefined,
  follower: Place,
  report: Report,
): readonly number[] | undefined {
  if (!state || !model) return undefined;
  const states = sizeFrom(model.A.length, placeOf('A', follower), model.A);
  return hasLength(state, states, follower.at('sim', 'state'), report) ? state : undefined;
}

function placeOf(key: keyof LinearModel, follower: Place): Place {
  const override = follower.at('sim', 'model', key);
  return override.written ? override : follower.at('model', key);
}

/** It may have states that the model lacks, but has the model's inputs and outputs. */
function trueModel(
  given: FollowerSettings['sim']['model'],
  stated: LinearModel,
  { inputs, outputs }: Plant,
  place: Place,
  context: Context,
): LinearModel | undefined {
  if (Object.keys(given).length === 0) return stated;
  const at = (key: keyof LinearModel): Place => placeOf(key, place);
  const model = fittedModel({ ...stated, ...given }, stated.A.length, at, context);
  const B = model.B && fitted(model.B, { columns: inputs }, at('B'), context);
  const C = model.C && fitted(model.C, { rows: outputs }, at('C'), context);
  return model.A && B && C && context.pool.share({ A: model.A, B, C });
}
