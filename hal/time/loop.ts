import type { Health } from '../flat-state.js';
import type { Clock } from '../ports.js';

export interface LoopOptions {
  /** Ticks a second. */
  readonly rate: number;
  /** The monotonic clock, in seconds. */
  now(): number;
  /** How many of that clock's seconds pass in a real one; 1 unless given. */
  pace?(): number;
  /** Seconds by which ticks run before their time, for a base that schedules commands. */
  lead?(): number;
  /** `lateness` is the seconds since the tick should have begun. */
  tick(lateness: number): void;
}

/**
 * Ticks at the multiples of the period on the monotonic clock, so it cannot drift. After a delay it
 * skips every tick whose time has passed but the last. With a lead, those whose time is still to
 * come are all run: their commands will be punctual.
 */
export class Loop implements Clock {
  now = NaN;
  private index = NaN;
  private timer: NodeJS.Timeout | undefined;
  private running = false;
  private lateness = 0;
  private duration = 0;
  private missed = 0;

  constructor(private readonly options: LoopOptions) {
    this.now = Math.floor(options.now() * options.rate) / options.rate;
  }

  start(): void {
    this.running = true;
    this.index = Math.floor(this.options.now() * this.options.rate) + this.ahead();
    this.arm();
  }

  stop(): void {
    this.running = false;
    clearTimeout(this.timer);
  }

  /** The worst timings since the last call. */
  report(): Omit<Health, 'linkLoss'> {
    const { lateness, duration, missed } = this;
    this.lateness = this.duration = 0;
    return { loopLateness: lateness, loopDuration: duration, missedTicks: missed };
  }

  private ahead(): number {
    return Math.ceil((this.options.lead?.() ?? 0) * this.options.rate - 1e-9);
  }

  private arm(): void {
    const due = (this.index + 1 - this.ahead()) / this.options.rate;
    const wait = (due - this.options.now()) / (this.options.pace?.() ?? 1);
    this.timer = setTimeout(this.woken, Math.max(0, Math.ceil(wait * 1000)));
  }

  /** Timers fire before sockets are read; waiting one turn lets the tick see all that has come. */
  private readonly woken = (): void => void setImmediate(this.run);

  private readonly run = (): void => {
    const { options } = this;
    const ahead = this.ahead();
    const present = Math.floor(options.now() * options.rate);
    const first = Math.max(this.index + 1, present + Math.min(ahead, 1));
    this.missed += first - this.index - 1;
    let due = (this.index + 1 - ahead) / options.rate;
    for (let index = first; index <= present + ahead && this.running; index++) {
      const began = options.now();
      this.index = index;
      this.now = index / options.rate;
      this.lateness = Math.max(this.lateness, began - due);
      options.tick(began - due);
      this.duration = Math.max(this.duration, options.now() - began);
      due = (index + 1 - ahead) / options.rate;
    }
    if (this.running) this.arm();
  };
}
