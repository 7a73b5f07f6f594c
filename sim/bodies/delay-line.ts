import { INSTANT } from '../../controller/tick/stepper.js';
import type { Clock, Inbox } from '../../hal/ports.js';

/** A queue of reused items, each of which comes out a fixed time after its own. */
export class DelayLine<T extends { time: number }> implements Inbox<T> {
  private readonly items: T[] = [];
  private first = 0;
  private count = 0;

  constructor(
    private readonly create: () => T,
    private readonly clock: Clock,
    private readonly delay = 0,
  ) {}

  /** A new last item, stamped now, for the caller to fill in. */
  add(): T {
    const { items } = this;
    if (this.count === items.length) {
      items.splice(this.first, 0, this.create());
      this.first = (this.first + 1) % items.length;
    }
    const item = items[(this.first + this.count++) % items.length];
    item.time = this.clock.now;
    return item;
  }

  take(): T | undefined {
    if (this.count === 0) return undefined;
    const item = this.items[this.first];
    if (item.time + this.delay > this.clock.now + INSTANT) return undefined;
    this.first = (this.first + 1) % this.items.length;
    this.count--;
    return item;
  }
}
