/** Stands between a node and its ports, and notes what passes in each tick. */
import type { Inbox, NodeStatus, Point, Ports } from '../../hal/ports.js';
import { packGains, type ChannelName } from './format.js';

/** Seconds between records of a node's state, unless its mode or its learning moves on. */
const STATE_PERIOD = 0.1;

export type Stamped = { readonly time: number } & Record<string, unknown>;

export interface TapOutput {
  write(channel: ChannelName, message: Stamped): void;
  /** The file may be cut here without parting a tick's inputs from its command. */
  tickEnded(): void;
}

interface Tick {
  readonly inputs: {
    time: number;
    halt: string;
    fault: string;
    readings: object[];
    broadcasts: object[];
    orders?: object[];
  };
  readonly commands: Stamped[];
}

export class PortTap {
  readonly ports: Ports;
  private tick?: Tick;
  private stateTime = -Infinity;
  private statePhase = '';

  constructor(
    private readonly inner: Ports,
    private readonly output: TapOutput,
  ) {
    const gains = inner.store.load();
    const { orders, calibration: calibrationStore } = inner;
    const calibration = calibrationStore?.load();
    output.write('start', {
      time: inner.clock.now,
      // A node acts on whether it has them: without orders, for one, its mission starts by itself.
      optionalPorts: (['orders', 'calibration'] as const).filter((port) => inner[port]),
      gains: gains && packGains(gains),
      calibration,
    });

    const current = (): Tick => this.currentTick();
    const tapped =
      <T extends object>(inbox: Inbox<T>, list: 'readings' | 'broadcasts' | 'orders') =>
      (): T | undefined => {
        const { inputs } = current();
        const item = inbox.take();
        if (item) (inputs[list] ??= []).push(copy(item));
        return item;
      };
    this.ports = {
      clock: inner.clock,
      sensors: { take: tapped(inner.sensors, 'readings') },
      link: {
        take: tapped(inner.link, 'broadcasts'),
        send: (message) => inner.link.send(message),
      },
      // Read once a tick, so that the node sees just what is recorded.
      interlock: {
        get halt() {
          return current().inputs.halt;
        },
        get fault() {
          return current().inputs.fault;
        },
      },
      base: {
        send: (command) => {
          inner.base.send(command);
          current().commands.push({ time: command.time, values: command.values.slice() });
        },
      },
      telemetry: {
        state: (status) => {
          inner.telemetry.state(status);
          current();
          this.endTick(status);
        },
        event: (event) => {
          inner.telemetry.event(event);
          const { time, level, kind, message } = event;
          output.write('event', { time, level, kind, message });
        },
      },
      store: { load: () => gains, save: (learnt) => inner.store.save(learnt) },
      orders: orders && {
        take: tapped(orders, 'orders'),
        answer: (order, refusal) => orders.answer(order, refusal),
      },
      calibration: calibrationStore && {
        load: () => calibration,
        save: (learnt) => calibrationStore.save(learnt),
      },
    };
  }

  /** A tick ends with the node's state. One that threw has none, and is written by the next. */
  endTick(status?: NodeStatus): void {
    const { tick, output } = this;
    if (!tick) return;
    this.tick = undefined;
    output.write('inputs', tick.inputs);
    for (const command of tick.commands) output.write('command', command);
    if (status) this.noteState(status);
    output.tickEnded();
  }

  private currentTick(): Tick {
    const { clock, interlock } = this.inner;
    if (this.tick?.inputs.time !== clock.now) {
      this.endTick();
      const { halt, fault } = interlock;
      const inputs = { time: clock.now, halt, fault, readings: [], broadcasts: [] };
      this.tick = { inputs, commands: [] };
    }
    return this.tick;
  }

  private noteState(status: NodeStatus): void {
    const { time, mode, reason, located, estimate, target, error, heading, sigma } = status;
    const { learning, warnings, plan, calibration, mission } = status;
    const phase = `${mode} ${learning.status} ${learning.steps.length} ${mission?.state}`;
    if (phase === this.statePhase && time - this.stateTime < STATE_PERIOD - 1e-9) return;
    this.statePhase = phase;
    this.stateTime = time;
    this.output.write('state', {
      ...{ time, mode, reason, located, estimate, target, error, sigma, learning },
      heading: Number.isNaN(heading) ? undefined : heading,
      warnings: warnings?.length ? warnings : undefined,
      plan: plan?.length ? plan.map(named) : undefined,
      calibration,
      mission: mission && {
        state: mission.state,
        reason: mission.reason,
        centre: named(mission.centre),
        goal: named(mission.goal),
        remaining: mission.remaining,
      },
    });
  }
}

function named([x, y]: Point): { x: number; y: number } {
  return { x, y };
}

/** Objects that cross a port are reused. This is several times faster than `structuredClone`. */
function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float64Array) return value.slice() as T;
  if (Array.isArray(value)) return value.map(copy) as T;
  const copied = { ...value };
  for (const key in copied) copied[key] = copy(copied[key]);
  return copied;
}
