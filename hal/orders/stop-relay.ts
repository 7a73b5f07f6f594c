import { randomUUID } from 'node:crypto';
import type { Stop, StopLatch } from '../store/stop-latch.js';
import { listenTo, type Carrier, type Delivery } from './carrier.js';
import { decodeMessage, packOrders, unpackOrders, UNSIGNED, type Message } from './messages.js';

export interface StopRelayOptions {
  readonly id: string;
  unix(): number;
  /** `unsaved` is why the stop is not on the disk, if it is not. */
  acknowledge(order: string, unsaved: string): void;
}

/**
 * Latches the stops that come on one carrier, and passes them on. While an agent is under a stop
 * that no broker is keeping, it keeps a notice up itself, so that whoever comes later is halted.
 */
export class StopRelay {
  private readonly endings: (() => void)[];
  /** The order of the stop that the broker is keeping. */
  private kept: string | undefined;
  /** The orders in the notice that is up. */
  private posted = '';
  private relaying = false;

  constructor(
    private readonly carrier: Carrier,
    private readonly latch: StopLatch,
    private readonly options: StopRelayOptions,
  ) {
    this.endings = [
      carrier.listen({ kind: 'stop' }, (delivery) => this.hear(delivery)),
      listenTo(carrier, { kind: 'latched' }, (notice) => this.relay(notice)),
      latch.onChange(() => this.post()),
      carrier.onConnect(() => {
        // The broker may have forgotten both.
        this.kept = undefined;
        if (latch.fleetStops.length > 0) this.posted = '';
        this.post();
      }),
    ];
  }

  close(): void {
    this.endings.forEach((end) => end());
  }

  private hear({ text, kept }: Delivery): void {
    if (text === '') {
      this.kept = undefined;
      return this.post();
    }
    const stop: Stop = decodeMessage('stop', text) ?? UNSIGNED;
    if (this.carrier.brokered) this.kept = stop.order;
    // A button says the same at every press. Under that name, peers would take it for one long lifted.
    const reused = stop.order === UNSIGNED.order || (!kept && this.latch.hasLifted(stop.order));
    void this.latch
      .stop(reused ? { ...stop, order: randomUUID() } : stop, true)
      .then((unsaved) => this.options.acknowledge(stop.order, unsaved));
  }

  private relay({ order: newest, earlier = '', by, reason }: Message<'latched'>): void {
    const { latch } = this;
    this.relaying = true;
    for (const order of [...unpackOrders(earlier), newest]) {
      // Nodes of release 0.1 pass a button's press on without a name of its own.
      const news = order === UNSIGNED.order ? latch.fleetStops.length === 0 : !latch.knows(order);
      if (news) void latch.stop({ order, by, reason }, true);
    }
    this.relaying = false;
    // Answering every notice with a new one would flood a large fleet.
    if (!this.posted) this.post();
  }

  private post(): void {
    if (this.relaying || this.carrier.fault) return;
    const { id } = this.options;
    const stops = this.latch.fleetStops;
    const orders = stops.map(({ order }) => order);
    const newest = stops.at(-1);
    if (orders.join() === this.posted) return;
    if (newest && newest.order === this.kept && !this.posted) return;
    this.posted = orders.join();
    const notice: Message<'latched'> | undefined = newest && {
      id,
      timestamp: this.options.unix(),
      order: newest.order,
      by: newest.by,
      reason: newest.reason,
      earlier: packOrders(orders.slice(0, -1)),
    };
    this.carrier.send({ kind: 'latched', agent: id }, notice ? JSON.stringify(notice) : '');
  }
}
