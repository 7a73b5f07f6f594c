/** Opens an agent's ROS node, and the devices on it. */
import type { AgentShape, Device, DeviceContext } from '../device.js';
import { TopicBase } from './base/base.js';
import { RosSetupError } from './client/load.js';
import { RosNode } from './client/node.js';
import { openSensor } from './devices/open.js';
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
  if (settings.type !== 'twist' && settings.type !== 'input') {
    return openSensor(node, settings, context);
  }
  if ((settings.type === 'input') !== (context.agent.kind === 'linear') || !context.agent.inputs) {
    throw new RosSetupError(
      'A `twist` device is for an agent with a `robot`, and an `input` for one with a `model`.',
    );
  }
  return new TopicBase(node, settings, context);
}
