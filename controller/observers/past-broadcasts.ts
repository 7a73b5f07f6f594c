import { createBroadcast, type Broadcast } from '../../hal/ports.js';
import { copyBroadcast } from '../broadcast.js';

/** Broadcasts that are kept of one neighbour, at most. */
const KEPT = 128;

/**
 * A neighbour's broadcasts that are newer than the readings of it so far. A late reading is matched
 * with what the neighbour said at the time, which extrapolating backwards would only approximate.
 */
export class PastBroadcasts {
  private readonly ring: Broadcast[] = [];
  private first = 0;
  private count = 0;

  /** The one nearest to `time`, which must not go back from call to call. `last` is the newest. */
  nearest(last: Broadcast, time: number): Broadcast {
    if (this.count < KEPT && (this.count === 0 || last.time > this.at(this.count - 1).time)) {
      const slot = (this.first + this.count++) % KEPT;
      this.ring[slot] ??= createBroadcast(last.id, last.eta.length, last.output.length);
      copyBroadcast(this.ring[slot], last);
    }
    while (this.count > 1 && this.at(1).time - time < time - this.at(0).time) {
      this.first = (this.first + 1) % KEPT;
      this.count--;
    }
    const kept = this.at(0);
    return Math.abs(kept.time - time) < last.time - time ? kept : last;
  }

  private at(index: number): Broadcast {
    return this.ring[(this.first + index) % KEPT];
  }
}
