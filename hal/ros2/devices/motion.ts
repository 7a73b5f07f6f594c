/** The sensors of a robot's own motion. */
import type { Device, DeviceContext } from '../../device.js';
import type { Topics } from '../client/topics.js';
import type { SettingsOf } from '../settings.js';
import { framesIfAsked, yawOf } from './frames.js';
import { Inlet, sensor } from './inlet.js';
import { wrapAngle } from './planar.js';

/** Radians a second that no base reaches. */
const IMPOSSIBLE_TURN = 20;

export function openOdometry(
  node: Topics,
  { topic }: SettingsOf<'odometry'>,
  context: DeviceContext,
): Device {
  let before = { time: NaN, yaw: NaN };
  const inlet = new Inlet(node, context, 'nav_msgs/msg/Odometry', topic, (message, timeOf) => {
    const { linear, angular } = message.twist.twist;
    const [time, yaw] = [timeOf(message.header), yawOf(message.pose.pose.orientation)];
    // Before 2.3.7, a TurtleBot3 counts a whole turn into its rate as its IMU's yaw passes pi.
    const turnRate =
      Math.abs(angular.z) > IMPOSSIBLE_TURN
        ? wrapAngle(yaw - before.yaw) / (time - before.time)
        : angular.z;
    before = { time, yaw };
    // One bad message is skipped; a run of them leaves the odometry stale, which stops the robot.
    if (!Number.isFinite(linear.x + linear.y) || !(Math.abs(turnRate) <= IMPOSSIBLE_TURN)) return;
    context.emit({ kind: 'odometry', time, speed: linear.x, lateral: linear.y, turnRate });
  });
  return sensor(context, [inlet]);
}

export function openImu(node: Topics, settings: SettingsOf<'imu'>, context: DeviceContext): Device {
  const frames = framesIfAsked(node, context, settings);
  const inlet = new Inlet(node, context, 'sensor_msgs/msg/Imu', settings.topic, (imu, timeOf) => {
    // REP 145 marks a quantity that the device does not measure by a covariance of -1.
    if (imu.angular_velocity_covariance[0] === -1) return 'the IMU gives no angular velocity';
    let turnRate = imu.angular_velocity.z;
    if (frames) {
      const carry = frames.carrier(imu.header.frame_id);
      if (!carry) return frames.explain(imu.header.frame_id);
      turnRate = carry(imu.angular_velocity).z - carry({ x: 0, y: 0, z: 0 }).z;
    }
    if (Number.isFinite(turnRate))
      context.emit({ kind: 'gyro', time: timeOf(imu.header), turnRate });
  });
  return sensor(context, [inlet], frames ? [frames] : []);
}
