/** The latched stop without a broker: the orders of hal/mqtt/, carried on two ROS topics. */
import { randomUUID } from 'node:crypto';
import type { MessageHandler } from '../mqtt/connect.js';
import { obeyOrders, type OrderChannel } from '../mqtt/orders.js';
import type { StopLatch } from '../store/stop-latch.js';
import type { SystemClock } from '../time/system-clock.js';
import type { Outlet, RosNode, Subscription } from './client/node.js';
import { fleetPrefix } from './names.js';
import { escapeText, TEXT, unescapeText } from './transport.js';

const WATCH_MS = 100;

/**
 * Each message is an MQTT topic, a line break and the payload. In place of a broker, each process
 * retains one message, its last, for as long as it runs.
 */
export class Ros2Orders implements OrderChannel {
  readonly fault = '';
  private readonly live: Outlet<typeof TEXT>;
  private readonly retained: Outlet<typeof TEXT>;
  private readonly subscriptions: Subscription[];
  private readonly handlers = new Set<{ levels: string[]; handler: MessageHandler }>();
  private readonly listeners = new Set<() => void>();
  private announce?: () => void;

  constructor(node: RosNode, fleet: string) {
    const [orders, stops] = ['orders', 'stops'].map((name) => `${fleetPrefix(fleet)}/${name}`);
    this.live = node.advertise(TEXT, orders, 'reliable');
    this.retained = node.advertise(TEXT, stops, 'retained');
    this.subscriptions = [
      node.subscribe(TEXT, orders, 'reliable', ({ data }) => this.route(data, false)),
      node.subscribe(TEXT, stops, 'latched', ({ data }) => this.route(data, true)),
    ];
  }

  /** How many other processes DDS has found that take orders. */
  get audience(): number {
    return this.live.listeners - 1;
  }

  publish(topic: string, payload: string, options?: { retain?: boolean }): boolean {
    // A lifted stop is withdrawn before the resume is acknowledged.
    this.announce?.();
    const message = { data: escapeText(`${topic}\n${payload}`) };
    this.live.send(message);
    if (options?.retain) this.retained.send(message);
    return true;
  }

  deliver(topic: string, payload: string, retain = false): Promise<boolean> {
    return Promise.resolve(this.publish(topic, payload, { retain }));
  }

  subscribe(filter: string, handler: MessageHandler): () => void {
    const entry = { levels: filter.split('/'), handler };
    this.handlers.add(entry);
    return () => this.handlers.delete(entry);
  }

  onConnect(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /**
   * Has an agent obey the fleet's orders. While it is under a stop it retains that, so that a robot
   * which starts after the operator has gone is halted too.
   */
  obey(latch: StopLatch, agent: { fleet: string; id: string }, clock: SystemClock): () => void {
    const end = obeyOrders(this, latch, agent, clock);
    let announced: string | undefined;
    const announce = (): void => {
      if (latch.fleetStop?.order === announced) return;
      announced = latch.fleetStop?.order;
      if (announced === undefined) this.retained.send({ data: '' });
      else this.listeners.forEach((remind) => remind());
    };
    this.announce = announce;
    announce();
    const endListening = latch.onStop(announce);
    const timer = setInterval(announce, WATCH_MS);
    return () => {
      clearInterval(timer);
      endListening();
      end();
    };
  }

  close(): void {
    this.live.flush(0.2);
    for (const each of [...this.subscriptions, this.live, this.retained]) each.close();
  }

  private route(data: string, retained: boolean): void {
    const text = unescapeText(data);
    const topic = text.split('\n', 1)[0];
    const given = topic.split('/');
    for (const { levels, handler } of [...this.handlers]) {
      if (levels.length !== given.length) continue;
      if (!levels.every((level, i) => level === '+' || level === given[i])) continue;
      handler(topic, Buffer.from(text.slice(topic.length + 1)), retained);
    }
  }
}

/** `~/stop` and `~/resume`, as std_srvs/Trigger, for this agent alone. */
export function serveLatch(node: RosNode, latch: StopLatch): void {
  // A service call is never retained or replayed, so a resume by one is fresh.
  node.serve('~/stop', async () => {
    await latch.stop({ order: randomUUID(), by: 'a ROS 2 service call', reason: '' });
    return { success: true, message: latch.halt };
  });
  node.serve('~/resume', async () => {
    await latch.resume();
    return { success: latch.halt === '', message: latch.halt || 'resumed' };
  });
}
