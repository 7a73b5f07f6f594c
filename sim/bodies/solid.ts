import { Random } from '../../controller/random.js';
import { INSTANT } from '../../controller/tick/stepper.js';
import { allFinite, clear, copy } from '../../controller/tick/vectors.js';
import type { Clock, Command, Inbox, Reading } from '../../hal/ports.js';
import type { Body } from '../body.js';
import type { Faults } from '../faults.js';
import type { Scenery } from '../room/scenery.js';
import type { Change, Scenario } from '../scenario.js';

/** What every body shares. */
export interface Setting {
  readonly scenario: Scenario;
  readonly clock: Clock;
  readonly faults: Faults;
  readonly scenery: Scenery;
  /** Every agent's body, once all are made. */
  readonly bodies: readonly Solid[];
}

/** Commands that a body holds for later, at most. */
const MAX_SCHEDULED = 4096;

/** A body as the world sees it: it holds its input between commands, and moves under it. */
export abstract class Solid implements Body {
  readonly output: Float64Array;
  heading = NaN;
  /** Metres from the floor to its radio or tag. */
  height = 0;
  readonly sensors: Inbox<Reading> = this;
  /** Its neighbours in the graph, and the other bodies that may be within reach. */
  neighbors: readonly Solid[] = [];
  nearby: Solid[] = [];
  /** Those whose broadcasts reach it at any distance. */
  heard: readonly Solid[] = [];
  protected readonly input: Float64Array;
  protected readonly random: Random;
  /** The instant that it has moved to, and the one before. */
  protected time = 0;
  protected before = -Infinity;
  /** The events that change its truth. */
  protected readonly changes: readonly Change[];
  private readonly scheduled: Command[] = [];

  constructor(
    readonly id: string,
    readonly radius: number,
    inputs: number,
    protected readonly setting: Setting,
  ) {
    this.output = new Float64Array(setting.scenario.leaderModel.D.length);
    this.input = new Float64Array(inputs);
    this.random = new Random(setting.scenario.seed, `body/${id}`);
    this.changes = setting.scenario.changes.filter(({ agent }) => agent === id);
  }

  /** A command replaces any that were scheduled for its time or later. */
  send(command: Command): void {
    const { scheduled } = this;
    if (command.values.length !== this.input.length) return;
    while (scheduled.length > 0 && scheduled[scheduled.length - 1].time >= command.time) {
      scheduled.pop();
    }
    if (command.time <= this.time + INSTANT) this.hold(command);
    else if (scheduled.length < MAX_SCHEDULED) {
      scheduled.push({ time: command.time, values: command.values.slice() });
    }
  }

  /** Its base stops, as one whose controller has died does. */
  release(): void {
    this.scheduled.length = 0;
    clear(this.input);
  }

  /** Moves up to the world's time. */
  advance(): void {
    const { scheduled } = this;
    const { now } = this.setting.clock;
    this.before = now > this.time ? this.time : -Infinity;
    for (;;) {
      const due = scheduled.length > 0 && scheduled[0].time <= now + INSTANT;
      const until = due ? Math.min(now, scheduled[0].time) : now;
      const span = until - this.time;
      this.time = until;
      if (span > 0) this.move(span);
      const next = due ? scheduled.shift() : undefined;
      if (!next) return;
      this.hold(next);
    }
  }

  private hold({ values }: Command): void {
    if (allFinite(values)) copy(this.input, values);
    else clear(this.input);
  }

  /** Whether an event has silenced its sensors. */
  protected get blind(): boolean {
    return this.setting.faults.active(this.id, 'blind');
  }

  /** Whether a sensor of this rate, this share of a period ahead, fired during the last move. */
  protected fires(rate: number, phase: number): boolean {
    const shift = phase + 1e-6;
    return Math.floor(this.time * rate + shift) > Math.floor(this.before * rate + shift);
  }

  /** Moves under the held input for this many seconds. */
  protected abstract move(span: number): void;
  /** Takes the readings that are due, once every body has moved. */
  abstract sense(): void;
  abstract take(): Reading | undefined;
}
