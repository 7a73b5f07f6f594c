/** Leaders that Corral steers: each one's vehicle, and the formation that they keep. */
import { hullWeights } from '../../controller/hull-weights.js';
import type {
  FollowerSpec,
  FormationSpec,
  LeaderSpec,
  VehicleSpec,
} from '../../controller/spec.js';
import type { Point } from '../../hal/ports.js';
import type { LeaderTruth } from '../../sim/scenario.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import { followerSchema, MISSION_PACE, type LeaderSettings } from '../schema/agents.js';
import { quote } from '../wording.js';
import { resolveSafety, type Context } from './context.js';
import { resolveRobot, resolveSensor } from './follower.js';
import { resolveLidar } from './lidar.js';
import { trueSensor, trueVehicle } from './truth.js';

const STEERED_KEYS = [['slot'], ['start'], ['lidar']];

export interface ResolvedLeader {
  readonly spec: LeaderSpec;
  readonly truth: LeaderTruth;
}

/** Reports the keys that do not go with having a `robot`, or with having none. */
export function checkSteeringKeys(place: Place, { report }: Context): void {
  const refuse = (paths: string[][], problem: string, remedy: string): void => {
    for (const stray of paths.map((path) => place.at(...path)).filter(({ written }) => written)) {
      report.error(stray, `${nameOf(stray)} ${problem}`, remedy);
    }
  };
  if (!place.at('robot').written) {
    refuse(
      STEERED_KEYS,
      'is for a leader that Corral steers',
      'Give this leader a `robot`, or remove the key.',
    );
    return;
  }
  const remedy = 'Remove it, or else `robot`. In simulation a steered leader starts at `sim.pose`.';
  refuse([['position'], ['sim', 'route']], 'is for a leader that Corral does not steer', remedy);
  if (place.at('radius').written) {
    report.warn(
      place.at('radius'),
      'radius is ignored: a steered leader has that of its robot',
      'Remove it.',
    );
  }
  if (place.at('state').written) {
    refuse(
      [['slot']],
      "does not go with state, by which this leader tracks the leaders' model",
      'Keep one.',
    );
  }
}

/** Gives a leader its robot, if it has one. In simulation it starts on its slot unless told. */
export function withVehicle(
  leader: ResolvedLeader,
  settings: LeaderSettings,
  place: Place,
  context: Context,
): ResolvedLeader {
  const { robot, start, slot = [0, 0], sim } = settings;
  if (!robot) return leader;
  const { pool, room, radii } = context;
  const { id, rate, model, motion, state } = leader.spec;
  const lidar = resolveLidar(settings, context);
  const unused = followerSchema.shape.sensor.parse({});
  const vehicle: VehicleSpec = {
    id,
    rate,
    robot: pool.share(resolveRobot(robot)),
    neighbors: [],
    ...(start && { start }),
    sensor: resolveSensor(unused, false, place.at('sensor'), context),
    ...(lidar && { lidar }),
    ...(room && { room }),
    safety: resolveSafety(settings.safety, lidar?.rate ?? rate, context),
    radii,
  };
  const [x, y] =
    motion === 'model'
      ? model.D.map((row) => row.reduce((sum, d, k) => sum + d * state[k], 0))
      : slot;
  const pose = sim.pose ?? start ?? [x, y, 0];
  const body = trueVehicle(robot, settings, context);
  const tag = followerSchema.parse({ sensor: { height: leader.truth.height } });
  const sensor = trueSensor(tag, place.at('sensor'), context);
  const { reports } = leader.truth;
  return {
    spec: { ...leader.spec, vehicle },
    truth: {
      ...leader.truth,
      radius: body.robot.radius,
      state: motion === 'model' ? state : [pose[0], pose[1], 0, 0],
      vehicle: {
        kind: 'robot',
        id,
        ...body,
        pose,
        neighbors: [],
        sensor,
        sights: false,
        reports,
        hears: [],
      },
    },
  };
}

