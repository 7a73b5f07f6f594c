/** DDS says nothing when two ends of a topic do not match. These work out why, from the graph. */
import { MANUAL_LIVELINESS, TRANSIENT_LOCAL, type RclEndpoint } from './rclnodejs.js';
import { PROFILES, type Profile, type Topics } from './topics.js';

/** Longer than any deadline that is meant. Middlewares differ in how they write "none". */
const NO_DEADLINE = 1_000_000n;

export const nodeName = (end: RclEndpoint): string =>
  `${end.node_namespace.replace(/\/$/, '')}/${end.node_name}`;

/** Those who publish or subscribe in earnest, if there are any besides tools that only look on. */
export function inEarnest(ends: RclEndpoint[]): RclEndpoint[] {
  const tool = /^(_ros2cli|rosbag2_recorder|foxglove_bridge|rviz|plotjuggler|rqt_gui)/;
  const earnest = ends.filter((end) => !tool.test(end.node_name));
  return earnest.length > 0 ? earnest : ends;
}

export function nobody(verb: string, node: Topics, topic: string): string {
  const domain = node.domain ?? (process.env.ROS_DOMAIN_ID || 0);
  return `nothing ${verb} ${node.resolve(topic)} in ROS domain ${domain}; check that the driver is running, and its namespace and ROS_DOMAIN_ID`;
}

/** Why a subscription to any of `types` hears nothing; empty when a publisher matches it. */
export function whyDeaf(
  node: Topics,
  topic: string,
  types: readonly string[],
  profile: Profile,
): string {
  const all = node.publishers(topic);
  if (all.length === 0) return nobody('publishes', node, topic);
  const typed = all.filter((end) => types.includes(end.topic_type));
  if (typed.length === 0) {
    return `type mismatch on ${node.resolve(topic)}: ${nodeName(all[0])} publishes ${all[0].topic_type}, and this device takes ${types.join(' or ')}`;
  }
  const [, reliability, durability] = PROFILES[profile];
  const suits = ({ qos_profile: offered }: RclEndpoint): boolean =>
    offered.reliability <= reliability && offered.durability <= durability;
  if (typed.some(suits)) return '';
  return `QoS mismatch on ${node.resolve(topic)}: ${nodeName(typed[0])} must publish it as reliable and transient local`;
}

/** Why a subscriber cannot hear our reliable, volatile commands of that type; empty if it can. */
export function whyUnheard(end: RclEndpoint, address: string, type: string): string {
  if (end.topic_type !== type) {
    return `type mismatch on ${address}: ${nodeName(end)} takes ${end.topic_type}, and this device sends ${type}`;
  }
  const { durability, liveliness, deadline } = end.qos_profile;
  const demands = [
    durability === TRANSIENT_LOCAL && 'transient-local durability',
    liveliness === MANUAL_LIVELINESS && 'manual liveliness',
    deadline.seconds > 0n && deadline.seconds < NO_DEADLINE && 'a deadline',
  ].filter(Boolean);
  return demands.length === 0
    ? ''
    : `QoS mismatch on ${address}: ${nodeName(end)} asks for ${demands.join(' and ')}, which commands do not offer; give it the default QoS`;
}
