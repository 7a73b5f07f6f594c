import type { Order, OrderInbox } from '../ports.js';

/** A node takes its orders every tick. One that waits longer than this has gone stale. */
const STALE_MS = 2000;

/** Orders on their way to a node, each with whoever awaits its answer. */
export class Inbox implements OrderInbox {
  private queue: Order[] = [];
  private readonly awaited = new Map<string, (refusal: string) => void>();

  /** Resolves to why the order was not carried out; empty if it was. */
  put(order: Order): Promise<string> {
    if (this.awaited.has(order.id)) return Promise.resolve('it is a repeat');
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.answer(order, 'its node did not answer'), STALE_MS);
      timer.unref();
      this.queue.push(order);
      this.awaited.set(order.id, (refusal) => {
        clearTimeout(timer);
        resolve(refusal);
      });
    });
  }

  take(): Order | undefined {
    return this.queue.shift();
  }

  answer({ id }: Order, refusal: string): void {
    this.queue = this.queue.filter((order) => order.id !== id);
    this.awaited.get(id)?.(refusal);
    this.awaited.delete(id);
  }

  /** Refuses all that the node has yet to take. */
  flush(refusal: string): void {
    for (const order of this.queue) this.answer(order, refusal);
  }
}
