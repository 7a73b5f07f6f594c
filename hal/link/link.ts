import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import type { AgentShape } from '../device.js';
import { createBroadcast, type Broadcast, type PeerLink } from '../ports.js';
import { throttled } from '../throttle.js';
import { Pinger } from '../time/pinger.js';
import { Agreement, type Fingerprint } from './agreement.js';
import { cellAt, CellWatch } from './cells.js';
import { Peer } from './peer.js';
import type { Channel, Receiver, Transport } from './transport.js';
import {
  decodeLinkMessage,
  encodeBroadcast,
  fits,
  LINK_VERSION,
  type Header,
  type LinkMessage,
  type WireBroadcast,
} from './wire.js';

/** Seconds for which an agent stands after it last heard a twin; three ticks if longer. */
const TWIN_HOLD = 1.5;

export interface LinkOptions {
  readonly agent: AgentShape;
  /** Of its fleet file, to compare with its peers'. */
  readonly fingerprint?: Fingerprint;
  readonly log: Logger;
  /** Only listen, so as not to be mistaken for the agent's running node. */
  readonly passive?: boolean;
  now(): number;
}

/** The peer link over any transport. It holds one broadcast a peer, the newest, so it is bounded. */
export class Link implements PeerLink {
  /** Its neighbours in the graph, heard or not. */
  readonly neighbors = new Map<string, Peer>();
  private readonly others = new Map<string, Peer>();
  private readonly unread = new Set<Broadcast>();
  private readonly boot = randomBytes(6).toString('base64url');
  private readonly channels: Channel[] = [];
  private readonly pingers = new Map<string, Pinger>();
  private readonly cells: CellWatch | undefined;
  private readonly warn: (message: string) => void;
  private readonly agreement: Agreement | undefined;
  private twinHeardAt = -Infinity;
  private seq = 0;

  constructor(
    private readonly transport: Transport,
    private readonly options: LinkOptions,
  ) {
    const { agent, log, passive, fingerprint } = options;
    this.agreement = fingerprint && new Agreement(fingerprint);
    this.warn = throttled((message) => log.warn(message));
    for (const id of agent.neighbors) {
      const pinger = new Pinger(() => this.tell(id, { ...this.header(), type: 'ping' }));
      const peer = this.createPeer(id, passive ? undefined : () => pinger.start());
      this.pingers.set(id, pinger);
      this.neighbors.set(id, peer);
      this.listen({ kind: 'agent', id }, (payload, sender) => {
        const message = this.decode(payload, sender ?? id);
        if (message?.type === 'broadcast' && message.id === id) this.hear(peer, message);
      });
    }
    if (!passive) {
      this.listen({ kind: 'inbox', id: agent.id }, (text, by) => this.mail(text, by));
      this.listen({ kind: 'agent', id: agent.id }, (text) => this.checkEcho(text));
    }
    if (agent.drive && agent.reach > 0) {
      this.cells = new CellWatch(transport, agent.reach, (text, by) => this.overhear(text, by));
    }
  }

  /** Why the agent must stand though its transport works; empty if it need not. */
  get fault(): string {
    const { id, rate } = this.options.agent;
    return this.options.now() - this.twinHeardAt < Math.max(TWIN_HOLD, 3 / rate)
      ? `another node is running with the same id, ${id}; both stand until only one is left`
      : '';
  }

  /** Of peers that have another fleet file or an older release. */
  get warnings(): string[] {
    return this.agreement?.warnings(this.options.now()) ?? [];
  }

  /** The mean share of its neighbours' recent broadcasts that were lost. */
  get loss(): number {
    let sum = 0;
    for (const peer of this.neighbors.values()) sum += peer.loss(this.options.now());
    return sum / Math.max(1, this.neighbors.size);
  }

  take(): Broadcast | undefined {
    for (const message of this.unread) {
      this.unread.delete(message);
      return message;
    }
    return undefined;
  }

