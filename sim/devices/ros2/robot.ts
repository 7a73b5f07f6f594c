/** A ground robot's base, odometry and IMU, and a driven leader's position. */
import { TWIST, TWIST_STAMPED } from '../../../hal/ros2/base/command.js';
import { toSeconds, type Twist } from '../../../hal/ros2/client/messages.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { fromYaw } from '../../../hal/ros2/devices/frames.js';
import { place, POSITION_TYPES } from '../../../hal/ros2/devices/position.js';
import type { SettingsOf } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { headerAt, type Part } from './part.js';
import { mountSensor } from './sightings.js';

/** diff_drive_controller ignores a command whose stamp is older than this, in seconds. */
const OLDEST_COMMAND = 0.5;

/**
 * As a TurtleBot3 is: it keeps its last velocity for ever, and takes a stamped twist from Jazzy on.
 */
export function playBase(
  node: Topics,
  settings: SettingsOf<'twist'>,
  context: EmulatorContext,
): Part {
  const drive = ({ linear, angular }: Twist): void =>
    context.drive({ time: context.now(), values: Float64Array.of(linear.x, linear.y, angular.z) });
  if (settings.stamped ?? (process.env.ROS_DISTRO ?? '') >= 'jazzy') {
    node.subscribe(TWIST_STAMPED, settings.topic, 'reliable', ({ header, twist }) => {
      const stamp = toSeconds(header.stamp);
      if (stamp === 0 || node.now() - stamp <= OLDEST_COMMAND) drive(twist);
    });
  } else {
    node.subscribe(TWIST, settings.topic, 'reliable', drive);
  }
  return () => undefined;
}

export function playOdometry(
  node: Topics,
  { topic }: SettingsOf<'odometry'>,
  context: EmulatorContext,
): Part {
  const outlet = node.advertise('nav_msgs/msg/Odometry', topic, 'sensor');
  const pose = { time: NaN, x: 0, y: 0, yaw: 0 };
  return (readings) => {
    for (const reading of readings) {
      if (reading.kind !== 'odometry') continue;
      const { time, speed, lateral, turnRate } = reading;
      const dt = time - pose.time || 0;
      const [x, y] = place([pose.x, pose.y, pose.yaw], speed * dt, lateral * dt);
      Object.assign(pose, { time, x, y, yaw: pose.yaw + turnRate * dt });
      outlet.send({
        header: headerAt(node, context, time, 'odom'),
        child_frame_id: 'base_link',
        pose: { pose: { position: { x, y }, orientation: fromYaw(pose.yaw) } },
        twist: { twist: { linear: { x: speed, y: lateral }, angular: { z: turnRate } } },
      });
    }
  };
}

/** The world has no gyroscope of its own, so this reports the odometry's turn rate. */
export function playImu(node: Topics, settings: SettingsOf<'imu'>, context: EmulatorContext): Part {
  const frame = mountSensor(node, settings, 'imu');
  const outlet = node.advertise('sensor_msgs/msg/Imu', settings.topic, 'sensor');
  return (readings) => {
    for (const reading of readings) {
      if (reading.kind !== 'odometry') continue;
      const header = headerAt(node, context, reading.time, frame);
      outlet.send({ header, angular_velocity: { z: reading.turnRate } });
    }
  };
}

export function playPosition(
  node: Topics,
  settings: SettingsOf<'position'>,
  context: EmulatorContext,
): Part {
  const type = POSITION_TYPES[settings.message === 'auto' ? 'PoseStamped' : settings.message];
  const outlet = node.advertise(type, settings.topic, 'sensor');
  const [x0, y0, yaw] = settings.origin;
  return (readings) => {
    for (const reading of readings) {
      if (reading.kind !== 'position') continue;
      const [x, y] = place([0, 0, -yaw], reading.x - x0, reading.y - y0);
      const header = headerAt(node, context, reading.time, 'map');
      const pose = { position: { x, y }, orientation: fromYaw(0) };
      outlet.send(
        type === POSITION_TYPES.PoseStamped ? { header, pose } : { header, pose: { pose } },
      );
    }
  };
}
