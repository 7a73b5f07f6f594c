/** Ids and fleet names as ROS names, which are letters, digits and underscores, and start with a letter. */
import { createHash } from 'node:crypto';
import type { AgentShape } from '../device.js';
import { RosSetupError } from './client/load.js';
import type { Ros2DeviceSettings, Ros2Settings } from './settings.js';

const TOKEN = /^[A-Za-z_]\w*$/;
const LEGAL = /^[A-Za-z](?!.*__)\w*$/;
const MAPPED = /_x[0-9a-f]{8}$/;

/**
 * A legal name stays as it is. Any other keeps what is readable of it and gains a hash of the whole,
 * so that `tb-1`, `tb.1` and `tb_1` stay apart. So does a legal name that looks like such a result.
 */
export function rosName(name: string): string {
  if (LEGAL.test(name) && !MAPPED.test(name)) return name;
  const words =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z0-9]+/g) ?? [];
  const readable = words.join('_').slice(0, 40).replace(/_$/, '');
  const hash = createHash('sha256').update(name).digest('hex').slice(0, 8);
  return `${/^[A-Za-z]/.test(readable) ? '' : 'n'}${readable}_x${hash}`;
}

/**
 * A topic or namespace from a fleet file, with each `{key}` filled in. A part that a name has made
 * illegal is mapped; one that was typed wrong is refused.
 */
export function fillName(pattern: string, names: Readonly<Record<string, string>>): string {
  const values = Object.values(names);
  const filled = pattern.split('/').map((part, index) => {
    const text = part.replace(/\{(\w+)\}/g, (whole, key: string) => names[key] ?? whole);
    const root = pattern === '/' || (index === 0 && (text === '' || text === '~'));
    // The fleet's loader has already filled in `{id}`, so a name is known by its text.
    if (values.includes(text)) return rosName(text);
    if (root || TOKEN.test(text)) return text;
    const rest = values.reduce((left, name) => left.replaceAll(name, ''), text);
    if (rest !== text && /^\w*$/.test(rest)) return rosName(text);
    throw new RosSetupError(
      `"${pattern}" is not a ROS name. Between its slashes use letters, digits and underscores, with no digit first.`,
    );
  });
  return filled.join('/');
}

export function agentNamespace(settings: Ros2Settings, fleet: string, id: string): string {
  const namespace = fillName(settings.namespace, { id, fleet });
  return namespace.startsWith('/') ? namespace : `/${namespace}`;
}

export function agentDomain({ domain }: Ros2Settings, id: string): number | undefined {
  if (typeof domain !== 'object') return domain;
  return Object.hasOwn(domain, id) ? domain[id] : undefined;
}

/** The domain in which an agent meets the rest of the fleet. */
export function fleetDomain(settings: Ros2Settings, id: string): number | undefined {
  return settings.linkDomain ?? agentDomain(settings, id);
}

/** Where the topics of the whole fleet are. The version is that of the messages on them. */
export const fleetPrefix = (fleet: string): string => `/corral/v1/${rosName(fleet)}`;

interface PerPeer {
  readonly topic: string;
  readonly peers?: Readonly<Record<string, string>>;
}

/** The topic of each peer of a sensor. A pattern without `{peer}` is one topic, of unnamed peers. */
export function peerTopics(settings: PerPeer, agent: AgentShape): [peer: string, topic: string][] {
  const patterns = settings.peers
    ? Object.entries(settings.peers).filter(([peer]) => peer !== agent.id && agent.radii.has(peer))
    : (settings.topic.includes('{peer}') ? agent.neighbors : ['']).map((p) => [p, settings.topic]);
  return patterns.map(([peer, pattern]) => [
    peer,
    fillName(pattern, { id: agent.id, ...(peer ? { peer } : {}) }),
  ]);
}

/** A device's settings with its topics as ROS names. Those of each peer are left to `peerTopics`. */
export function withLegalTopics(settings: Ros2DeviceSettings, id: string): Ros2DeviceSettings {
  const legal = { ...settings };
  if (legal.type === 'mocap') return legal;
  if (!['range', 'point', 'pose'].includes(legal.type)) legal.topic = fillName(legal.topic, { id });
  if ('staticTopic' in legal) legal.staticTopic = fillName(legal.staticTopic, { id });
  if ('odometry' in legal) legal.odometry = fillName(legal.odometry, { id });
  return legal;
}