  send(message: Broadcast): void {
    const { id, reach } = this.options.agent;
    const payload = encodeBroadcast(this.header(), this.seq++, message);
    this.transport.publish({ kind: 'agent', id }, payload);
    if (!message.located || message.output.length !== 2 || !(message.radius > 0)) return;
    const [x, y] = message.output;
    const cell = cellAt(x, y, reach);
    if (cell) this.transport.publish(cell, payload);
    this.cells?.moveTo(x, y);
  }

  close(): void {
    this.pingers.forEach((pinger) => pinger.stop());
    this.channels.splice(0).forEach((channel) => this.transport.unsubscribe(channel));
    this.cells?.close();
  }

  private createPeer(id: string, onRestart?: () => void): Peer {
    const { leaderStates, outputs, rate } = this.options.agent;
    return new Peer(createBroadcast(id, leaderStates, outputs), rate, onRestart);
  }

  private listen(channel: Channel, receiver: Receiver): void {
    this.channels.push(channel);
    this.transport.subscribe(channel, receiver);
  }

  private header(): Header {
    return {
      v: LINK_VERSION,
      id: this.options.agent.id,
      boot: this.boot,
      sent: this.options.now(),
    };
  }

  private tell(id: string, message: LinkMessage): void {
    const payload = JSON.stringify({ ...message, ...this.agreement?.note(id) });
    this.transport.publish({ kind: 'inbox', id }, payload);
  }

  /** All that comes on its own channel should be its own broadcasts, handed back. */
  private checkEcho(payload: string): void {
    if (payload.includes(this.boot)) return;
    const message = decodeLinkMessage(payload);
    if (message?.id === this.options.agent.id) this.twinHeardAt = this.options.now();
  }

  private decode(payload: string, sender: string | undefined): LinkMessage | undefined {
    const message = decodeLinkMessage(payload);
    let problem: string;
    if (!message) problem = `it is not valid in version ${LINK_VERSION} of the peer link`;
    else if (message.id !== (sender ?? message.id)) problem = 'it bears the id of another';
    else if (!this.options.agent.radii.has(message.id)) problem = 'that id is not in this fleet';
    else return message;
    const from = (sender ?? message?.id ?? 'a peer').slice(0, 64);
    this.warn(`dropped a message from ${from}: ${problem}`);
    return undefined;
  }

  private hear(peer: Peer, message: WireBroadcast): void {
    if (!fits(message, peer.latest)) {
      this.warn(`${message.id} has a leaders' model of another size; is its fleet file the same?`);
      // Pings find out what differs.
      if (!this.options.passive) this.pingers.get(message.id)?.keepGoing();
    } else if (peer.accept(message, this.options.now())) this.unread.add(peer.latest);
  }

  /** Neighbours are heard on their own channels, and a cell echoes what this agent sends to it. */
  private overhear(payload: string, sender: string | undefined): void {
    const needless = (id: string): boolean =>
      id === this.options.agent.id || this.neighbors.has(id);
    if (sender !== undefined && needless(sender)) return;
    const message = this.decode(payload, sender);
    if (message?.type !== 'broadcast' || needless(message.id) || !message.located) return;
    if (!this.cells?.reaches(message.output[0], message.output[1])) return;
    const peer = this.others.get(message.id) ?? this.createPeer(message.id);
    this.others.set(message.id, peer);
    this.hear(peer, message);
  }

  private mail(payload: string, sender: string | undefined): void {
    const arrived = this.options.now();
    const message = this.decode(payload, sender);
    if (!message || message.type === 'broadcast') return;
    this.agreement?.hear(message.id, message, arrived);
    if (message.type === 'ping') {
      const { sent: echo, boot: asker } = message;
      this.tell(message.id, { ...this.header(), type: 'pong', echo, asker });
    } else if (message.asker === this.boot) {
      const peer = this.neighbors.get(message.id);
      if (peer?.boot === message.boot) peer.clock.exchange(message.echo, message.sent, arrived);
    }
  }
}
