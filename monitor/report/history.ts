/** A run's course in bounded memory: when the rows are full, each two become one. */
import type { LearningStatus, NodeEvent } from '../../hal/ports.js';

/** Numbers kept in all, and the rows that this may come to. */
const BUDGET = 4_000_000;
const MIN_ROWS = 16;
const MAX_ROWS = 2048;
/** Events kept from the start of the run, and as many again from its end. */
const KEPT_EVENTS = 100;

/** The distances that are kept for each follower. */
const ERRORS = ['stateObserver', 'hullObserver', 'containment'] as const;
export type ErrorKind = (typeof ERRORS)[number];

/** Where an agent truly is, and for a follower where it should be. */
export interface Truth {
  readonly id: string;
  readonly output: ArrayLike<number>;
  readonly hullPoint?: ArrayLike<number>;
}

/** What a follower's observers make of those two. */
export interface Belief {
  readonly located: boolean;
  readonly estimate: ArrayLike<number>;
  readonly target: ArrayLike<number>;
  readonly learning: { readonly status: LearningStatus };
}

type RunEvent = Omit<NodeEvent, 'kind'>;

/**
 * A row holds the outputs at its first tick, and the worst of each error and of the gap over all
 * its ticks, so that no peak is lost. NaN is where there is nothing to show.
 */
export class RunHistory {
  readonly times: number[] = [];
  readonly events: RunEvent[] = [];
  /** How many are missing from the middle of `events`. */
  droppedEvents = 0;
  private readonly places: ReadonlyMap<string, number>;
  /** The columns: every output; every error; 1 while any explores; the gap with its sign turned. */
  private readonly firstError: number;
  private readonly columns: number;
  private readonly data: Float32Array;
  private ticksPerRow = 1;
  private ticks = 0;

  /** The arrays of `agents` are read again at each `observe`. */
  constructor(
    readonly agents: readonly Truth[],
    readonly outputs: number,
  ) {
    this.places = new Map(agents.map(({ id }, i) => [id, i]));
    this.firstError = agents.length * outputs;
    this.columns = this.firstError + agents.length * ERRORS.length + 2;
    const rows = Math.min(MAX_ROWS, Math.max(MIN_ROWS, 2 * Math.floor(BUDGET / this.columns / 2)));
    this.data = new Float32Array(rows * this.columns);
  }

  /** Call it once a tick. `gap` is the least between any two bodies. */
  observe(time: number, gap: number): void {
    if (this.times.length * this.ticksPerRow === this.ticks++) this.beginRow(time);
    this.agents.forEach(({ output, hullPoint }, i) => {
      if (hullPoint) this.raise(this.errorColumn(i, 'containment'), distance(output, hullPoint));
    });
    if (gap < Infinity) this.raise(this.columns - 1, -gap);
  }

  /** The belief and the truth must be of one instant. */
  believe(belief: Belief, { id, output, hullPoint }: Truth): void {
    const i = this.places.get(id);
    if (i === undefined || !hullPoint || this.times.length === 0) return;
    const { located, estimate, target, learning } = belief;
    if (learning.status === 'exploring') this.raise(this.columns - 2, 1);
    if (located) this.raise(this.errorColumn(i, 'stateObserver'), distance(estimate, output));
    this.raise(this.errorColumn(i, 'hullObserver'), distance(target, hullPoint));
  }

  note({ time, id, level, message }: RunEvent): void {
    if (this.events.push({ time, id, level, message }) <= 2 * KEPT_EVENTS) return;
    this.events.splice(KEPT_EVENTS, 1);
    this.droppedEvents++;
  }

  output(id: string, axis: number): number[] {
    return this.column(this.places.get(id)! * this.outputs + axis);
  }

  error(id: string, kind: ErrorKind): number[] {
    return this.column(this.errorColumn(this.places.get(id)!, kind));
  }

  gaps(): number[] {
    return this.column(this.columns - 1).map((value) => -value);
  }

  /** From when to when any follower was exploring. */
  explorations(): [number, number][] {
    const spans: [number, number][] = [];
    this.column(this.columns - 2).forEach((flag, row, flags) => {
      if (flag !== 1) return;
      if (flags[row - 1] !== 1) spans.push([this.times[row], Infinity]);
      spans[spans.length - 1][1] = this.times[row + 1] ?? Infinity;
    });
    return spans;
  }

  private errorColumn(agent: number, kind: ErrorKind): number {
    return this.firstError + agent * ERRORS.length + ERRORS.indexOf(kind);
  }

  private column(column: number): number[] {
    return this.times.map((_, row) => this.data[row * this.columns + column]);
  }

  private raise(column: number, value: number): void {
    const at = (this.times.length - 1) * this.columns + column;
    this.data[at] = larger(this.data[at], value);
  }

  private beginRow(time: number): void {
    const { data, columns, times } = this;
    if (times.length * columns === data.length) this.halve();
    const start = (times.push(time) - 1) * columns;
    this.agents.forEach(({ output }, i) => data.set(output, start + i * this.outputs));
    data.fill(NaN, start + this.firstError, start + columns);
  }

  private halve(): void {
    const { data, columns, times } = this;
    for (let row = 0; row < times.length / 2; row++) {
      times[row] = times[2 * row];
      for (let column = 0; column < columns; column++) {
        const from = 2 * row * columns + column;
        data[row * columns + column] =
          column < this.firstError ? data[from] : larger(data[from], data[from + columns]);
      }
    }
    times.length /= 2;
    this.ticksPerRow *= 2;
  }
}

/** Unlike Math.max, it passes over NaN. */
export function larger(a: number, b: number): number {
  return b > a || Number.isNaN(a) ? b : a;
}

function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) ** 2;
  return Math.sqrt(squares);
}
