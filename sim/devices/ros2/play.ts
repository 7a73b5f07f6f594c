/** The far ends of one agent's ROS 2 devices. */
import type { Topics } from '../../../hal/ros2/client/topics.js';
import type { Ros2DeviceSettings } from '../../../hal/ros2/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { playPosition } from './localisers.js';
import { Odometer } from './odometer.js';
import type { Part } from './part.js';
import { answerPings, playArray, playInput } from './plant.js';
import { playBase, playContact, playImu, playOdometry } from './robot.js';
import { playMarkers, playRange, playScan, playTags } from './sightings.js';

/** Motion capture is left out: it is the room's. */
export function playDevices(
  node: Topics,
  devices: readonly Ros2DeviceSettings[],
  context: EmulatorContext,
): Part {
  const odometers = devices.flatMap((one) =>
    one.type === 'odometry' ? new Odometer(node, one.topic, context) : [],
  );
  const play = (settings: Ros2DeviceSettings): Part | undefined => {
    switch (settings.type) {
      case 'range':
        return playRange(node, settings, context);
      case 'point':
      case 'pose':
        return playMarkers(node, settings, context);
      case 'tf':
        return playTags(node, settings, context);
      case 'scan':
        return playScan(node, settings, context);
      case 'imu':
        return playImu(node, settings, context);
      case 'position': {
        const odometer = odometers.find(({ topic }) => topic === settings.odometry);
        return playPosition(node, settings, context, odometer);
      }
      case 'hazards':
      case 'bumper':
      case 'cliff':
        return playContact(node, settings, context);
      case 'twist':
        return playBase(node, settings, context);
      case 'relative':
      case 'state':
        return playArray(node, settings, context);
      case 'input':
        return playInput(node, settings, context);
      case 'odometry':
      case 'mocap':
        return undefined;
    }
  };
  // The wheels come first, as AMCL reads them.
  const parts = [...odometers.map(playOdometry), ...devices.flatMap((one) => play(one) ?? [])];
  if (devices.some((one) => 'timed' in one && one.timed)) answerPings(node, context);
  return (readings) => parts.forEach((part) => part(readings));
}
