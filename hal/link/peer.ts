import type { Broadcast } from '../ports.js';
import { ClockOffset } from '../time/clock-offset.js';
import { readBroadcast, type WireBroadcast } from './wire.js';

/** A message that took longer than this many seconds to come is dropped. */
export const MAX_MESSAGE_AGE = 1;
/** For how many seconds of its silence a peer's present life shuts out its earlier ones. */
const BOOT_HOLD = 0.5;
const KEPT_BOOTS = 4;
/** Loss is averaged over about this many seconds. */
const LOSS_WINDOW = 5;

/** What one agent knows of another's messages: which life they are from, their order and clock. */
export class Peer {
  readonly clock = new ClockOffset();
  boot = '';
  /** When the last broadcast was accepted, on the local clock. */
  heardAt = -Infinity;
  received = 0;
  private readonly retired: string[] = [];
  private seq = -1;
  private delivery = 1;
  private readonly keep: number;

  constructor(
    /** The newest broadcast, with its time on the local clock. */
    readonly latest: Broadcast,
    private readonly rate: number,
    private readonly onRestart?: () => void,
  ) {
    this.keep = Math.exp(-1 / (LOSS_WINDOW * rate));
  }

  /** Takes the message as `latest`, unless it is a duplicate, overtaken or stale. */
  accept(message: WireBroadcast, now: number): boolean {
    if (message.boot !== this.boot) {
      if (this.retired.includes(message.boot) && now - this.heardAt < BOOT_HOLD) return false;
      if (this.retired.push(this.boot) > KEPT_BOOTS) this.retired.shift();
      this.boot = message.boot;
      this.seq = message.seq - 1;
      this.clock.reset();
      this.onRestart?.();
    }
    if (message.seq <= this.seq) return false;
    this.clock.oneWay(message.sent, now);
    if (now - this.clock.toLocal(message.sent) > MAX_MESSAGE_AGE) return false;

    this.delivery = this.delivery * this.keep ** (message.seq - this.seq) + (1 - this.keep);
    this.seq = message.seq;
    this.heardAt = now;
    this.received++;
    readBroadcast(this.latest, message);
    this.latest.time = this.clock.toLocal(message.time);
    return true;
  }

  /** The share of recent broadcasts that were lost, counting those that are overdue. */
  loss(now: number): number {
    const overdue = Math.max(0, (now - this.heardAt) * this.rate - 2);
    return Math.max(0, 1 - this.delivery * this.keep ** overdue);
  }
}
