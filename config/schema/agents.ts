/** The keys of a leader and of a follower: each one's validation, default and documentation. */
import { z } from 'zod';
import { mqttDeviceSchema } from '../../hal/mqtt/settings.js';
import { ros2DeviceSchema } from '../../hal/ros2/settings.js';
import { serialDeviceSchema } from '../../hal/serial/settings.js';
import { ROBOT_PRESETS } from './presets.js';
import type { PresetName } from './presets.js';
import { anyMatrix, definiteMatrix, derived, named, nonnegative, overrides } from './values.js';
import { point, pose, positive, rate, real, reference, section } from './values.js';
import { semidefiniteMatrix, share, vector, weight } from './values.js';

/** The defaults that differ between the two kinds of follower. */
export const KIND_DEFAULTS = {
  robot: { rate: 20, Q: 9, R: 0.01, amplitude: 0.1 },
  linear: { rate: 100, Q: 1, R: 0.001, amplitude: 0.15 },
} as const;

export const SIGHTING_RATE = 10;
export const SENSOR_TIMEOUT = { seconds: 1, periods: 4 } as const;
export const LIDAR_DEFAULTS = { rate: SIGHTING_RATE, maxRange: 12 } as const;
/** The share of the slowest robot's top speed at which a formation goes, unless it is told. */
export const MISSION_PACE = 0.7;
/** The model divides by the lag, so a stated 0 is taken as this. */
export const LEAST_LAG = 0.001;

function byKind(key: keyof typeof KIND_DEFAULTS.robot): string {
  return `${KIND_DEFAULTS.robot[key]} for a robot, otherwise ${KIND_DEFAULTS.linear[key]}`;
}

export const safetyKeys = {
  sensorTimeout: derived(
    positive,
    'Seconds without a reading from a sensor, or from odometry, before the agent stops.',
    `${SENSOR_TIMEOUT.seconds}, or ${SENSOR_TIMEOUT.periods} periods of the sensor if that is longer`,
  ),
  neighborTimeout: positive
    .default(2)
    .describe('Seconds for which a silent neighbour is carried forward before it is dropped.'),
  margin: nonnegative
    .default(0.03)
    .describe('Metres kept between bodies, on top of what uncertainty, lag and latency call for.'),
  maxUncertainty: positive
    .default(0.5)
    .describe('The largest standard deviation of position, in metres, at which a robot drives.'),
};

const safety = section(
  overrides(safetyKeys, 'safety'),
  "This agent's own limits, in place of the fleet's.",
);

export const deviceSchema = z.union([serialDeviceSchema, mqttDeviceSchema, ros2DeviceSchema]);

const devices = named(deviceSchema)
  .optional()
  .describe(
    "Real sensors and bases, each under a name of your choice. `{id}` in any text stands for the agent's id.",
  );

const route = z.strictObject({
  speed: nonnegative.describe('Metres a second.'),
  waypoints: z
    .array(point)
    .min(1, 'a route needs at least one point')
    .describe('Points [x, y]. The leader starts at the first and stops at the last.'),
});

const modelKeys = {
  A: anyMatrix.describe('The state matrix: states x states.'),
  B: anyMatrix.describe('The input matrix: states x inputs.'),
  C: anyMatrix.describe('The output matrix: outputs x states.'),
};

const usual = ROBOT_PRESETS['turtlebot3-burger'];
const robotKeys = {
  drive: z
    .enum(['differential', 'omni'])
    .default(usual.drive)
    .describe('Whether it must turn to go sideways, or can move in any direction.'),
  radius: nonnegative
    .default(usual.radius)
    .describe('The radius of a circle round its body, in metres.'),
  maxSpeed: positive.default(usual.maxSpeed).describe('Metres a second.'),
  maxTurnRate: positive.default(usual.maxTurnRate).describe('Radians a second.'),
  maxAcceleration: derived(
    positive,
    'The most by which its speed is raised in a second, in m/s. Stopping is not limited.',
    'no limit',
  ),
  maxTurnAcceleration: derived(positive, 'The same for its turn rate, in rad/s.', 'no limit'),
  lag: nonnegative
    .default(0.15)
    .describe(`The motors' time constant, in seconds; 0 is taken as ${LEAST_LAG}.`),
};

