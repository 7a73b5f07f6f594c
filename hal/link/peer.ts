import type { Broadcast } from '../ports.js';
import { ClockOffset } from '../time/clock-offset.js';
import { readBroadcast, type WireBroadcast } from './wire.js';

/** A message that took longer than this many seconds to come is dropped. */
const MAX_MESSAGE_AGE = 1;
/** Until a peer has been silent for this many seconds, no earlier life or leap of its clock counts. */
const HOLD = 0.5;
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
  /** Its earlier lives, each with the last `seq` that was taken from it. */
  private readonly retired = new Map<string, number>();
  private seq = -1;
  private sent = -Infinity;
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
    const { boot, seq, sent } = message;
    const talking = now - this.heardAt < HOLD;
    if (boot !== this.boot) {
      const last = this.retired.get(boot);
      if (last !== undefined && (talking || seq <= last)) return false;
      this.restart(message);
    } else if (talking && this.clock.toLocal(sent) - now > MAX_MESSAGE_AGE) return false;
    // Either shows a message to be newer, so one wrong number cannot shut out all that follow.
    if (seq <= this.seq && sent <= this.sent) return false;
    this.clock.oneWay(sent, now);
    if (now - this.clock.toLocal(sent) > MAX_MESSAGE_AGE) return false;

    this.delivery = this.delivery * this.keep ** Math.max(1, seq - this.seq) + (1 - this.keep);
    this.seq = seq;
    this.sent = sent;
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

  private restart({ boot, seq }: WireBroadcast): void {
    const { retired } = this;
    retired.set(this.boot, this.seq).delete(boot);
    if (retired.size > KEPT_BOOTS) retired.delete([...retired.keys()][0]);
    this.boot = boot;
    this.seq = seq - 1;
    this.clock.reset();
    this.onRestart?.();
  }
}
