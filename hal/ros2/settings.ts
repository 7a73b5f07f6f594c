/** The ROS 2 keys of a fleet file. Importing this loads nothing of ROS. */
import { z } from 'zod';

const via = z.literal('ros2').describe('The device is a ROS 2 topic.');
const name = z.string().min(1);
const type = <T extends string>(value: T, meaning: string) => z.literal(value).describe(meaning);

const topic = (usual: string) =>
  name.default(usual).describe("The topic; without a leading / it is in the robot's namespace.");

/** A sensor that has a topic for each peer. */
const perPeer = (usual: string) => ({
  topic: name
    .default(usual)
    .describe('The topic of each neighbour, for whose id `{peer}` stands. Unused with `peers`.'),
  peers: z
    .record(name, name)
    .optional()
    .describe("A map of an agent's id to its topic, where the topics follow no pattern."),
});

const baseFrame = (meaning: string) =>
  name.describe(`${meaning} Readings are carried into it through /tf_static.`);

const optionalBaseFrame = baseFrame(
  "The frame at the body's centre, to use in place of `sensor.mount`.",
).optional();

const staticTopic = name.default('/tf_static').describe('The topic of the static transforms.');

const depth = z
  .number()
  .min(0)
  .default(0)
  .describe("Metres from the marker that is seen to its robot's centre, along the line of sight.");

const marker = {
  ...perPeer('sightings/{peer}'),
  baseFrame: optionalBaseFrame,
  staticTopic,
  optical: z
    .boolean()
    .optional()
    .describe(
      'Whether the axes are a camera\'s (z forward, x right); by default, whether the name of the frame holds "optical". Unused with `baseFrame`.',
    ),
  depth,
};

const timed = z
  .boolean()
  .default(false)
  .describe("Whether each array starts with a time, in seconds on the plant's clock.");

const guard = z
  .boolean()
  .default(true)
  .describe('Whether a second process sends zero when the node hangs or is killed.');

export const ros2DeviceSchema = z.discriminatedUnion('type', [
  z.strictObject({
    via,
    type: type('range', 'Ranges to peers, as sensor_msgs/Range.'),
    ...perPeer('range/{peer}'),
  }),
  z.strictObject({
    via,
    type: type('point', "Peers in a sensor's frame, as geometry_msgs/PointStamped."),
    ...marker,
  }),
  z.strictObject({
    via,
    type: type('pose', "Peers in a sensor's frame, as geometry_msgs/PoseStamped."),
    ...marker,
  }),
  z.strictObject({
    via,
    type: type('tf', 'Tags on peers, as the transforms that apriltag_ros publishes.'),
    topic: topic('/tf'),
    staticTopic,
    peers: z
      .record(name, z.union([name, z.array(name).min(1)]))
      .describe(
        "A map of an agent's id to the frame of its tag, such as tag36h11:3, or to a list.",
      ),
    baseFrame: baseFrame("The frame at the body's centre.").default('base_link'),
    depth,
  }),
  z.strictObject({
    via,
    type: type('scan', 'Robots picked out of a sensor_msgs/LaserScan.'),
    topic: topic('scan'),
    baseFrame: optionalBaseFrame,
    staticTopic,
    targetRadius: z
      .number()
      .positive()
      .optional()
      .describe("The radius of a robot at the laser's height; by default, those of the bodies."),
  }),
  z.strictObject({
    via,
    type: type('odometry', "The base's velocity, as nav_msgs/Odometry."),
    topic: topic('odom'),
  }),
  z.strictObject({
    via,
    type: type('imu', 'The turn rate, as sensor_msgs/Imu.'),
    topic: topic('imu'),
    baseFrame: baseFrame("The body's frame, for an IMU whose z axis is not up.").optional(),
    staticTopic,
  }),
  z.strictObject({
    via,
    type: type('position', 'Where a driven leader is.'),
    topic: topic('pose'),
    message: z
      .enum(['auto', 'PoseStamped', 'PoseWithCovarianceStamped', 'Odometry'])
      .default('auto')
      .describe("The message type; `auto` takes the publisher's."),
    origin: z
      .tuple([z.number(), z.number(), z.number()])
      .default([0, 0, 0])
      .describe("The [x, y, yaw] of the messages' frame in the frame that the fleet shares."),
    odometry: name
      .default('odom')
      .describe(
        "The nav_msgs/Odometry topic that carries the position on between AMCL's poses, which stop at rest.",
      ),
  }),
  z.strictObject({
    via,
    type: type('twist', 'A base that takes geometry_msgs/Twist or TwistStamped.'),
    topic: topic('cmd_vel'),
    stamped: z
      .boolean()
      .optional()
      .describe('Whether to send TwistStamped; by default, whichever the base subscribes to.'),
    baseFrame: name.default('base_link').describe('The frame_id of stamped commands.'),
    guard,
  }),
  z.strictObject({
    via,
    type: type('relative', "A linear plant's relative outputs, as std_msgs/Float64MultiArray."),
    topic: topic('relative'),
    timed,
  }),
  z.strictObject({
    via,
    type: type('input', "A linear plant's input u, as std_msgs/Float64MultiArray."),
    topic: topic('input'),
    timed,
    guard,
  }),
  z.strictObject({
    via,
    type: type('state', "A model leader's state, as std_msgs/Float64MultiArray."),
    topic: topic('state'),
    timed,
  }),
]);

const domain = z.int().min(0).max(232);

export const ros2Schema = z.strictObject({
  namespace: name
    .default('/{id}')
    .describe("Each agent's namespace, in which `{id}` and `{fleet}` stand for those names."),
  domain: z
    .union([domain, z.record(name, domain)])
    .optional()
    .describe("The devices' ROS domain, or a map of id to domain; ROS_DOMAIN_ID by default."),
  linkDomain: domain
    .optional()
    .describe('The domain of the peer link and the fleet-wide stop, where robots have their own.'),
  useSimTime: z.boolean().default(false).describe('Whether ROS time comes from /clock.'),
  frame: name.default('map').describe('The frame_id of the published pose and markers.'),
  visualize: z
    .boolean()
    .default(true)
    .describe('Whether to offer the estimate as a pose, and the hull as markers, for RViz.'),
});

export type Ros2DeviceSettings = z.infer<typeof ros2DeviceSchema>;
export type Ros2Settings = z.infer<typeof ros2Schema>;

/** The settings of the devices of the given types. */
export type SettingsOf<T extends Ros2DeviceSettings['type']> = Extract<
  Ros2DeviceSettings,
  { type: T }
>;

export type SensorSettings = Exclude<Ros2DeviceSettings, { type: 'twist' | 'input' }>;
