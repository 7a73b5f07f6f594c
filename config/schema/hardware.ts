/** The keys that describe an agent's plant, base and sensors. */
import { z } from 'zod';
import { ROBOT_PRESETS } from './presets.js';
import type { PresetName } from './presets.js';
import { anyMatrix, derived, named, nonnegative, pose, positive, rate, real } from './values.js';

export const SIGHTING_RATE = 10;
export const LIDAR_DEFAULTS = { rate: SIGHTING_RATE, maxRange: 12 } as const;
/** The model divides by the lag, so a stated 0 is taken as this. */
export const LEAST_LAG = 0.001;

export const modelKeys = {
  A: anyMatrix.describe('The state matrix: states x states.'),
  B: anyMatrix.describe('The input matrix: states x inputs.'),
  C: anyMatrix.describe('The output matrix: outputs x states.'),
};

const usual = ROBOT_PRESETS['turtlebot3-burger'];
export const robotKeys = {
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

/** Beyond these a wheel is not of the wrong size, but of another robot. */
const ratio = z.number().min(0.25).max(4);
const wheelCorrections = {
  wheelSizes: derived(
    z.tuple([ratio, ratio]).meta({ title: '[left, right]' }),
    "Each wheel's true diameter over the one that its base assumes. Odometry and commands are corrected by it.",
    '`[1, 1]`',
  ),
  trackScale: derived(ratio, 'The same for the distance between the wheels.', '1'),
};

export const robot = z.strictObject({ preset, ...robotKeys, ...wheelCorrections }).optional();

export const lidarKeys = {
  rate: derived(rate, 'Scans a second.', `${LIDAR_DEFAULTS.rate}`),
  maxRange: derived(
    positive,
    'The farthest that it sees, in metres.',
    `${LIDAR_DEFAULTS.maxRange}`,
  ),
  mount: derived(pose, "The lidar's [x, y, yaw] on the body; x is forward.", '`[0, 0, 0]`'),
  mirrored: derived(
    z.boolean(),
    'Whether its angles run clockwise, as when it is upside down.',
    '`false`',
  ),
  targetRadius: positive
    .optional()
    .describe(
      "The radius that other robots show to it. With this, scans give a follower's sightings too, and `sensor` and `lidar` share their `rate`, `maxRange` and `mount`.",
    ),
};

export const lidar = z
  .strictObject(lidarKeys)
  .optional()
  .describe('A lidar: the robot avoids what its scans show. A `scan` device implies one.');

export const sensorKeys = {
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
    "A map of a peer's id to the metres by which its range reads too long. The robot starts from these, and learns the rest.",
    'none',
  ),
  rangeScale: derived(ratio, 'A range reads this many times the true one, before its bias.', '1'),
  mirrored: derived(z.boolean(), 'Whether its bearings run clockwise.', '`false`'),
  mount: pose.default([0, 0, 0]).describe("The sensor's [x, y, yaw] on the body; x is forward."),
  calibrationDrive: z
    .boolean()
    .default(true)
    .describe(
      'Whether the robot may leave its place by a metre or so, for up to a minute, if its ranges turn out to need calibrating.',
    ),
  height: nonnegative
    .default(0)
    .describe('Metres from the floor to its radio or tag. Ranges are then slant ranges.'),
  fieldOfView: derived(
    // The bound lets 2 pi be rounded up, and catches degrees.
    z.number().positive().max(6.3),
    'The whole angle that it sees about its axis, in radians.',
    'all round',
  ),
  maxRange: derived(positive, 'The farthest that it sees, in metres.', 'no limit'),
};
