/** What a follower's node is told. Nothing here reads a `sim` key's value. */

import type { FollowerSpec, RobotSpec, SensorSpec } from '../../controller/spec.js';
import type { LinearModel, Rows } from '../../hal/ports.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import { KIND_DEFAULTS } from '../schema/agents.js';
import type { FollowerSettings } from '../schema/agents.js';
import { LEAST_LAG, SIGHTING_RATE } from '../schema/hardware.js';
import type { MatrixSetting } from '../schema/values.js';
import { counted } from '../wording.js';
import { resolveSafety } from './context.js';
import type { Context } from './context.js';
import type { Neighbors } from './graph.js';
import { KIND_KEYS } from './inherit.js';
import { fleetOutputs, PLANE } from './outputs.js';
import { resolveLidar } from './lidar.js';
import { fitted, fittedModel, sizeFrom } from './shapes.js';
import type { Size } from './shapes.js';

/** The plant, if it is sound, and as many of its sizes as are known. */
export interface Plant {
  readonly model?: LinearModel;
  readonly states?: Size;
  readonly inputs?: Size;
  readonly outputs?: Size;
}

export function resolvePlant(settings: FollowerSettings, place: Place, context: Context): Plant {
  const { leaderModel, pool, report } = context;
  if (!isOfOneKind(place, context)) return {};
  const wanted = leaderModel && fleetOutputs(leaderModel, context);
  if (settings.robot) {
    const fits = !wanted || wanted.count === PLANE;
    if (!fits) {
      const message = `a robot has ${PLANE} outputs, but ${wanted.because}`;
      report.error(
        place.at('robot'),
        message,
        'Use leaderModel: constant-velocity, or a D of 2 rows.',
      );
    }
    return {
      model: fits ? pool.robotModel(resolveRobot(settings.robot).lag) : undefined,
      states: { count: 4, because: "a robot's state is [x, y, vx, vy]" },
      inputs: { count: PLANE, because: `a robot has ${PLANE} inputs` },
      outputs: { count: PLANE, because: `a robot has ${PLANE} outputs` },
    };
  }
  if (!settings.model) return { outputs: wanted };
  const placeOf = (key: string): Place => place.at('model', key);
  const { A, B, C } = fittedModel(settings.model, wanted?.count ?? 1, placeOf, context);
  const fits = !C || !wanted || C.length === wanted.count;
  if (!fits) {
    report.error(
      placeOf('C'),
      `model.C has ${counted(C.length, 'row')}, but ${wanted.because}`,
      'Give every follower as many outputs as the leaders have.',
    );
  }
  return {
    model: A && B && C && fits ? pool.share({ A, B, C }) : undefined,
    states: A && sizeFrom(A.length, placeOf('A'), A),
    inputs: B && sizeFrom(B[0].length, placeOf('B'), B),
    outputs: C && fits ? sizeFrom(C.length, placeOf('C'), C) : undefined,
  };
}

/** Also reports the keys that belong to the other kind. */
function isOfOneKind(place: Place, { report }: Context): boolean {
  const [isModel, isRobot] = (['model', 'robot'] as const).map((key) => place.at(key).written);
  if (isModel === isRobot) {
    report.error(
      isRobot ? place.at('robot') : place,
      `this follower has ${isRobot ? 'both model and robot' : 'neither model nor robot'}`,
      'Give it one: `model: {A, B, C}` for a linear plant, or `robot: {...}` for a ground robot.',
    );
    return false;
  }
  const [kind, other] = isRobot ? (['robot', 'model'] as const) : (['model', 'robot'] as const);
  for (const stray of KIND_KEYS[other].map((path) => place.at(...path))) {
    if (!stray.written) continue;
    report.error(
      stray,
      `${nameOf(stray)} is for a follower with a ${other}, but this one has a ${kind}`,
      isRobot
        ? 'Remove it. A robot starts at `sim.pose`, and its truth is `sim.robot`.'
        : 'Remove it. A linear plant starts at `sim.state`, and its truth is `sim.model`.',
    );
  }
  return true;
}

export function resolveRobot(robot: RobotSpec): RobotSpec {
  const { drive, radius, maxSpeed, maxTurnRate, lag, maxAcceleration, maxTurnAcceleration } = robot;
  return {
    ...{ drive, radius, maxSpeed, maxTurnRate, lag: Math.max(lag, LEAST_LAG) },
    ...(maxAcceleration && { maxAcceleration }),
    ...(maxTurnAcceleration && { maxTurnAcceleration }),
    ...(robot.wheelSizes && { wheelSizes: robot.wheelSizes }),
    ...(robot.trackScale && { trackScale: robot.trackScale }),
  };
}

