/** The serial devices that an agent gets where its fleet file names none. */
import type { AgentShape, Roles } from '../../../hal/device.js';
import {
  LINE_NAME,
  serialDeviceSchema,
  type SerialDeviceSettings,
} from '../../../hal/serial/settings.js';

const RANGING_ROLES = ['node', 'anchor', 'tag'];

/** As many agents as a LinkTrack network has addresses for, the neighbours first. */
function linkTrackPeers({ neighbors, radii }: AgentShape): Record<string, string> {
  const ids = [...new Set([...neighbors, ...radii.keys()])].slice(0, 256 * RANGING_ROLES.length);
  return Object.fromEntries(ids.map((id, i) => [id, `${RANGING_ROLES[i >> 8]}:${i & 255}`]));
}

function line(agent: AgentShape, role: string): object {
  const awkward = [...agent.radii.keys()].filter((id) => !LINE_NAME.test(id));
  const peers = Object.fromEntries(awkward.map((id, i) => [id, `#${i}`]));
  return { protocol: 'corral-line', baudRate: 921600, role, peers };
}

/** Whether it measures its peers with something that only the line protocol can carry. */
function sensesByLine({ sensor, lidar }: AgentShape): boolean {
  return sensor === 'relative' || lidar?.targetRadius !== undefined;
}

function sensor(agent: AgentShape): object {
  if (sensesByLine(agent)) return line(agent, 'sensor');
  const protocol = agent.sensor === 'range' ? 'linktrack-frame3' : 'linktrack-aoa';
  return { protocol, peers: linkTrackPeers(agent) };
}

function base(agent: AgentShape): object {
  if (agent.drive === 'omni') return line(agent, 'base');
  const wheels = { wheelDiameter: 0.066, track: 0.16, countsPerTurn: 4096 };
  return { protocol: 'ros-arduino-bridge', bootDelay: 0, ...wheels };
}

function choose(agent: AgentShape, needs: Roles): Record<string, object | false> {
  switch (agent.kind) {
    case 'anchor':
      return {};
    case 'model-leader':
    case 'driven-leader':
      return { 'serial-sensor': needs.sensor && line(agent, 'sensor') };
    case 'steered-leader':
      return {
        'serial-sensor': needs.sensor && line(agent, 'sensor'),
        'serial-base': needs.base && base(agent),
      };
    case 'robot':
      return {
        'serial-sensor': needs.sensor && sensor(agent),
        'serial-lidar':
          needs.sensor && agent.lidar !== undefined && !sensesByLine(agent) && line(agent, 'lidar'),
        'serial-base': needs.base && base(agent),
      };
    case 'linear': {
      const role = needs.sensor ? (needs.base ? 'both' : 'sensor') : needs.base && 'base';
      return { 'serial-plant': role && line(agent, role) };
    }
  }
}

/** Their paths are placeholders. */
export function defaultDevices(
  agent: AgentShape,
  needs: Roles,
): Record<string, SerialDeviceSettings> {
  const common = { via: 'serial', timeout: Math.max(1, 3 / agent.rate) };
  return Object.fromEntries(
    Object.entries(choose(agent, needs)).flatMap(([name, keys]) =>
      keys ? [[name, serialDeviceSchema.parse({ ...common, path: name, ...keys })]] : [],
    ),
  );
}
