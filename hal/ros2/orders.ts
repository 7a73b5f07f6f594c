/** The stop and orders without a broker, carried on two ROS topics. */
import { randomUUID } from 'node:crypto';
import { formatAddress, parseAddress } from '../orders/address.js';
import { isKept, type Address, type Carrier, type Delivery } from '../orders/carrier.js';
import type { OrderReceiver } from '../orders/receiver.js';
import type { Outlet, RosNode, Subscription } from './client/node.js';
import { fleetPrefix } from './names.js';
import { escapeText, TEXT, unescapeText } from './transport.js';

/**
 * Each message is an address, a line break and the text. In place of a broker, each process keeps
 * one message, its last, for as long as it runs.
 */
export class Ros2Carrier implements Carrier {
  readonly fault = '';
  readonly brokered = false;
  private readonly live: Outlet<typeof TEXT>;
  private readonly kept: Outlet<typeof TEXT>;
  private readonly subscriptions: Subscription[];
  private readonly listeners = new Set<Address & { handler(delivery: Delivery): void }>();

  constructor(
    node: RosNode,
    private readonly fleet: string,
  ) {
    const [orders, stops] = ['orders', 'stops'].map((name) => `${fleetPrefix(fleet)}/${name}`);
    this.live = node.advertise(TEXT, orders, 'reliable');
    this.kept = node.advertise(TEXT, stops, 'retained');
    this.subscriptions = [
      node.subscribe(TEXT, orders, 'reliable', ({ data }) => this.route(data, false)),
      node.subscribe(TEXT, stops, 'latched', ({ data }) => this.route(data, true)),
    ];
  }

  /** How many other processes DDS has found that take orders. */
  get audience(): number {
    return this.live.listeners - 1;
  }

  send(address: Address, text: string): void {
    const message = { data: escapeText(`${formatAddress(this.fleet, address)}\n${text}`) };
    this.live.send(message);
    if (isKept(address)) this.kept.send(message);
  }

  listen(address: Address, handler: (delivery: Delivery) => void): () => void {
    const listener = { ...address, handler };
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  onConnect(listener: () => void): () => void {
    listener();
    return () => {};
  }

  close(): void {
    this.live.flush(0.2);
    for (const each of [...this.subscriptions, this.live, this.kept]) each.close();
  }

  private route(data: string, kept: boolean): void {
    const message = unescapeText(data);
    const label = message.split('\n', 1)[0];
    const address = parseAddress(this.fleet, label);
    if (!address) return;
    const delivery = { ...address, text: message.slice(label.length + 1), kept };
    for (const listener of [...this.listeners]) {
      const { kind, agent = address.agent } = listener;
      if (kind === address.kind && agent === address.agent) listener.handler(delivery);
    }
  }
}

/** `~/stop` and `~/resume`, as std_srvs/Trigger, for this agent alone. */
export function serveLatch(node: RosNode, orders: OrderReceiver): void {
  const { latch } = orders;
  const reply = (done: boolean, words: string, unsaved = '') => ({
    success: done && !unsaved,
    message: unsaved ? `${words}, but a restart will not know: ${unsaved}` : words,
  });
  node.serve('~/stop', async () => {
    const stop = { order: randomUUID(), by: 'a ROS 2 service call', reason: '' };
    const unsaved = await latch.stop(stop);
    return reply(true, latch.halt, unsaved);
  });
  // A service call is never retained or replayed, so a resume by one is fresh.
  node.serve('~/resume', async () => {
    const { unsaved } = await orders.carryOut({ id: randomUUID(), kind: 'resume' });
    return reply(latch.halt === '', latch.halt || 'resumed', unsaved);
  });
}
