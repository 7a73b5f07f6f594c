/** A follower as it really is in simulation: its own settings, overridden by its `sim`. */
import type { RobotSpec } from '../../controller/spec.js';
import type { LinearModel } from '../../hal/ports.js';
import type { LinearTruth, RobotTruth, SensorTruth } from '../../sim/scenario.js';
import type { Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { FollowerSettings, LeaderSettings } from '../schema/agents.js';
import type { Context } from './context.js';
import { resolveRobot, resolveSensor } from './follower.js';
import type { Plant } from './follower.js';
import type { Neighbors } from './graph.js';
import { resolveLidar, statedTargetRadius } from './lidar.js';
import { fitted, fittedModel, hasLength, sizeFrom } from './shapes.js';
import { withPeersSpelt } from './truth-keys.js';

/** A TurtleBot3 Burger's track over its radius, and the least track in metres. */
const TRACK = { radii: 1.6, least: 0.05 };

/** A robot whose pose the file may have left open. */
export type UnplacedRobot = Omit<RobotTruth, 'pose'> & Partial<Pick<RobotTruth, 'pose'>>;

export function resolveTruth(
  settings: FollowerSettings,
  plant: Plant,
  edges: Neighbors,
  place: Place,
  context: Context,
): LinearTruth | UnplacedRobot | undefined {
  const { report } = context;
  const { robot, sim } = settings;
  const common = {
    id: place.key,
    neighbors: edges.map(({ id }) => id),
    sensor: trueSensor(settings, place.at('sim', 'sensor'), context),
  };
  if (robot) {
    return {
      kind: 'robot',
      ...common,
      ...trueVehicle(robot, settings, context),
      pose: sim.pose ?? settings.start,
      sights: resolveLidar(settings, context)?.targetRadius === undefined,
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

export function trueSensor(
  { sensor, sim, robot, model }: Pick<FollowerSettings, 'sensor' | 'sim' | 'robot' | 'model'>,
  place: Place,
  context: Context,
): SensorTruth {
  const stated = { ...sensor, ...withPeersSpelt(sim.sensor, place, context) };
  if (sensor.rangeBias && sim.sensor.rangeBias) {
    stated.rangeBias = new Map([...sensor.rangeBias, ...sim.sensor.rangeBias]);
  } else {
    stated.rangeBias = sim.sensor.rangeBias ?? sensor.rangeBias;
  }
  return context.pool.share({
    ...stated,
    ...resolveSensor(stated, !robot && !!model, place, context),
    height: stated.height,
    mirrored: stated.mirrored ?? false,
    rangeScale: stated.rangeScale ?? 1,
    labels: stated.labels ?? new Map<string, string>(),
    blocked: stated.blocked ?? (stated.kind === 'range' ? 'long' : 'lost'),
  });
}

/** What a follower's robot and a steered leader's have in common. */
export function trueVehicle(
  stated: RobotSpec,
  settings: FollowerSettings | LeaderSettings,
  context: Context,
): Pick<RobotTruth, 'robot' | 'wheels' | 'odometry' | 'lidar'> {
  const { pool } = context;
  const { sim } = settings;
  const robot = {
    ...sim.robot,
    ...resolveRobot({ ...stated, ...sim.robot }),
    // The robot's own keys limit its controller's commands, and say nothing of what the base can do.
    maxAcceleration: sim.robot.maxAcceleration ?? Infinity,
    maxTurnAcceleration: sim.robot.maxTurnAcceleration ?? Infinity,
  };
  const track = sim.wheels.track ?? Math.max(TRACK.least, TRACK.radii * robot.radius);
  // A `speedScale` is itself the truth that the stated sizes correct.
  const sizes: Partial<RobotSpec> = sim.robot.speedScale === 1 ? stated : {};
  const [left, right] = [sim.wheels.left, sim.wheels.right].map((wheel, side) => ({
    ...wheel,
    size: wheel.size ?? sizes.wheelSizes?.[side] ?? 1,
  }));
  const trackScale = sim.wheels.trackScale ?? sizes.trackScale ?? 1;
  const lidar = resolveLidar(settings, context);
  // Where the lidar is the sighting sensor, what is true of that is true of the lidar.
  const shared = lidar?.targetRadius !== undefined && 'sensor' in sim ? sim.sensor : undefined;
  return {
    robot: pool.share(robot),
    wheels: pool.share({ ...sim.wheels, left, right, track, trackScale }),
    odometry: pool.share(sim.odometry),
    lidar:
      lidar &&
      pool.share({
        rate: shared?.rate ?? lidar.rate,
        maxRange: shared?.maxRange ?? lidar.maxRange,
        mount: shared?.mount ?? lidar.mount,
        targetRadius: statedTargetRadius(settings),
        ...sim.lidar,
        mirrored: sim.lidar.mirrored ?? lidar.mirrored ?? false,
        fieldOfView: Math.min(sim.lidar.fieldOfView ?? Infinity, 2 * Math.PI),
      }),
  };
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