const preset = z
  .enum(Object.keys(ROBOT_PRESETS) as PresetName[])
  .optional()
  .describe(
    "Sets `drive`, `radius`, and the limits on speed and acceleration. A follower's preset beats numbers from `defaults`; numbers beside a preset beat it.",
  );

const robot = z.strictObject({ preset, ...robotKeys }).optional();

const lidar = z
  .strictObject({
    rate: derived(rate, 'Scans a second.', `${LIDAR_DEFAULTS.rate}`),
    maxRange: derived(
      positive,
      'The farthest that it sees, in metres.',
      `${LIDAR_DEFAULTS.maxRange}`,
    ),
    mount: derived(pose, "The lidar's [x, y, yaw] on the body; x is forward.", '`[0, 0, 0]`'),
    targetRadius: positive
      .optional()
      .describe(
        "The radius that other robots show to it. With this, scans give a follower's sightings too, and `sensor` and `lidar` share their `rate`, `maxRange` and `mount`.",
      ),
  })
  .optional()
  .describe('A lidar: the robot avoids what its scans show. A `scan` device implies one.');

const sensorKeys = {
  kind: z
    .enum(['relative', 'range-bearing', 'range'])
    .default('relative')
    .describe(
      "What it measures of a peer. `relative` is the peer's output less its own, in the fleet's frame; the others need a `robot`.",
    ),
  rate: derived(
    rate,
    'Readings of each peer a second.',
    `the fleet's rate for \`relative\`, otherwise ${SIGHTING_RATE}`,
  ),
  noise: nonnegative.default(0).describe('The standard deviation of a `relative` reading.'),
  rangeNoise: nonnegative.default(0.05).describe('The standard deviation of a range, in metres.'),
  bearingNoise: nonnegative
    .default(0.05)
    .describe('The standard deviation of a bearing, in radians.'),
  rangeBias: derived(
    named(real),
    "A map of a peer's id to the metres by which its range reads too long.",
    'none',
  ),
  mount: pose.default([0, 0, 0]).describe("The sensor's [x, y, yaw] on the body; x is forward."),
  fieldOfView: derived(
    // The bound lets 2 pi be rounded up, and catches degrees.
    z.number().positive().max(6.3),
    'The whole angle that it sees about its axis, in radians.',
    'all round',
  ),
  maxRange: derived(positive, 'The farthest that it sees, in metres.', 'no limit'),
};

const truthKeys = {
  state: derived(vector, 'The starting state of a `model`.', 'zeros'),
  pose: derived(
    pose,
    'The starting [x, y, heading] of a `robot`.',
    '`start`, or else a free spot near the leaders',
  ),
  model: section(overrides(modelKeys, 'model'), 'The true plant, where it differs from the model.'),
  robot: section(
    {
      ...overrides(robotKeys, 'robot'),
      speedScale: positive
        .default(1)
        .describe('The true speed over the one that the wheels are set to and report.'),
    },
    'The true robot.',
  ),
  sensor: section(
    {
      ...overrides(sensorKeys, 'sensor'),
      dropouts: share.default(0).describe('The share of readings that are missed.'),
      outliers: share.default(0).describe('The share of readings that are grossly wrong.'),
      latency: nonnegative.default(0).describe("Seconds from a reading's instant to its arrival."),
    },
    'The true sensor.',
  ),
  odometry: section(
    {
      noise: nonnegative
        .default(0)
        .describe('The standard deviation of a speed, in metres a second.'),
      headingDrift: real.default(0).describe('The drift of the heading, in radians a second.'),
    },
    "The faults of a robot's odometry.",
  ),
};

