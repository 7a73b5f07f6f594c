/** The keys of a leader and of a follower: each one's validation, default and documentation. */
import { z } from 'zod';
import { deviceSchema } from '../devices/registry.js';
import { lidar, modelKeys, robot, sensorKeys } from './hardware.js';
import { followerTruthKeys, leaderTruthKeys } from './truth.js';
import { anyMatrix, definiteMatrix, derived, named, nonnegative, overrides } from './values.js';
import { point, pose, positive, reference, section } from './values.js';
import { semidefiniteMatrix, vector, weight } from './values.js';

/** The defaults that differ between the two kinds of follower. */
export const KIND_DEFAULTS = {
  robot: { rate: 20, Q: 9, R: 0.01, amplitude: 0.1 },
  linear: { rate: 100, Q: 1, R: 0.001, amplitude: 0.15 },
} as const;

export const SENSOR_TIMEOUT = { seconds: 1, periods: 4 } as const;
/** The share of the slowest robot's top speed at which a formation goes, unless it is told. */
export const MISSION_PACE = 0.7;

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

const devices = named(deviceSchema)
  .optional()
  .describe(
    "Real sensors and bases, each under a name of your choice. `{id}` in any text stands for the agent's id.",
  );

export const leaderSchema = z.strictObject({
  state: vector.optional().describe("The state from which it moves by the leaders' model."),
  position: vector
    .optional()
    .describe(
      'Where it stands, as a fixed anchor. A leader with no `state`, `position` or `robot` is driven from outside, and reports where it is.',
    ),
  radius: nonnegative.default(0).describe('The radius of its body, in metres; 0 for none.'),
  height: nonnegative.default(0).describe('Metres from the floor to its radio or tag.'),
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
  sim: section(leaderTruthKeys, 'What the leader does in simulation.'),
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
  maxInput: z
    .union([positive, z.array(positive).min(1)])
    .optional()
    .describe(
      'For a `model`: the most that an input may be, either way. One number for all, or a list of one each. No limit unless given.',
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
      method: z
        .enum(['identify', 'paper'])
        .default('identify')
        .describe(
          '`identify` iterates on the plant that the data show; `paper` on the recorded windows, with no model of the plant, and suffers more from noise.',
        ),
      window: derived(
        positive,
        'T, the seconds over which `method: paper` integrates each sample.',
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
    followerTruthKeys,
    'The truth about this follower in simulation. No controller receives it.',
  ),
});

export type LeaderSettings = z.output<typeof leaderSchema>;
export type FollowerSettings = z.output<typeof followerSchema>;
