import { MAX_MESSAGE_BYTES } from '../json.js';
import type { Channel, Receiver, Transport } from '../link/transport.js';
import { nameOfLevel } from '../path-level.js';
import type { Connection } from './connect.js';
import { ANY, linkTopic, topicLevel } from './topics.js';

/** The peer link's channels as topics. Each is under its sender's id, which an ACL can hold to. */
export class MqttTransport implements Transport {
  private readonly subscriptions = new Map<string, () => void>();
  private readonly root: string;

  constructor(
    private readonly connection: Connection,
    private readonly fleet: string,
    id: string,
    /** Agents in one process listen on one connection, so that each message comes once. */
    private readonly listener = connection,
  ) {
    this.root = linkTopic(fleet, id);
  }

  get fault(): string {
    return this.connection.fault || this.listener.fault;
  }

  publish(channel: Channel, payload: string): void {
    this.connection.publish(`${this.root}/${suffix(channel)}`, payload);
  }

  subscribe(channel: Channel, receiver: Receiver): void {
    const filter = this.filter(channel);
    const unsubscribe = this.listener.subscribe(filter, (topic, payload, retained) => {
      const sender = nameOfLevel(topic.split('/')[4]);
      if (retained || sender === undefined || payload.length > MAX_MESSAGE_BYTES) return;
      receiver(payload.toString(), sender);
    });
    this.subscriptions.set(filter, unsubscribe);
  }

  unsubscribe(channel: Channel): void {
    const filter = this.filter(channel);
    this.subscriptions.get(filter)?.();
    this.subscriptions.delete(filter);
  }

  private filter(channel: Channel): string {
    const sender = channel.kind === 'agent' ? channel.id : ANY;
    return `${linkTopic(this.fleet, sender)}/${suffix(channel)}`;
  }
}

function suffix(channel: Channel): string {
  if (channel.kind === 'agent') return 'broadcast';
  return channel.kind === 'inbox'
    ? `to/${topicLevel(channel.id)}`
    : `cell/${channel.x},${channel.y}`;
}
