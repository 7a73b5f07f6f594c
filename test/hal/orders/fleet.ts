import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { Operator } from '../../../hal/orders/operator.js';
import { OrderReceiver } from '../../../hal/orders/receiver.js';
import type { Order } from '../../../hal/ports.js';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { keptLog } from '../harness.js';
import { Broker, Client } from './network.js';

// The real one waits for the disk, which virtual time would outrun.
vi.mock('../../../hal/store/atomic-file.js', async () => {
  const { writeFileSync } = await import('node:fs');
  class AtomicFile {
    constructor(readonly path: string) {}
    write = async (text: string) => writeFileSync(this.path, text);
  }
  return { AtomicFile };
});

const { log } = keptLog();
const clock = { now: () => performance.now() / 1000, unix: () => 0 };
export const pass = (seconds: number) => vi.advanceTimersByTimeAsync(seconds * 1000);

/** An agent's end of the protocol, with a node that takes its orders ten times a second. */
export class Agent {
  client!: Client;
  latch!: StopLatch;
  readonly obeyed: Order[] = [];
  refusal = '';
  readonly folder: string;
  private end = () => {};

  constructor(
    readonly id: string,
    private readonly broker: Broker,
    root: string,
  ) {
    this.folder = mkdtempSync(join(root, id));
    this.restart();
  }

  get halted() {
    return this.latch.halt !== '';
  }

  restart() {
    this.end();
    const client = new Client(this.broker);
    Object.assign(client, { delay: this.client?.delay ?? 1, onDelivery: this.client?.onDelivery });
    this.client = client;
    this.latch = new StopLatch(this.folder, log);
    const receiver = new OrderReceiver(this.id, this.latch, clock);
    const detach = receiver.attach(client);
    const timer = setInterval(() => {
      for (let order = receiver.inbox.take(); order; order = receiver.inbox.take()) {
        if (!this.refusal) this.obeyed.push(order);
        receiver.inbox.answer(order, this.refusal);
      }
    }, 100);
    this.end = () => (clearInterval(timer), detach(), client.disconnect());
    client.connect();
  }
}

export async function fleetOf(ids: string[], root: string) {
  const broker = new Broker();
  const agents = ids.map((id) => new Agent(id, broker, root));
  const desks = [0, 1].map(() => {
    const client = new Client(broker);
    client.connect();
    return { client, operator: new Operator(client) };
  });
  await pass(0.1);
  const options = { expected: ids, by: 'me' };
  const lateComer = async () => {
    const agent = new Agent('late', broker, root);
    await pass(0.1);
    return agent;
  };
  return { broker, agents, desks, ...desks[0], options, lateComer };
}

/** Lets time pass until the promise is settled. */
export async function outcome<T>(promise: Promise<T>) {
  let done = false;
  void promise.finally(() => (done = true));
  while (!done) await pass(0.05);
  return promise;
}
