/** An agent's side of the stop and of orders. operator.ts is the other. */
import { randomUUID } from 'node:crypto';
import type { NodeStatus, Order, OrderInbox } from '../ports.js';
import type { StopLatch } from '../store/stop-latch.js';
import type { SystemClock } from '../time/system-clock.js';
import { listenTo, type Carrier, type Delivery } from './carrier.js';
import { Inbox } from './inbox.js';
import { decodeMessage, instructionSchema, type Message } from './messages.js';
import { StopRelay } from './stop-relay.js';

/** Seconds, on the agent's own monotonic clock, for which a challenge can be answered. */
export const CHALLENGE_LIFE = 5;
/** The same for a twist, which is out of date as soon as the stick has moved. */
export const TWIST_LIFE = 0.5;
const REMEMBERED_ORDERS = 256;
/** Seconds between reports of a mission whose state has not changed. */
const PROGRESS_PERIOD = 0.5;
const OVERTAKEN = 'a later order came first';

export type Outcome = Pick<Message<'ack'>, 'refusal' | 'unsaved'>;

/** An order that has been heard of. */
interface Offer {
  readonly order: Order;
  challenge?: { readonly token: string; readonly until: number };
  outcome?: Promise<Outcome>;
}

const movesRobots = ({ kind }: Order): boolean => kind === 'go' || kind === 'twist';

/**
 * An order or a resume is answered with a random challenge, and only that challenge, sent back,
 * sets it going. It is good once, for a few seconds, and until the next stop. So no recorded,
 * delayed or retained message can start the agent, and no clocks need agree.
 */
export class OrderReceiver {
  private readonly waiting = new Inbox();
  /** The node's port. */
  readonly inbox: OrderInbox = this.waiting;
  private readonly carriers = new Set<Carrier>();
  /** By id, oldest first. */
  private readonly offers = new Map<string, Offer>();
  private reported = { state: '', at: -Infinity };
  readonly close: () => void;

  constructor(
    private readonly id: string,
    readonly latch: StopLatch,
    private readonly clock: SystemClock,
  ) {
    this.close = latch.onStop(() => this.stopped());
  }

  /** Obeys what comes on the carrier, until the function that it returns is called. */
  attach(carrier: Carrier): () => void {
    const { id, latch, clock } = this;
    const relay = new StopRelay(carrier, latch, {
      id,
      unix: () => clock.unix(),
      acknowledge: (order, unsaved) => this.reply(carrier, order, unsaved ? { unsaved } : {}),
    });
    const endings = [
      carrier.listen({ kind: 'resume' }, ({ text, kept }) => {
        const order = kept ? undefined : decodeMessage('resume', text)?.order;
        if (order !== undefined) this.consider(carrier, { id: order, kind: 'resume' });
      }),
      carrier.listen({ kind: 'order' }, (delivery) => this.hear(carrier, delivery)),
      listenTo(carrier, { kind: 'release', agent: id }, (release, kept) => {
        if (!kept) this.release(carrier, release);
      }),
      // A stop may have been missed meanwhile.
      carrier.onConnect(() => this.offers.forEach((offer) => (offer.challenge = undefined))),
      () => relay.close(),
      () => this.carriers.delete(carrier),
    ];
    this.carriers.add(carrier);
    return () => endings.forEach((end) => end());
  }

  /** Carries an order out with no challenge. The caller must be sure that it is fresh. */
  async carryOut(order: Order): Promise<Outcome> {
    const { latch, waiting } = this;
    if (order.kind === 'resume') {
      const saving = latch.resume();
      // For a node that has stopped itself. One that has not has nothing to refuse.
      void waiting.put(order);
      const unsaved = await saving;
      return unsaved ? { unsaved } : {};
    }
    const refusal = this.objection(order) || (await waiting.put(order));
    return refusal ? { refusal } : {};
  }

  /** Tells operators how the mission is going. Call it each tick. */
  report({ mission }: NodeStatus): void {
    if (!mission) return;
    const { id, clock } = this;
    const { order, state, reason, centre, goal, length, remaining } = mission;
    const now = clock.now();
    if (state === this.reported.state && now - this.reported.at < PROGRESS_PERIOD) return;
    this.reported = { state, at: now };
    const known = (value: number): number => (Number.isFinite(value) ? value : 0);
    const [x, y, goalX, goalY] = [...centre, ...goal].map(known);
    const message: Message<'mission'> = {
      ...{ id, timestamp: clock.unix(), order, state, reason, x, y, goalX, goalY },
      ...{ length: known(length), remaining: known(remaining) },
    };
    const text = JSON.stringify(message);
    for (const carrier of this.carriers) carrier.send({ kind: 'mission', agent: id }, text);
  }

  private objection(order: Order): string {
    const { halt } = this.latch;
    return halt && movesRobots(order) ? `it is under an ${halt}` : '';
  }

  private hear(carrier: Carrier, { text, kept }: Delivery): void {
    const message = kept ? undefined : decodeMessage('order', text);
    if (!message?.agents.includes(this.id)) return;
    const { data } = instructionSchema.safeParse(message.instruction);
    if (data) this.consider(carrier, { ...data, id: message.order });
    else this.reply(carrier, message.order, { refusal: 'this release knows no such order' });
  }

  private consider(carrier: Carrier, order: Order): void {
    const { offers, clock } = this;
    const offer = offers.get(order.id) ?? { order };
    offers.set(order.id, offer);
    if (offers.size > REMEMBERED_ORDERS) offers.delete(offers.keys().next().value!);
    const refusal = this.objection(offer.order);
    if (refusal) offer.outcome ??= Promise.resolve({ refusal });
    if (offer.outcome) return void offer.outcome.then((end) => this.reply(carrier, order.id, end));
    if (!offer.challenge || clock.now() > offer.challenge.until) {
      const life = offer.order.kind === 'twist' ? TWIST_LIFE : CHALLENGE_LIFE;
      offer.challenge = { token: randomUUID(), until: clock.now() + life };
    }
    this.reply(carrier, order.id, { challenge: offer.challenge.token });
  }

  private release(carrier: Carrier, { order: id, challenge }: Message<'release'>): void {
    const offer = this.offers.get(id);
    if (offer?.challenge?.token !== challenge || offer.outcome) return;
    if (this.clock.now() > offer.challenge.until) return;
    // A `go` that is slow to be released must not undo the `cancel` that followed it.
    for (const earlier of this.offers.values()) {
      if (earlier === offer) break;
      if (movesRobots(earlier.order)) earlier.outcome ??= Promise.resolve({ refusal: OVERTAKEN });
    }
    offer.outcome = this.carryOut(offer.order);
    void offer.outcome.then((outcome) => this.reply(carrier, id, outcome));
  }

  private stopped(): void {
    const refusal = 'an emergency stop came first';
    this.waiting.flush(refusal);
    for (const [id, offer] of this.offers) {
      // An operator that still wants its resume after seeing this stop is challenged anew.
      if (offer.order.kind === 'resume') this.offers.delete(id);
      else if (movesRobots(offer.order)) offer.outcome ??= Promise.resolve({ refusal });
    }
  }

  private reply(carrier: Carrier, order: string, words: Outcome & { challenge?: string }): void {
    const { id, latch, clock } = this;
    const halted = latch.halt !== '';
    const ack: Message<'ack'> = {
      ...{ id, timestamp: clock.unix(), order, halted, challenge: '' },
      ...words,
    };
    carrier.send({ kind: 'ack', agent: id }, JSON.stringify(ack));
  }
}
