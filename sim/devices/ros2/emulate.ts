/** Plays an agent's ROS 2 drivers. */
import type { z } from 'zod';
import type { AgentShape } from '../../../hal/device.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { nodeName } from '../../../hal/ros2/client/mismatch.js';
import { RosNode } from '../../../hal/ros2/client/node.js';
import { agentDomain, agentNamespace, rosName, withLegalTopics } from '../../../hal/ros2/names.js';
import {
  ros2DeviceSchema,
  type Ros2DeviceSettings,
  type Ros2Settings,
} from '../../../hal/ros2/settings.js';
import type { Emulator, EmulatorContext } from '../emulator.js';
import type { Part } from './part.js';
import { answerPings, playArray, playInput } from './plant.js';
import { playBase, playImu, playOdometry, playPosition } from './robot.js';
import { playMarkers, playRange, playScan, playTags } from './sightings.js';

const CLOCK_MS = 10;
const RIVALS_MS = 500;

type Devices = Readonly<Record<string, Ros2DeviceSettings>>;
type Written = z.input<typeof ros2DeviceSchema>;

function sensorFor(agent: AgentShape): Written {
  const via = 'ros2';
  if (agent.sensor === 'range') return { via, type: 'range' };
  if (agent.sensor !== 'range-bearing') return { via, type: 'relative', timed: true };
  // A camera also sees the robots that are not neighbours, which avoidance needs.
  const others = [...agent.radii.keys()].filter((id) => id !== agent.id);
  const peers = Object.fromEntries(others.map((id) => [id, `tag_${rosName(id)}`]));
  return { via, type: 'tf', topic: 'tf', staticTopic: 'tf_static', peers };
}

/** Devices that suit an agent for which the fleet file names none. */
export function defaultDevices(agent: AgentShape): Devices {
  const via = 'ros2';
  const byKind: Record<AgentShape['kind'], () => Record<string, Written>> = {
    anchor: () => ({}),
    'driven-leader': () => ({ position: { via, type: 'position' } }),
    'steered-leader': () => ({
      position: { via, type: 'position' },
      odometry: { via, type: 'odometry' },
      base: { via, type: 'twist' },
    }),
    'model-leader': () => ({ state: { via, type: 'state', timed: true } }),
    linear: () => ({ sensor: sensorFor(agent), base: { via, type: 'input', timed: true } }),
    robot: () => ({
      sensor: sensorFor(agent),
      odometry: { via, type: 'odometry' },
      base: { via, type: 'twist' },
    }),
  };
  const written = Object.entries(byKind[agent.kind]());
  return Object.fromEntries(written.map(([name, one]) => [name, ros2DeviceSchema.parse(one)]));
}

function play(node: RosNode, settings: Ros2DeviceSettings, context: EmulatorContext): Part {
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
    case 'odometry':
      return playOdometry(node, settings, context);
    case 'imu':
      return playImu(node, settings, context);
    case 'position':
      return playPosition(node, settings, context);
    case 'twist':
      return playBase(node, settings, context);
    case 'relative':
    case 'state':
      return playArray(node, settings, context);
    case 'input':
      return playInput(node, settings, context);
  }
}

/** The domains in which /clock is being played. */
const clocked = new Set<number | undefined>();

function playClock(node: RosNode, context: EmulatorContext): () => void {
  const { domain } = node.options;
  if (clocked.has(domain)) return () => undefined;
  clocked.add(domain);
  const outlet = node.advertise('rosgraph_msgs/msg/Clock', '/clock', 'sensor');
  const timer = setInterval(() => outlet.send({ clock: toTime(context.now()) }), CLOCK_MS);
  return () => {
    clearInterval(timer);
    clocked.delete(domain);
  };
}

/** Looks out for a real robot, or another run, on the topics that are being played. */
function watchForRivals(
  node: RosNode,
  devices: readonly Ros2DeviceSettings[],
  onRival: (message: string) => void,
): () => void {
  const own = devices.filter(({ type }) =>
    ['odometry', 'position', 'relative', 'state'].includes(type),
  );
  const timer = setInterval(() => {
    for (const { topic } of own) {
      const publishers = node.publishers(topic);
      if (publishers.length < 2) continue;
      clearInterval(timer);
      return onRival(
        `${node.resolve(topic)} has more publishers than the simulator (${publishers.map(nodeName).join(', ')}), so a real robot could be given the simulation's commands. Stop its drivers, or use another ROS domain or namespace.`,
      );
    }
  }, RIVALS_MS);
  return () => clearInterval(timer);
}

export async function emulateRos2(
  devices: Devices,
  settings: Ros2Settings,
  context: EmulatorContext,
  onRival: (message: string) => void,
): Promise<Emulator<Ros2DeviceSettings>> {
  const { fleet, id } = context.agent;
  const node = await RosNode.open({
    name: `corral_hil_${rosName(id)}`,
    namespace: agentNamespace(settings, fleet, id),
    domain: agentDomain(settings, id),
    useSimTime: settings.useSimTime,
    helper: true,
  });
  try {
    const all = Object.values(devices).map((device) => withLegalTopics(device, id));
    const parts = all.map((device) => play(node, device, context));
    if (all.some((device) => 'timed' in device && device.timed)) answerPings(node, context);
    const endings = [watchForRivals(node, all, onRival)];
    if (settings.useSimTime) endings.push(playClock(node, context));
    return {
      devices,
      feed: (readings) => parts.forEach((part) => part(readings)),
      close() {
        endings.forEach((end) => end());
        return node.close();
      },
    };
  } catch (error) {
    await node.close();
    throw error;
  }
}
