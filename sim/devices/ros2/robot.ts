/** A ground robot's base, odometry, IMU and bumpers. */
import { TWIST, TWIST_STAMPED, usualTwist } from '../../../hal/ros2/base/command.js';
import { toSeconds, type Twist } from '../../../hal/ros2/client/messages.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import { BUMP, CLIFF, HAZARDS, SWITCH } from '../../../hal/ros2/devices/contact.js';
import { wrapAngle } from '../../../hal/ros2/devices/planar.js';
import type { SettingsOf } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import type { Odometer } from './odometer.js';
import { headerAt, ownBody, readingsOf, type Part } from './part.js';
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
  if (settings.stamped ?? usualTwist() === TWIST_STAMPED) {
    node.subscribe(TWIST_STAMPED, settings.topic, 'reliable', ({ header, twist }) => {
      const stamp = toSeconds(header.stamp);
      if (stamp === 0 || node.now() - stamp <= OLDEST_COMMAND) drive(twist);
    });
  } else {
    node.subscribe(TWIST, settings.topic, 'reliable', drive);
  }
  return () => undefined;
}

export function playOdometry(odometer: Odometer): Part {
  return (readings) => readingsOf(readings, 'odometry').forEach((one) => odometer.advance(one));
}

/** It feels how the body really turns, whatever the wheels report, and speaks as often as they do. */
export function playImu(node: Topics, settings: SettingsOf<'imu'>, context: EmulatorContext): Part {
  const frame = mountSensor(node, settings, 'imu');
  const outlet = node.advertise('sensor_msgs/msg/Imu', settings.topic, 'sensor');
  let before = { time: NaN, heading: NaN };
  return (readings) => {
    const time = readingsOf(readings, 'odometry').at(-1)?.time;
    if (time === undefined) return;
    const heading = ownBody(context)?.heading ?? NaN;
    const z = wrapAngle(heading - before.heading) / (time - before.time) || 0;
    before = { time, heading };
    outlet.send({ header: headerAt(node, context, time, frame), angular_velocity: { z } });
  };
}

/** A Create 3 lists its hazards all the time, mostly as none. A switch speaks only as it changes. */
export function playContact(
  node: Topics,
  { type, topic }: SettingsOf<'hazards' | 'bumper' | 'cliff'>,
  context: EmulatorContext,
): Part {
  if (type !== 'hazards') {
    const outlet = node.advertise(SWITCH, topic, 'reliable');
    let data = false;
    return (readings) => {
      for (const contact of readingsOf(readings, 'contact')) {
        if (contact[type] !== data) outlet.send({ data: (data = contact[type]) });
      }
    };
  }
  const outlet = node.advertise(HAZARDS, topic, 'sensor');
  let kinds: number[] = [];
  return (readings) => {
    for (const { bumper, cliff } of readingsOf(readings, 'contact')) {
      kinds = [...(bumper ? [BUMP] : []), ...(cliff ? [CLIFF] : [])];
    }
    const header = headerAt(node, context, context.now(), 'base_link');
    outlet.send({ header, detections: kinds.map((kind) => ({ header, type: kind })) });
  };
}