export const leaderSchema = z.strictObject({
  state: vector.optional().describe("The state from which it moves by the leaders' model."),
  position: vector
    .optional()
    .describe(
      'Where it stands, as a fixed anchor. A leader with no `state`, `position` or `robot` is driven from outside, and reports where it is.',
    ),
  radius: nonnegative.default(0).describe('The radius of its body, in metres; 0 for none.'),
  robot: robot.describe(
    "Makes it a leader that Corral steers, from the position that it reports. With `state` it tracks the leaders' model; otherwise it keeps its `slot`.",
  ),
  slot: point.optional().describe("A steered leader's [x, y] from the centre of the formation."),
  start: derived(
    pose,
    "A steered leader's known starting [x, y, heading].",
    'it finds its heading by moving',
  ),
  lidar,
  safety,
  devices,
  sim: section(
    {
      route: route.optional().describe('The path of a driven leader. The simulator needs one.'),
      pose: derived(
        pose,
        'The starting [x, y, heading] of a steered leader.',
        '`start`, or else its `slot` or `state`',
      ),
      robot: truthKeys.robot,
      odometry: truthKeys.odometry,
    },
    'What the leader does in simulation.',
  ),
});

export const followerSchema = z.strictObject({
  neighbors: z
    .union([z.array(reference), named(weight)])
    .optional()
    .describe(
      'The agents that it follows, at least one: a list of ids, or a map of id to weight. A weight of 0 is no edge.',
    ),
  model: z
    .strictObject(modelKeys)
    .optional()
    .describe('A linear plant, dx/dt = Ax + Bu and y = Cx. A follower has this or `robot`.'),
  robot: robot.describe(
    "A ground robot. Its state is [x, y, vx, vy], and its input a velocity in the fleet's frame.",
  ),
  start: derived(pose, "A robot's known starting [x, y, heading].", 'it finds out for itself'),
  sensor: section(sensorKeys, 'How it senses its neighbours.'),
  lidar,
  observer: section(
    {
      E: definiteMatrix
        .default(1)
        .describe('The weight on the states: states x states, positive definite.'),
      R: derived(
        definiteMatrix,
        'The weight on the readings: outputs x outputs, positive definite.',
        byKind('R'),
      ),
      mu: derived(positive, 'The coupling gain.', "1 over the sum of the neighbours' weights"),
    },
    "The design of the observer that estimates the follower's state from relative outputs.",
  ),
  cost: section(
    {
      Q: derived(
        semidefiniteMatrix,
        'The weight on the error: outputs x outputs, positive semidefinite and not zero.',
        byKind('Q'),
      ),
      W: definiteMatrix
        .default(1)
        .describe('The weight on the input: inputs x inputs, positive definite.'),
      discount: nonnegative
        .default(0)
        .describe('The rate, per second, at which later cost counts for less.'),
    },
    'What the gains minimise.',
  ),
  policy: z
    .enum(['exact', 'discounted'])
    .default('exact')
    .describe(
      '`exact` takes K2 from the regulator equations, and leaves no steady error; `discounted` takes both gains from the discounted cost.',
    ),
  learning: section(
    {
      enabled: z.boolean().default(true).describe('Whether to learn the gains from data.'),
      window: derived(
        positive,
        'T, the seconds over which each sample is integrated.',
        'chosen from the plant',
      ),
      duration: derived(positive, 'Seconds of exploration.', 'chosen from the plant'),
      amplitude: derived(
        positive,
        'The RMS deviation of the output that the probe aims for.',
        byKind('amplitude'),
      ),
      initialGain: derived(
        anyMatrix,
        'The starting K1: inputs x states. It must stabilise the plant.',
        'designed from the model',
      ),
    },
    'Learning the optimal gains while running.',
  ),
  safety,
  devices,
  sim: section(
    truthKeys,
    'The truth about this follower in simulation. No controller receives it.',
  ),
});

export type LeaderSettings = z.output<typeof leaderSchema>;
export type FollowerSettings = z.output<typeof followerSchema>;
