import { INSTANT } from '../../controller/tick/stepper.js';
import type { Clock, Inbox } from '../../hal/ports.js';

/** A queue of reused readings, each of which comes out some time after it was taken. */
export class DelayLine<T extends { time: number }> implements Inbox<T> {
  private readonly slots: { readonly item: T; due: number }[] = [];
  private first = 0;
  private count = 0;

  constructor(
    private readonly create: () => T,
    private readonly clock: Clock,
  ) {}

  /** A new last item, stamped now, for the caller to fill in. */
  add(delay = 0): T {
    const { slots } = this;
    if (this.count === slots.length) {
      slots.splice(this.first, 0, { item: this.create(), due: 0 });
      this.first = (this.first + 1) % slots.length;
    }
    const slot = slots[(this.first + this.count++) % slots.length];
    slot.item.time = this.clock.now;
    slot.due = this.clock.now + delay;
    return slot.item;
  }

  take(): T | undefined {
    if (this.count === 0) return undefined;
    const { item, due } = this.slots[this.first];
    if (due > this.clock.now + INSTANT) return undefined;
    this.first = (this.first + 1) % this.slots.length;
    this.count--;
    return item;
  }
}