export function resolveSensor(
  sensor: FollowerSettings['sensor'],
  isLinear: boolean,
  place: Place,
  { rate, roster, report, pool, heights }: Context,
): SensorSpec {
  const { kind, noise, rangeNoise, bearingNoise, mount } = sensor;
  if (isLinear && kind !== 'relative' && place.at('kind').written) {
    report.error(
      place.at('kind'),
      `${nameOf(place)}.kind is ${kind}, which needs a robot, but this follower has a model`,
      'Give it `sensor: { kind: relative }`, or make it a `robot`.',
    );
  }
  const rangeBias = pool.made(sensor.rangeBias ?? 'no bias', () => {
    for (const peer of place.at('rangeBias').children) {
      roster.require(peer.key, peer, `${nameOf(place)}.rangeBias names`, 'warn');
    }
    return new Map(Array.from(sensor.rangeBias ?? [], ([id, bias]) => [roster.spelling(id), bias]));
  });
  return pool.share({
    kind,
    rate: sensor.rate ?? (kind === 'relative' ? rate : SIGHTING_RATE),
    noise,
    rangeNoise,
    bearingNoise,
    rangeBias,
    ...(sensor.rangeScale && { rangeScale: sensor.rangeScale }),
    ...(sensor.mirrored && { mirrored: true }),
    ...(!sensor.calibrationDrive && { calibrationDrive: false }),
    ...(heights.size > 0 && { height: sensor.height, peerHeights: heights }),
    mount,
    fieldOfView: Math.min(sensor.fieldOfView ?? Infinity, 2 * Math.PI),
    maxRange: sensor.maxRange ?? Infinity,
  });
}

function resolveMaxInput(
  written: FollowerSettings['maxInput'],
  inputs: Size | undefined,
  place: Place,
  { report }: Context,
): readonly number[] | undefined {
  if (written === undefined || !inputs) return undefined;
  if (typeof written === 'number') return Array.from({ length: inputs.count }, () => written);
  if (written.length === inputs.count) return written;
  const message = `maxInput has ${counted(written.length, 'number')}, but ${inputs.because}`;
  report.error(place, message, 'Give one number for each input, or one for all of them.');
  return undefined;
}

/** A faulty matrix gives way to its default, so that the rest of the follower can be checked. */
export function resolveFollower(
  settings: FollowerSettings,
  { model, states, inputs, outputs }: Plant,
  neighbors: Neighbors,
  place: Place,
  context: Context,
): FollowerSpec | undefined {
  const { leaderModel, pool, radii, rate, room } = context;
  const { robot, start, observer, cost, learning, policy } = settings;
  const usual = robot ? KIND_DEFAULTS.robot : KIND_DEFAULTS.linear;
  radii.set(place.key, robot?.radius ?? 0);
  const square = (setting: MatrixSetting, size: Size | undefined, ...path: string[]): Rows =>
    fitted(setting, { rows: size, columns: size }, place.at(...path), context) ??
    pool.matrix(1, size?.count ?? 1);
  const E = square(observer.E, states, 'observer', 'E');
  const R = square(observer.R ?? usual.R, outputs, 'observer', 'R');
  const Q = square(cost.Q ?? usual.Q, outputs, 'cost', 'Q');
  const W = square(cost.W, inputs, 'cost', 'W');
  const { initialGain: gain, amplitude = usual.amplitude, ...schedule } = learning;
  const gainPlace = place.at('learning', 'initialGain');
  const initialGain =
    gain === undefined
      ? undefined
      : fitted(gain, { rows: inputs, columns: states }, gainPlace, context);
  const sensor = resolveSensor(
    settings.sensor,
    !robot && !!settings.model,
    place.at('sensor'),
    context,
  );
  const maxInput = resolveMaxInput(settings.maxInput, inputs, place.at('maxInput'), context);
  if (!model || !leaderModel) return undefined;
  const { kind, ...betas } = context.settings.hullObserver;
  const inDegree = neighbors.reduce((sum, { weight }) => sum + weight, 0);
  const lidar = robot && resolveLidar(settings, context);
  return {
    role: 'follower',
    id: place.key,
    rate,
    neighbors,
    leaderStates: leaderModel.S.length,
    hullObserver: pool.share({ ...betas, ...(kind === 'fixed' && { known: leaderModel }) }),
    model,
    ...(maxInput && { maxInput }),
    ...(robot && { robot: pool.share(resolveRobot(robot)) }),
    ...(robot && start && { start }),
    sensor,
    ...(lidar && { lidar }),
    ...(robot && room && { room }),
    observer: { E, R, mu: observer.mu ?? 1 / (inDegree || 1) },
    cost: pool.share({ Q, W, discount: cost.discount }),
    policy,
    learning: pool.share({ ...schedule, amplitude, ...(initialGain && { initialGain }) }),
    safety: resolveSafety(settings.safety, sensor.rate, context),
    radii,
  };
}
