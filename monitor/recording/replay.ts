/** Feeds fresh nodes with what recorded ones took, and compares the commands. */
import type { Broadcast, Calibration, Command, Order, Ports, Reading } from '../../hal/ports.js';
import { unpackGains, type Message } from './format.js';
import type { Recording } from './reader.js';

/** Makes the node that stands in for a recorded one, each time that one started. */
export type NodeFactory = (id: string, ports: Ports) => { tick(): void };

export interface Comparison {
  /** How often the node started, and how many ticks it ran. */
  starts: number;
  ticks: number;
  /** The ticks whose commands are not the same, bit for bit. */
  different: number;
  /** Seconds from the recording's first tick to the first of those. */
  firstDifference?: number;
  /** The distance between the two commands, over all ticks. */
  maxDifference: number;
  rmsDifference: number;
  /** The ticks that ended in an exception, and the first one's message. */
  exceptions: number;
  firstException?: string;
}

/** Called after each tick of a replayed node, with the seconds since the recording's first. */
export type TickListener = (id: string, time: number) => void;

export function replay(
  recording: Recording,
  createNode: NodeFactory,
  onTick?: TickListener,
): Map<string, Comparison> {
  const agents = new Map<string, ReplayedAgent>();
  let firstLogTime: bigint | undefined;
  for (const entry of recording.entries()) {
    const { agent: id, channel } = entry;
    if (channel === 'start') {
      if (!agents.has(id)) agents.set(id, new ReplayedAgent(id, onTick));
      agents.get(id)?.start(recording.decode(channel, entry), createNode);
    } else if (channel === 'inputs') {
      firstLogTime ??= entry.logTime;
      const logged = Number(entry.logTime - firstLogTime) / 1e9;
      agents.get(id)?.tick(recording.decode(channel, entry), logged);
    } else if (channel === 'command') {
      agents.get(id)?.expect(recording.decode(channel, entry));
    }
  }
  for (const agent of agents.values()) agent.compare();
  return new Map([...agents].map(([id, agent]) => [id, agent.comparison]));
}

class ReplayedAgent {
  readonly comparison: Comparison = {
    starts: 0,
    ticks: 0,
    different: 0,
    maxDifference: 0,
    rmsDifference: 0,
    exceptions: 0,
  };
  private node?: { tick(): void };
  private readonly clock = { now: 0 };
  private readonly interlock = { halt: '', fault: '' };
  /** The current tick's inputs, last first. */
  private readings: Reading[] = [];
  private broadcasts: Broadcast[] = [];
  private orders: Order[] = [];
  /** The commands of the tick that has yet to be compared. */
  private open?: { readonly recorded: Command[]; readonly replayed: Command[] };
  /** The recording's first tick, on this agent's clock. Agents' clocks differ. */
  private origin?: number;
  private squares = 0;

  constructor(
    private readonly id: string,
    private readonly onTick?: TickListener,
  ) {}

  start(start: Message<'start'>, createNode: NodeFactory): void {
    this.compare();
    this.comparison.starts++;
    this.clock.now = start.time;
    this.node = createNode(this.id, this.ports(start));
  }

  tick(inputs: Message<'inputs'>, logged: number): void {
    const { time, halt, fault, readings, broadcasts, orders = [] } = inputs;
    this.compare();
    this.origin ??= time - logged;
    this.clock.now = time;
    Object.assign(this.interlock, { halt, fault });
    this.readings = readings.map(withTypedArrays<Reading>).reverse();
    this.broadcasts = broadcasts.map(withTypedArrays<Broadcast>).reverse();
    this.orders = (orders as Order[]).reverse();
    this.open = { recorded: [], replayed: [] };
    try {
      this.node?.tick();
    } catch (error) {
      // It may be the very fault that the recording was kept for.
      this.comparison.exceptions++;
      this.comparison.firstException ??= error instanceof Error ? error.message : String(error);
    }
    this.onTick?.(this.id, time - this.origin);
  }

  expect(command: Message<'command'>): void {
    this.open?.recorded.push(withTypedArrays(command));
  }

  compare(): void {
    if (!this.open) return;
    const { comparison } = this;
    const { recorded, replayed } = this.open;
    this.open = undefined;
    comparison.ticks++;
    if (recorded.length !== replayed.length || recorded.some((c, i) => !same(c, replayed[i]))) {
      comparison.different++;
      comparison.firstDifference ??= this.clock.now - this.origin!;
      const gap = distance(recorded.at(-1), replayed.at(-1));
      comparison.maxDifference = Math.max(comparison.maxDifference, gap);
      this.squares += gap * gap;
    }
    comparison.rmsDifference = Math.sqrt(this.squares / comparison.ticks);
  }

  private ports({ optionalPorts, gains, calibration }: Message<'start'>): Ports {
    const ignore = (): void => undefined;
    return {
      clock: this.clock,
      interlock: this.interlock,
      sensors: { take: () => this.readings.pop() },
      link: { take: () => this.broadcasts.pop(), send: ignore },
      base: {
        send: ({ time, values }) => this.open?.replayed.push({ time, values: values.slice() }),
      },
      telemetry: { state: ignore, event: ignore },
      store: { load: () => gains && unpackGains(gains), save: ignore },
      ...(optionalPorts.includes('orders') && {
        orders: { take: () => this.orders.pop(), answer: ignore },
      }),
      ...(optionalPorts.includes('calibration') && {
        calibration: { load: () => calibration as Calibration | undefined, save: ignore },
      }),
    };
  }
}

/** A list of numbers that is a member of a reading, a broadcast or a command is a Float64Array. */
export function withTypedArrays<T>(item: Record<string, unknown>): T {
  for (const [key, value] of Object.entries(item)) {
    if (!Array.isArray(value) || value.some((each) => typeof each !== 'number')) continue;
    item[key] = Float64Array.from(value as number[]);
  }
  return item as T;
}

function same(a: Command, b: Command): boolean {
  return (
    Object.is(a.time, b.time) &&
    a.values.length === b.values.length &&
    a.values.every((value, i) => Object.is(value, b.values[i]))
  );
}

/** A command that is missing counts as zero. */
function distance(a: Command | undefined, b: Command | undefined): number {
  const length = Math.max(a?.values.length ?? 0, b?.values.length ?? 0);
  return Math.hypot(...Array.from({ length }, (_, i) => (a?.values[i] ?? 0) - (b?.values[i] ?? 0)));
}
