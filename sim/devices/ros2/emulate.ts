/** Plays an agent's ROS 2 drivers. */
import type { z } from 'zod';
import type { AgentShape } from '../../../hal/device.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { nodeName } from '../../../hal/ros2/client/mismatch.js';
import { RosNode } from '../../../hal/ros2/client/node.js';
import { captureTopic } from '../../../hal/ros2/devices/capture.js';
import { agentDomain, agentNamespace, rosName, withLegalTopics } from '../../../hal/ros2/names.js';
import {
  ros2DeviceSchema,
  type Ros2DeviceSettings,
  type Ros2Settings,
} from '../../../hal/ros2/settings.js';
import type { Emulator, EmulatorContext } from '../emulator.js';
import { playCapture } from './capture.js';
import type { Part } from './part.js';
import { playDevices } from './play.js';

const CLOCK_MS = 10;
const RIVALS_MS = 500;
/** The devices whose topics no other publisher has any business on. */
const ALONE = ['odometry', 'position', 'relative', 'state'];

type Devices = Readonly<Record<string, Ros2DeviceSettings>>;
type Written = z.input<typeof ros2DeviceSchema>;

function sensorFor(agent: AgentShape): Written {
  const via = 'ros2';
  if (agent.lidar?.targetRadius !== undefined) return { via, type: 'scan' };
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
  if (agent.lidar && agent.lidar.targetRadius === undefined) {
    written.push(['lidar', { via, type: 'scan' }]);
  }
  return Object.fromEntries(written.map(([name, one]) => [name, ros2DeviceSchema.parse(one)]));
}

/** What belongs to the room, such as /clock, is played once in a domain, by the first who needs it. */
const played = new Set<string>();

function playClock(node: RosNode, context: EmulatorContext): () => void {
  const outlet = node.advertise('rosgraph_msgs/msg/Clock', '/clock', 'sensor');
  const timer = setInterval(() => outlet.send({ clock: toTime(context.now()) }), CLOCK_MS);
  return () => clearInterval(timer);
}

/** Looks out for a real robot, or another run, on the topics that are being played. */
function watchForRivals(
  node: RosNode,
  devices: readonly Ros2DeviceSettings[],
  onRival: (message: string) => void,
): () => void {
  const own = devices.flatMap((one) => (ALONE.includes(one.type) && one.topic) || []);
  const timer = setInterval(() => {
    for (const topic of own) {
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
  const options = {
    name: `corral_hil_${rosName(id)}`,
    namespace: agentNamespace(settings, fleet, id),
    domain: agentDomain(settings, id),
    helper: true,
  };
  const node = await RosNode.open(options, settings.useSimTime ? context : undefined);
  const claims: string[] = [];
  const claim = (topic: string): boolean => {
    const key = `${node.domain} ${node.resolve(topic)}`;
    if (played.has(key)) return false;
    claims.push(key);
    played.add(key);
    return true;
  };
  const close = (): Promise<void> => {
    claims.forEach((key) => played.delete(key));
    return node.close();
  };
  try {
    const all = Object.values(devices).map((device) => withLegalTopics(device, id));
    const parts: Part[] = [playDevices(node, all, context)];
    for (const capture of [...all.filter((one) => one.type === 'mocap'), settings.truth]) {
      if (!capture || !claim(captureTopic(capture, [...context.agent.radii.keys()][0]))) continue;
      parts.push(playCapture(node, capture, context));
    }
    const endings = [watchForRivals(node, all, onRival)];
    if (settings.useSimTime && claim('/clock')) endings.push(playClock(node, context));
    return {
      devices,
      feed: (readings) => parts.forEach((part) => part(readings)),
      close() {
        endings.forEach((end) => end());
        return close();
      },
    };
  } catch (error) {
    await close();
    throw error;
  }
}