/** Tells each steered leader whom to listen to and, unless it tracks the model, its formation. */
export function withFormation(
  leaders: readonly ResolvedLeader[],
  followers: readonly FollowerSpec[],
  root: Place,
  context: Context,
): ResolvedLeader[] {
  const formation = resolveFormation(
    leaders.map(({ spec }) => spec),
    followers,
    root,
    context,
  );
  const steered = leaders.filter(({ spec }) => spec.vehicle).map(({ spec }) => spec);
  return leaders.map(({ spec, truth }) => {
    if (!truth.vehicle) return { spec, truth };
    const own = spec.motion === 'driven' ? formation : undefined;
    const escorted = own?.followers.map(({ id }) => id) ?? [];
    const fellows = steered.filter(({ id, motion }) => id !== spec.id && motion === spec.motion);
    const hears = [...fellows.map(({ id }) => id), ...escorted];
    return {
      spec: { ...spec, hears, ...(own && { formation: own }) },
      truth: { ...truth, vehicle: { ...truth.vehicle, hears } },
    };
  });
}

function resolveFormation(
  specs: readonly LeaderSpec[],
  followers: readonly FollowerSpec[],
  root: Place,
  context: Context,
): FormationSpec | undefined {
  const { settings, report } = context;
  const leaders = specs.flatMap(({ id, motion, vehicle }) => {
    if (!vehicle || motion !== 'driven') return [];
    const { radius, maxSpeed } = vehicle.robot;
    return { id, radius, maxSpeed, slot: settings.leaders?.get(id)?.slot ?? ([0, 0] as const) };
  });
  if (leaders.length === 0) {
    const meant = root
      .at('leaders')
      .children.some((each) => each.at('robot').written && !each.at('state').written);
    if (settings.mission && !meant) {
      report.error(
        root.at('mission'),
        'there is a mission, but no formation to carry it out',
        'Give leaders a `robot` and a `slot`.',
      );
    }
    return undefined;
  }
  checkSlots(leaders, root.at('leaders'), context);
  const escorted = escortedBy(leaders, followers);
  const slowest = [...leaders, ...escorted].reduce((a, b) => (b.maxSpeed < a.maxSpeed ? b : a));
  const { speed = MISSION_PACE * slowest.maxSpeed, goals = [] } = settings.mission ?? {};
  if (speed > slowest.maxSpeed) {
    const message = `mission.speed is ${speed} m/s, but ${slowest.id} goes at most ${slowest.maxSpeed} m/s, and the slowest sets the pace`;
    report.warn(root.at('mission', 'speed'), message, 'Lower it.');
  }
  return { leaders, followers: escorted, speed, goals };
}

function checkSlots(leaders: FormationSpec['leaders'], all: Place, { report }: Context): void {
  if (leaders.length === 1) return;
  const places = leaders.map(({ id }) => all.at(id, 'slot'));
  for (const [i, { slot, radius }] of leaders.entries()) {
    if (!places[i].written) {
      report.error(
        places[i],
        'this leader is steered, but has no slot',
        "Give `slot`: its [x, y] from the formation's centre.",
      );
      continue;
    }
    const other = leaders.find(
      (each, j) =>
        j < i &&
        places[j].written &&
        Math.hypot(each.slot[0] - slot[0], each.slot[1] - slot[1]) <= each.radius + radius,
    );
    if (!other) continue;
    report.error(
      places[i],
      `slot ${quote(slot)} overlaps ${other.id}'s, ${quote(other.slot)}`,
      'Move the two apart.',
    );
  }
}

/** The followers that the formation's leaders draw along, even in part. */
function escortedBy(
  leaders: FormationSpec['leaders'],
  followers: readonly FollowerSpec[],
): FormationSpec['followers'] {
  const weights = hullWeights(followers);
  return followers.flatMap(({ id, robot }) => {
    const shares = leaders.map((leader) => weights.get(id)?.get(leader.id) ?? 0);
    const total = shares.reduce((a, b) => a + b);
    if (total === 0) return [];
    const mean = (axis: number): number =>
      leaders.reduce((sum, { slot }, i) => sum + shares[i] * slot[axis], 0);
    const slot: Point = [mean(0), mean(1)];
    const { radius = 0, maxSpeed = Infinity } = robot ?? {};
    return { id, radius, maxSpeed, ...(total > 1 - 1e-6 && { slot }) };
  });
}
