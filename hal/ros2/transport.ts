/** The peer link on std_msgs/String topics, best effort: a late message is worth nothing. */
import type { Channel, Receiver, Transport } from '../link/transport.js';
import type { Outlet, RosNode, Subscription } from './client/node.js';
import { fleetPrefix, rosName } from './names.js';

export const TEXT = 'std_msgs/msg/String';

/** Any text as printable ASCII, by the escapes of a URL. */
export const escapeText = (text: string): string =>
  text.replace(/[^ -$&-~]/gu, (c) => encodeURIComponent(Buffer.from(c).toString()));

/** The inverse; empty for what is not such text. */
export function unescapeText(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return '';
  }
}

/**
 * Each message is a key, a space and the payload. Pings share one topic, and so do the squares of
 * the floor: DDS takes a while to connect a new topic, and a robot that has just entered a square
 * must be heard at once.
 */
function route(channel: Channel): [topic: string, key: string] {
  if (channel.kind === 'agent') return [`agent/${rosName(channel.id)}`, '-'];
  if (channel.kind === 'inbox') return ['pings', channel.id];
  return ['nearby', `${channel.x},${channel.y}`];
}

interface Listening {
  readonly subscription: Subscription;
  readonly receivers: Map<string, Receiver>;
}

export class Ros2Transport implements Transport {
  /** DDS has no broker to lose. A neighbour that cannot be reached shows as a silent one. */
  readonly fault = '';
  private readonly prefix: string;
  private readonly outlets = new Map<string, Outlet<typeof TEXT>>();
  private readonly topics = new Map<string, Listening>();

  constructor(
    private readonly node: RosNode,
    fleet: string,
  ) {
    this.prefix = `${fleetPrefix(fleet)}/link`;
  }

  publish(channel: Channel, payload: string): void {
    const [topic, key] = route(channel);
    const outlet =
      this.outlets.get(topic) ?? this.node.advertise(TEXT, `${this.prefix}/${topic}`, 'sensor');
    this.outlets.set(topic, outlet);
    outlet.send({ data: `${encodeURI(key)} ${escapeText(payload)}` });
  }

  subscribe(channel: Channel, receiver: Receiver): void {
    const [topic, key] = route(channel);
    const listening = this.topics.get(topic) ?? this.listen(topic);
    this.topics.set(topic, listening);
    listening.receivers.set(encodeURI(key), receiver);
  }

  unsubscribe(channel: Channel): void {
    const [topic, key] = route(channel);
    const listening = this.topics.get(topic);
    listening?.receivers.delete(encodeURI(key));
    if (channel.kind !== 'agent') return;
    listening?.subscription.close();
    this.topics.delete(topic);
  }

  private listen(topic: string): Listening {
    const receivers = new Map<string, Receiver>();
    const subscription = this.node.subscribe(
      TEXT,
      `${this.prefix}/${topic}`,
      'sensor',
      ({ data }) => {
        const space = data.indexOf(' ');
        receivers.get(data.slice(0, space))?.(unescapeText(data.slice(space + 1)));
      },
    );
    return { subscription, receivers };
  }
}
