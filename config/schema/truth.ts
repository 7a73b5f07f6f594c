/** The keys under an agent's `sim`: its hardware as it really is. */
import { z } from 'zod';
import { lidarKeys, modelKeys, robotKeys, sensorKeys } from './hardware.js';
import { derived, named, nonnegative, overrides, point, pose, positive } from './values.js';
import { rate, real, reference, section, share, vector } from './values.js';

const flag = (meaning: string) => z.boolean().default(false).describe(meaning);
const latency = nonnegative.default(0).describe("Seconds from a reading's instant to its arrival.");
const wiring = z.enum(['sound', 'reversed', 'dead']).default('sound');

export const trueRobotKeys = {
  ...overrides(robotKeys, 'robot'),
  maxAcceleration: derived(
    positive,
    'The most by which its speed changes in a second, in m/s, when it brakes too.',
    'no limit',
  ),
  maxTurnAcceleration: derived(positive, 'The same for its turn rate, in rad/s.', 'no limit'),
  speedScale: positive
    .default(1)
    .describe('The true speed over the one that the wheels are set to and report.'),
  delay: nonnegative.max(10).default(0).describe('Seconds from a command to its effect.'),
  deadband: nonnegative
    .default(0)
    .describe('A wheel that is asked for fewer metres a second than this does not turn.'),
  stuck: z
    .enum(['free', 'slipping', 'stalled'])
    .default('free')
    .describe('A body that cannot move has its wheels `slipping` or `stalled`.'),
  bumper: flag('Whether it reports a touch on its front half, and a cliff while it is carried.'),
};

const wheelKeys = {
  motor: wiring.describe('Whether the wheel turns as it is asked to.'),
  encoder: wiring.describe('Whether the encoder counts as the wheel really turns.'),
  size: derived(
    positive,
    'The true diameter over the one that the base assumes.',
    'from `robot.wheelSizes`',
  ),
};

export const wheelsKeys = {
  left: section(wheelKeys, 'The left wheel.'),
  right: section(wheelKeys, 'The right wheel.'),
  swapped: z
    .enum(['none', 'motors', 'encoders', 'both'])
    .default('none')
    .describe('Which leads have left and right exchanged.'),
  track: derived(positive, 'Metres between the wheels, as the base assumes.', '1.6 radii'),
  trackScale: derived(positive, 'The true track over that.', '`robot.trackScale`'),
  speedLoop: flag(
    'Whether the base regulates each wheel by its encoder. A wheel whose encoder is dead, or disagrees with its motor, then runs at full speed.',
  ),
};

/** Whether it may drive to calibrate is the controller's business, and has no truth. */
const hardwareOf = ({ calibrationDrive: _, ...keys }: typeof sensorKeys) => keys;

export const trueSensorKeys = {
  ...overrides(hardwareOf(sensorKeys), 'sensor'),
  dropouts: share.default(0).describe('The share of readings that are missed.'),
  outliers: share.default(0).describe('The share of readings that are grossly wrong.'),
  latency,
  frozen: z
    .union([z.boolean(), z.array(reference)])
    .default(false)
    .describe(
      'Whether it repeats its last readings as new ones: of all peers, or of those listed.',
    ),
  labels: derived(named(reference), "A map of a peer's id to the id that it is given.", 'none'),
  nameless: flag('Whether its readings carry no id.'),
  commonBias: real.default(0).describe('Metres by which every range reads too long.'),
  rangeWander: nonnegative
    .default(0)
    .describe('The standard deviation of a slow error in the range to each peer, in metres.'),
  bearingWander: nonnegative.default(0).describe('The same for each bearing, in radians.'),
  wanderTime: positive.default(10).describe('The correlation time of those errors, in seconds.'),
  blockedBy: z
    .enum(['nothing', 'room', 'all'])
    .default('room')
    .describe(
      'What gets in its way: `room` is walls, obstacles and people, and `all` adds robots.',
    ),
  blocked: derived(
    z.enum(['lost', 'long']),
    'Whether a sighting with something in the way is lost, or reads long.',
    '`long` for a `range` sensor, otherwise `lost`',
  ),
  blockedBias: z
    .tuple([nonnegative, nonnegative])
    .meta({ title: '[least, most]' })
    .default([0.3, 0.6])
    .describe('The [least, most] metres by which it reads long, drawn once for each obstruction.'),
};

export const odometryKeys = {
  noise: nonnegative.default(0).describe('The standard deviation of a speed, in metres a second.'),
  headingDrift: real.default(0).describe('The drift of the heading, in radians a second.'),
  absent: flag('Whether the base reports no odometry at all.'),
};

export const trueLidarKeys = {
  ...overrides(lidarKeys, 'lidar'),
  rays: z.int().min(2).max(10_000).default(360).describe('The rays of one scan.'),
  fieldOfView: sensorKeys.fieldOfView,
  minRange: nonnegative.default(0).describe('Anything nearer than this gives a bad ray.'),
  noise: nonnegative.default(0.01).describe('The standard deviation of a range, in metres.'),
  badRays: share.default(0).describe('The share of rays that are bad.'),
  latency,
  sweep: flag('Whether a scan takes its whole period, clockwise, so that motion bends it.'),
  frozen: flag('Whether it repeats its last scan as a new one.'),
};

export const reportKeys = {
  rate: derived(rate, 'Reports a second.', "the fleet's rate"),
  latency,
  noise: nonnegative.default(0).describe('The standard deviation along each axis, in metres.'),
  offset: point.default([0, 0]).describe('The [x, y] by which every report is wrong.'),
  step: nonnegative
    .default(0)
    .describe("Metres by which its error jumps, as AMCL's does. The error stays within one step."),
  stepEvery: positive.default(0.25).describe('Metres of travel from one jump to the next.'),
  frozen: flag('Whether it repeats its last report as a new one.'),
  sigma: derived(nonnegative, 'The standard deviation that its reports claim.', 'they claim none'),
  heading: flag("Whether a steered leader's reports give its heading."),
};

const vehicleTruthKeys = {
  robot: section(trueRobotKeys, 'The true robot.'),
  wheels: section(wheelsKeys, "A robot's wheels, motors and encoders."),
  odometry: section(odometryKeys, "The faults of a robot's odometry."),
  lidar: section(trueLidarKeys, 'The true lidar.'),
};

export const followerTruthKeys = {
  state: derived(vector, 'The starting state of a `model`.', 'zeros'),
  pose: derived(
    pose,
    'The starting [x, y, heading] of a `robot`.',
    '`start`, or else a free spot near the leaders',
  ),
  model: section(overrides(modelKeys, 'model'), 'The true plant, where it differs from the model.'),
  sensor: section(trueSensorKeys, 'The true sensor.'),
  ...vehicleTruthKeys,
};

export const route = z.strictObject({
  speed: nonnegative.describe('Metres a second.'),
  waypoints: z
    .array(point)
    .min(1, 'a route needs at least one point')
    .describe('Points [x, y]. It starts at the first and stops at the last.'),
});

export const leaderTruthKeys = {
  route: route.optional().describe('The path of a driven leader. The simulator needs one.'),
  position: derived(vector, 'Where an anchor really is.', '`position`'),
  height: derived(nonnegative, 'The true height of its radio or tag, in metres.', '`height`'),
  reports: section(reportKeys, 'How a driven or steered leader is told where it is.'),
  pose: derived(
    pose,
    'The starting [x, y, heading] of a steered leader.',
    '`start`, or else its `slot` or `state`',
  ),
  ...vehicleTruthKeys,
};
