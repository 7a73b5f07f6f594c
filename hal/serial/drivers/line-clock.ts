/** The clock of a device that speaks the line protocol, as its stamps and its pongs show it. */
import { ClockFit } from '../../time/clock-fit.js';
import { ClockOffset } from '../../time/clock-offset.js';
import { encodeLine, fromStamp, toStamp } from '../wire/line.js';

/** Ping numbers come round again only after any answer is long overdue. */
const PINGS = 1000;
/** Stands where the answer has its stamp, so that both take equally long on the wire. */
const PADDING = '0'.repeat(10);
/** Seconds. A stamp that far behind the newest means that the device has restarted. */
const RESTART = 1;

export class LineClock {
  private readonly offset = new ClockOffset();
  private readonly fit = new ClockFit();
  /** When each unanswered ping was sent. */
  private readonly sent = new Map<number, number>();
  private count = 0;
  private newest?: number;

  /** Whether a ping has been answered, so that commands can be stamped. */
  get synchronised(): boolean {
    return Number.isFinite(this.offset.roundTrip);
  }

  /** A line to write at once. The clock is read last, or making the line would count as the way there. */
  ping(clock: { now(): number }): Buffer {
    const number = this.count++ % PINGS;
    const line = encodeLine('PING', [PADDING, number]);
    this.sent.set(number, clock.now());
    return line;
  }

  pong(stamp: number, number: number, now: number): void {
    const sent = this.sent.get(number);
    this.sent.delete(number);
    if (sent === undefined) return;
    const remote = this.unwrap(stamp);
    this.offset.exchange(sent, remote, now);
    this.fit.exchange(sent, remote, now);
  }

  /** The local time of a stamp that has just arrived. */
  toLocal(stamp: number, now: number): number {
    const remote = this.unwrap(stamp);
    this.offset.oneWay(remote, now);
    return Math.min(now, remote - this.offsetAt(now));
  }

  toStamp(local: number): number {
    return toStamp(local + this.offsetAt(local));
  }

  private offsetAt(local: number): number {
    return this.fit.offsetAt(local) ?? this.offset.offset;
  }

  private unwrap(stamp: number): number {
    const newest = this.newest ?? stamp / 1e6;
    const remote = fromStamp(stamp, newest);
    const restarted = remote < newest - RESTART;
    if (restarted) for (const clock of [this.offset, this.fit]) clock.reset();
    this.newest = restarted ? remote : Math.max(newest, remote);
    return remote;
  }
}
