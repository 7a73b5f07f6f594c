/** Opens an agent's ROS node, and the devices on it. */
import type { AgentShape, Device, DeviceContext } from '../device.js';
import { TopicBase } from './base/base.js';
import { RosSetupError } from './client/load.js';
import { RosNode } from './client/node.js';
import { openArray } from './devices/arrays.js';
import { openImu, openOdometry } from './devices/motion.js';
import { PositionDevice } from './devices/position.js';
import { openMarkers, openRange, openScan, openTags } from './devices/sightings.js';
import { agentDomain, agentNamespace, withLegalTopics } from './names.js';
import type { Ros2DeviceSettings, Ros2Settings } from './settings.js';

export function openAgentNode(
  settings: Ros2Settings,
  { fleet, id }: Pick<AgentShape, 'fleet' | 'id'>,
  name: string,
  args: readonly string[] = [],
): Promise<RosNode> {
  return RosNode.open({
    name,
    namespace: agentNamespace(settings, fleet, id),
    domain: agentDomain(settings, id),
    useSimTime: settings.useSimTime,
    args,
  });
}

export function openRos2Device(
  node: RosNode,
  written: Ros2DeviceSettings,
  context: DeviceContext,
): Device {
  const settings = withLegalTopics(written, context.agent.id);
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
    case 'relative':
    case 'state':
      return openArray(node, settings, context);
    case 'twist':
    case 'input':
      if (context.agent.kind !== (settings.type === 'twist' ? 'robot' : 'linear')) {
        throw new RosSetupError(
          'A `twist` device is for a follower with a `robot`, and an `input` for one with a `model`.',
        );
      }
      return new TopicBase(node, settings, context);
  }
}
