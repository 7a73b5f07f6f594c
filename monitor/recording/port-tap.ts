/** Stands between a node and its ports, and notes what passes in each tick. */
import type { Inbox, NodeStatus, Ports } from '../../hal/ports.js';
import { BROADCAST_FIELDS, packGains, READING_FIELDS, type ChannelName } from './format.js';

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
    output.write('start', { time: inner.clock.now, gains: gains && packGains(gains) });

    const current = (): Tick => this.currentTick();
    const tapped =
      <T extends object>(inbox: Inbox<T>, list: 'readings' | 'broadcasts', fields: string[]) =>
      (): T | undefined => {
        const { inputs } = current();
        const item = inbox.take();
        if (item) inputs[list].push(copy(item, fields));
        return item;
      };
    this.ports = {
      clock: inner.clock,
      sensors: { take: tapped(inner.sensors, 'readings', READING_FIELDS) },
      link: {
        take: tapped(inner.link, 'broadcasts', BROADCAST_FIELDS),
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
    const { learning } = status;
    const phase = `${mode} ${learning.status} ${learning.steps.length}`;
    if (phase === this.statePhase && time - this.stateTime < STATE_PERIOD - 1e-9) return;
    this.statePhase = phase;
    this.stateTime = time;
    this.output.write('state', {
      ...{ time, mode, reason, located, estimate, target, error, sigma, learning },
      heading: Number.isNaN(heading) ? undefined : heading,
    });
  }
}

/** Objects that cross a port are reused. */
function copy(item: object, fields: readonly string[]): object {
  const copied: Record<string, unknown> = {};
  for (const field of fields) {
    const value = (item as Record<string, unknown>)[field];
    if (value !== undefined) copied[field] = value instanceof Float64Array ? value.slice() : value;
  }
  return copied;
}
