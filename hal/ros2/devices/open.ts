import type { Device, DeviceContext } from '../../device.js';
import type { Topics } from '../client/topics.js';
import type { SensorSettings } from '../settings.js';
import { openArray } from './arrays.js';
import { openContact } from './contact.js';
import { openMocap } from './mocap.js';
import { openImu, openOdometry } from './motion.js';
import { PositionDevice } from './position.js';
import { openMarkers, openRange, openScan, openTags } from './sightings.js';

/** Opens a device that only listens. Its settings have been through `withLegalTopics`. */
export function openSensor(node: Topics, settings: SensorSettings, context: DeviceContext): Device {
  switch (settings.type) {
    case 'range':
      return openRange(node, settings, context);
    case 'point':
    case 'pose':
      return openMarkers(node, settings, context);
    case 'tf':
      return openTags(node, settings, context);
    case 'scan':
      return openScan(node, settings, context);
    case 'odometry':
      return openOdometry(node, settings, context);
    case 'imu':
      return openImu(node, settings, context);
    case 'position':
      return new PositionDevice(node, settings, context);
    case 'mocap':
      return openMocap(node, settings, context);
    case 'hazards':
    case 'bumper':
    case 'cliff':
      return openContact(node, settings, context);
    case 'relative':
    case 'state':
      return openArray(node, settings, context);
  }
}
