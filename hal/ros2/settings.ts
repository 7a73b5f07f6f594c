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

const origin = z
  .tuple([z.number(), z.number(), z.number()])
  .default([0, 0, 0])
  .describe("The [x, y, yaw] of the messages' frame in the frame that the fleet shares.");

const capture = {
  message: z
    .enum(['PoseStamped', 'tf'])
    .default('PoseStamped')
    .describe('A topic of poses for each rigid body, or transforms from the world to each.'),
  topic: name
    .optional()
    .describe(
      "The topic, in which `{body}` stands for a rigid body's name; /vrpn_mocap/{body}/pose or /tf by default.",
    ),
  bodies: z
    .record(name, name)
    .optional()
    .describe("A map of an agent's id to the name of its rigid body, where the two differ."),
  up: z.enum(['z', 'y']).default('z').describe("The axis of the messages' frame that points up."),
  origin,
};

const captureSchema = z.strictObject(capture);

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
    type: type('scan', 'A lidar, as sensor_msgs/LaserScan.'),
    topic: topic('scan'),
    baseFrame: optionalBaseFrame,
    staticTopic,
    targetRadius: z
      .number()
      .positive()
      .optional()
      .describe("The radius of a robot at the laser's height; by default, those of the bodies."),
    stamp: z
      .enum(['auto', 'start', 'end'])
      .default('auto')
      .describe('Which end of a sweep the driver stamps; `auto` tells by how soon scans arrive.'),
    clockwise: z
      .boolean()
      .optional()
      .describe(
        'Whether the lidar turns clockwise; by default, if it stamps the end, as an LDS does.',
      ),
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
    type: type('position', 'Where a leader is.'),
    topic: topic('pose'),
    message: z
      .enum(['auto', 'PoseStamped', 'PoseWithCovarianceStamped', 'Odometry'])
      .default('auto')
      .describe("The message type; `auto` takes the publisher's."),
    origin,
    heading: z
      .boolean()
      .optional()
      .describe("Whether the yaw is the robot's heading; by default, if it has a variance."),
    odometry: name
      .default('odom')
      .describe(
        "The nav_msgs/Odometry topic that carries the position on between AMCL's poses, which stop at rest.",
      ),
  }),
  z.strictObject({
    via,
    type: type('mocap', "Motion capture: a leader's position, or a follower's relative outputs."),
    ...capture,
    heading: z
      .boolean()
      .default(false)
      .describe("Whether the x axis of a leader's rigid body points along its nose."),
  }),
  z.strictObject({
    via,
    type: type('hazards', "A Create 3's bumpers and cliff sensors, as HazardDetectionVector."),
    topic: topic('hazard_detection'),
  }),
  z.strictObject({
    via,
    type: type('bumper', 'A bumper, as a std_msgs/Bool that is true while it is pressed.'),
    topic: topic('bumper'),
  }),
  z.strictObject({
    via,
    type: type('cliff', 'A cliff sensor, as a std_msgs/Bool that is true over an edge.'),
    topic: topic('cliff'),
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
  mapToOdom: name
    .optional()
    .describe("A topic, such as /tf, on which followers place their odometry's frame in `frame`."),
  goalTopic: name
    .optional()
    .describe(
      'Where steered leaders take a PoseStamped as their goal; /corral/v1/FLEET/goal_pose by default.',
    ),
  twistTopic: name
    .optional()
    .describe(
      "Where steered leaders take a joystick's Twist; /corral/v1/FLEET/cmd_vel by default.",
    ),
  truth: captureSchema
    .optional()
    .describe('The motion capture by which `corral score` judges a real run. No node reads it.'),
});

export type Ros2DeviceSettings = z.infer<typeof ros2DeviceSchema>;
export type Ros2Settings = z.infer<typeof ros2Schema>;

/** The settings of the devices of the given types. */
export type SettingsOf<T extends Ros2DeviceSettings['type']> = Extract<
  Ros2DeviceSettings,
  { type: T }
>;

export type SensorSettings = Exclude<Ros2DeviceSettings, { type: 'twist' | 'input' }>;
export type CaptureSettings = z.infer<typeof captureSchema>;
