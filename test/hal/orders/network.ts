/** A broker and its clients in virtual time: delays, cut connections, and a broker that forgets. */
import { isKept, type Address, type Carrier, type Delivery } from '../../../hal/orders/carrier.js';

type Listener = Address & { handler(delivery: Delivery): void };

export class Broker {
  readonly clients = new Set<Client>();
  /** Every message in the order in which it came. */
  readonly log: Delivery[] = [];
  private readonly kept = new Map<string, Delivery>();

  receive(address: Address, text: string, keep = isKept(address)) {
    const delivery = { ...address, text, kept: false };
    const key = `${address.kind} ${address.agent}`;
    this.log.push(delivery);
    if (keep && text === '') this.kept.delete(key);
    else if (keep) this.kept.set(key, { ...delivery, kept: true });
    for (const client of this.clients) client.deliver(delivery);
  }

  keptMessages() {
    return [...this.kept.values()];
  }

  restart() {
    this.kept.clear();
    for (const client of [...this.clients]) client.disconnect();
  }
}

/** Like a connection over TCP, it keeps the order of what it carries, and loses all when it is cut. */
export class Client implements Carrier {
  readonly brokered = true;
  fault = 'not connected';
  /** One way, in milliseconds. */
  delay = 1;
  onDelivery?: (delivery: Delivery) => void;
  private session = 0;
  private readonly due = { up: 0, down: 0 };
  private readonly listeners = new Set<Listener>();
  private readonly connectListeners = new Set<() => void>();

  constructor(private readonly broker: Broker) {}

  connect() {
    if (this.broker.clients.has(this)) return;
    this.broker.clients.add(this);
    for (const delivery of this.broker.keptMessages()) this.deliver(delivery);
    this.travel('down', () => {
      this.fault = '';
      for (const listener of [...this.connectListeners]) listener();
    });
  }

  disconnect() {
    this.broker.clients.delete(this);
    this.fault = 'not connected';
    this.session++;
  }

  send(address: Address, text: string) {
    if (this.broker.clients.has(this)) this.travel('up', () => this.broker.receive(address, text));
  }

  listen(address: Address, handler: Listener['handler']) {
    const listener = { ...address, handler };
    this.listeners.add(listener);
    if (this.broker.clients.has(this)) {
      this.travel('up', () => {
        for (const delivery of this.broker.keptMessages()) {
          if (matches(address, delivery)) this.deliver(delivery);
        }
      });
    }
    return () => void this.listeners.delete(listener);
  }

  onConnect(listener: () => void) {
    this.connectListeners.add(listener);
    if (!this.fault) listener();
    return () => void this.connectListeners.delete(listener);
  }

  deliver(delivery: Delivery) {
    this.travel('down', () => {
      for (const listener of [...this.listeners]) {
        if (matches(listener, delivery)) listener.handler(delivery);
      }
      this.onDelivery?.(delivery);
    });
  }

  private travel(way: 'up' | 'down', arrive: () => void) {
    const { session } = this;
    this.due[way] = Math.max(this.due[way], performance.now() + this.delay);
    setTimeout(() => session === this.session && arrive(), this.due[way] - performance.now());
  }
}

const matches = (filter: Address, { kind, agent }: Address) =>
  filter.kind === kind && (filter.agent ?? agent) === agent;
