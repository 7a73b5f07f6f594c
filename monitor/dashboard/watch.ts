/** Listens to a broker, keeps a view of each fleet on it, and gives the operator's orders. */
import { randomUUID } from 'node:crypto';
import { mqttCarrier } from '../../hal/mqtt/carrier.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import {
  agentTopic,
  ANY,
  decodeAgentMessage,
  fleetTopic,
  type AgentTopic,
  type Payload,
} from '../../hal/mqtt/topics.js';
import { decodeMessage, UNSIGNED, type Instruction } from '../../hal/orders/messages.js';
import { Operator } from '../../hal/orders/operator.js';
import { nameOfLevel } from '../../hal/path-level.js';
import { FleetView, type Roster } from './fleet-view.js';
import { describe, troubleWith } from './instructions.js';
import type { Snapshot } from './snapshot.js';
import { clip, MAX_NAME } from './state-view.js';

const MAX_FLEETS = 8;
/** Seconds without a state after which a fleet may be forgotten to make room for a live one. */
const FORGETTABLE = 60;

const now = (): number => performance.now() / 1000;

export class FleetWatch {
  private readonly instance = randomUUID();
  private readonly fleets = new Map<string, FleetView>();
  private readonly orders = new Map<string, AbortController>();
  private readonly operators = new Map<string, Operator>();
  private malformed = 0;
  private overflow = 0;

  /** With a roster it watches that fleet, and knows who is missing. Without, it watches all. */
  constructor(
    private readonly connection: Connection,
    roster?: Roster,
  ) {
    if (roster) this.add(roster);
    const fleet = roster?.name ?? ANY;
    const listen = <T extends AgentTopic>(
      name: T,
      use: (view: FleetView, message: Payload<T>) => void,
    ): unknown =>
      connection.subscribe(agentTopic(fleet, ANY, name), (topic, payload, retained) => {
        // A state that the broker kept says nothing about the present.
        if (payload.length === 0 || (retained && (name === 'state' || name === 'view'))) return;
        const decoded = decodeAgentMessage(name, topic, payload);
        if (!decoded) this.malformed++;
        const view = decoded && this.admit(decoded.fleet, name === 'state');
        if (view) use(view, decoded.message);
      });
    listen('state', (view, message) => view.state(message));
    listen('connection', (view, message) => view.connection(message));
    listen('event', (view, message) => view.event(message));
    listen('gains', (view, message) => view.gains(message));
    listen('view', (view, message) => view.view(message));
    listen('ack', (view, message) => view.ack(message));

    for (const action of ['stop', 'resume'] as const) {
      connection.subscribe(fleetTopic(fleet, action), (topic, payload, retained) => {
        const name = nameOfLevel(topic.split('/')[2]);
        if (name === undefined || payload.length === 0) return;
        const order =
          action === 'stop'
            ? (decodeMessage('stop', payload.toString()) ?? UNSIGNED)
            : !retained && decodeMessage('resume', payload.toString());
        if (order) this.admit(name, false)?.ordered(action, order, retained);
      });
    }
    connection.onConnect(() => {
      for (const view of this.fleets.values()) view.note('', 'info', 'Connected to the broker');
    });
  }

  /** Why the broker cannot be reached; empty if it can. */
  get fault(): string {
    return this.connection.fault;
  }

  /** The fleet of that name; with none given, the one that was heard from last. */
  find(name?: string): FleetView | undefined {
    if (name !== undefined) return this.fleets.get(name);
    return [...this.fleets.values()].sort((a, b) => b.heardAt - a.heardAt)[0];
  }

  snapshot(name?: string, afterSerial = 0, picked?: string): Snapshot {
    const { address, fault } = this.connection;
    return {
      instance: this.instance,
      now: now(),
      broker: { address, fault },
      fleets: [...this.fleets.keys()].sort(),
      fleet: this.find(name)?.snapshot(afterSerial, picked),
      malformed: this.malformed,
      overflow: this.overflow,
    };
  }

  /** The one through which all orders to that fleet go. */
  operator({ name }: FleetView): Operator {
    const operator = this.operators.get(name) ?? new Operator(mqttCarrier(this.connection, name));
    this.operators.set(name, operator);
    return operator;
  }

  /** A stop is tried until the broker has it. A resume is not: it must never come as a surprise. */
  async order(view: FleetView, action: 'stop' | 'resume', by: string): Promise<void> {
    this.orders.get(view.name)?.abort();
    const controller = new AbortController();
    this.orders.set(view.name, controller);
    const { signal } = controller;
    view.ordering(action, by);
    for (;;) {
      const { delivered } = await this.operator(view)[action]({ expected: view.ids, by, signal });
      if (delivered || signal.aborted || action === 'resume') break;
    }
    if (!signal.aborted) this.orders.delete(view.name);
  }

  /** Gives an order once, and leaves in the view who did not take it, and why. */
  async instruct(
    view: FleetView,
    instruction: Instruction,
    expected: readonly string[],
    by: string,
  ): Promise<void> {
    view.refusal = '';
    const what = describe(instruction, expected);
    view.note('', 'info', `${what}, by ${by}`);
    const trouble = troubleWith(await this.operator(view).give(instruction, { expected, by }));
    if (!trouble) return;
    view.refusal = clip(`${what}: ${trouble}`);
    view.note('', 'warn', view.refusal);
  }

  close(): void {
    for (const controller of this.orders.values()) controller.abort();
    for (const operator of this.operators.values()) operator.close();
  }

  private add(roster: Roster): FleetView {
    const view = new FleetView(roster, now, () => this.overflow++);
    this.fleets.set(roster.name, view);
    return view;
  }

  private admit(name: string, live: boolean): FleetView | undefined {
    const known = this.fleets.get(name);
    if (known) return known;
    if (this.fleets.size >= MAX_FLEETS && live) {
      const idle = [...this.fleets.values()].find(
        (view) => now() - view.heardAt > FORGETTABLE && !this.orders.has(view.name),
      );
      if (idle) {
        this.fleets.delete(idle.name);
        this.operators.get(idle.name)?.close();
        this.operators.delete(idle.name);
      }
    }
    if (this.fleets.size < MAX_FLEETS && name.length <= MAX_NAME) {
      return this.add({ name, leaders: [], followers: [] });
    }
    this.overflow++;
    return undefined;
  }
}
