import { randomBytes } from 'node:crypto';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt, { type MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { brokerAddress, type Login } from './credentials.js';
import { Filters } from './filters.js';
import type { MqttSettings } from './settings.js';

/** Beyond this many unsent bytes the broker is not keeping up, and messages are dropped. */
const MAX_BACKLOG = 256 * 1024;
const MAX_UNACKNOWLEDGED = 4096;
const RECONNECT_MS = 500;
/** A connection that lasts less than this may have been taken over by another of the same login. */
const BRIEF_MS = 3 * RECONNECT_MS;
const CLOSE_MS = 500;

export interface ConnectOptions {
  readonly url: string;
  readonly settings?: Partial<MqttSettings>;
  /** Anonymous unless given. */
  readonly login?: Login;
  readonly log: Logger;
  /** Random unless given. The broker drops an older connection that has the same one. */
  readonly clientId?: string;
  /** Published, retained, by the broker if the connection breaks. */
  readonly will?: { readonly topic: string; readonly payload: string };
}

export type MessageHandler = (topic: string, payload: Buffer, retained: boolean) => void;

/** Returns at once, and keeps trying. Throws `MqttSettingsError` for a bad URL. */
export function connect(options: ConnectOptions): Connection {
  return new Connection(options);
}

/** A connection to a broker that mends itself, and never queues a message for later. */
export class Connection {
  /** The broker's URL, safe to show. */
  readonly address: string;
  /** Why it is down; empty once connected, with every retained message delivered. */
  fault: string;

  private readonly client: MqttClient;
  private readonly log: Logger;
  private readonly handlers = new Filters<MessageHandler>();
  private readonly listeners = new Set<() => void>();
  private cause = '';
  private connectedAt = 0;
  private brief = false;
  private closing = false;

  constructor({ url, settings = {}, login, log, clientId, will }: ConnectOptions) {
    this.address = brokerAddress(url);
    this.fault = `connecting to the broker at ${this.address}`;
    this.log = log;
    this.client = mqtt.connect(this.address, {
      ...login,
      clientId: clientId ?? `corral-${randomBytes(8).toString('hex')}`,
      will: will && { ...will, qos: 1, retain: true },
      keepalive: settings.keepalive ?? 3,
      connectTimeout: 5000,
      reconnectPeriod: RECONNECT_MS,
      reconnectOnConnackError: true,
      queueQoSZero: false,
      resubscribe: false,
      // The cache is 65536 buffers, which a small computer has no room for.
      writeCache: false,
    });
    this.client.on('connect', () => void this.connected());
    this.client.on('error', (error) => (this.cause = explain(error)));
    this.client.on('close', () => this.disconnected());
    this.client.on('message', (topic, payload, { retain }) => {
      this.handlers.match(topic, (handler) => handler(topic, payload, retain));
    });
  }

  /** Sends now or never, and says which. */
  publish(topic: string, payload: string, options?: { qos: 0 | 1; retain?: boolean }): boolean {
    if (!this.writable()) return false;
    this.client.publish(topic, payload, options);
    return true;
  }

  /** Sends at QoS 1, and resolves to whether the broker took it. */
  deliver(topic: string, payload: string, retain = false): Promise<boolean> {
    if (!this.writable()) return Promise.resolve(false);
    return this.client.publishAsync(topic, payload, { qos: 1, retain }).then(
      () => true,
      () => false,
    );
  }

  /** Holds across reconnections, until the function that it returns is called. */
  subscribe(filter: string, handler: MessageHandler): () => void {
    this.handlers.add(filter, handler);
    if (this.client.connected && !this.closing) this.client.subscribe(filter);
    return () => {
      if (!this.handlers.remove(filter, handler)) return;
      if (this.client.connected && !this.closing) this.client.unsubscribe(filter);
    };
  }

  /** Calls `listener` each time the connection comes up, and now if it is up. */
  onConnect(listener: () => void): () => void {
    this.listeners.add(listener);
    if (!this.fault) listener();
    return () => this.listeners.delete(listener);
  }

  /** Resolves once connected; rejects with the fault if that takes longer than `seconds`. */
  async ready(seconds: number): Promise<void> {
    const deadline = performance.now() + seconds * 1000;
    while (this.fault) {
      if (performance.now() > deadline) throw new Error(`Gave up: ${this.fault}.`);
      await sleep(10);
    }
  }

  /** A round trip to the broker, after which it has dealt with all that was sent before. */
  async flush(): Promise<boolean> {
    if (!this.client.connected) return false;
    return this.client.unsubscribeAsync('corral/none').then(
      () => true,
      () => false,
    );
  }

  /** Lets what has been published leave, but does not wait long for a broker that hangs. */
  async close(): Promise<void> {
    if (this.closing) return;
    this.closing = true;
    const patience = sleep(CLOSE_MS, false, { ref: false });
    const polite = await Promise.race([this.flush(), patience]);
    await Promise.race([this.client.endAsync(!polite), patience]);
    this.client.stream.destroy();
    this.fault = 'the connection to the broker is closed';
  }

  private writable(): boolean {
    const { connected, stream, outgoing } = this.client;
    if (!connected || this.closing || stream.writableLength > MAX_BACKLOG) return false;
    return stream.writableLength === 0 || Object.keys(outgoing).length < MAX_UNACKNOWLEDGED;
  }

  private async connected(): Promise<void> {
    const { stream } = this.client;
    // Nagle's algorithm would hold a command back for up to 40 ms.
    if (stream instanceof Socket) stream.setNoDelay(true);
    this.cause = '';
    const since = (this.connectedAt = performance.now());
    const filters = this.handlers.list();
    try {
      if (filters.length > 0) await this.client.subscribeAsync(filters);
    } catch (error) {
      if (this.client.connected) this.fail(`it refused a subscription (${explain(error)})`);
      return;
    }
    // Two that keep pushing each other off must not work between pushes.
    if (this.brief) await sleep(BRIEF_MS, undefined, { ref: false });
    // Retained messages follow the answer to a subscription, and a stop may be among them.
    if (!(await this.flush()) || this.closing || this.connectedAt !== since) return;
    this.fault = '';
    this.log.info(`connected to the broker at ${this.address}`);
    for (const listener of [...this.listeners]) listener();
  }

  private disconnected(): void {
    for (const id of Object.keys(this.client.outgoing)) this.client.removeOutgoingMessage(+id);
    if (this.closing) return;
    this.brief = this.connectedAt > 0 && performance.now() - this.connectedAt < BRIEF_MS;
    this.fail(
      this.cause ||
        (this.brief
          ? 'it dropped the connection at once; is a node with this id running elsewhere?'
          : 'it closed the connection'),
    );
  }

  private fail(cause: string): void {
    const fault = `no connection to the broker at ${this.address}: ${cause}`;
    if (fault !== this.fault) this.log.warn(fault);
    this.fault = fault;
  }
}

function explain(error: unknown): string {
  const { code, message } = error as { code?: string | number; message: string };
  if (code === 'ECONNREFUSED') return 'nothing listens there; is the broker running?';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'its name is not known';
  if (message === 'Keepalive timeout' || message === 'connack timeout') return 'it does not answer';
  if (code === 4 || code === 5) {
    return 'it refused the login; check mqtt.username and the password or certificate';
  }
  if (/CERT|SSL|TLS|VERIFY/.test(String(code))) {
    return `TLS failed (${code}); check mqtt.ca, mqtt.cert, mqtt.key and the port`;
  }
  return message;
}
