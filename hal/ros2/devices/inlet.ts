/** A device's subscriptions, and what is wrong with them. */
import type { Device, DeviceContext } from '../../device.js';
import { toSeconds, type Header, type Messages, type MessageType } from '../client/messages.js';
import { whyDeaf } from '../client/mismatch.js';
import type { Profile, Topics, Subscription } from '../client/topics.js';
import { StampClock } from './stamp-clock.js';

/** Seconds of silence after which the graph is asked why, and between two such questions. */
const QUIET = 1;
const RECHECK = 0.5;
/** Seconds of silence that `doctor` reports. A running node has the fleet's own limits instead. */
const SILENT = 3;

export interface Source {
  readonly address: string;
  readonly fault: string;
  close(): void;
}

/** Handles a message. It returns what is wrong with it, if anything, which stands until the next. */
export type Receiver<T extends MessageType> = (
  message: Messages[T],
  timeOf: (header: Header) => number,
) => string | void;

export class Inlet<T extends MessageType> implements Source {
  readonly address: string;
  private readonly subscription: Subscription;
  private heardAt = -Infinity;
  private checkedAt = -Infinity;
  private complaint = '';
  private diagnosis = '';

  constructor(
    private readonly node: Topics,
    private readonly context: Pick<DeviceContext, 'now' | 'passive'>,
    private readonly type: T,
    private readonly topic: string,
    receive: Receiver<T>,
    private readonly profile: Profile = 'sensor',
  ) {
    this.address = node.resolve(topic);
    const clock = new StampClock();
    const timeOf = (header: Header): number =>
      clock.toLocal(toSeconds(header.stamp), node.now(), this.heardAt);
    const note = (complaint: string | void): void => {
      this.complaint = complaint ? `${this.address}: ${complaint}` : '';
    };
    this.subscription = node.subscribe(
      type,
      topic,
      profile,
      (message) => {
        this.heardAt = context.now();
        note(receive(message, timeOf));
      },
      () => note(`a message is not ${type} as this distribution of ROS 2 defines it`),
    );
  }

  /** Why no message could arrive, as the graph shows it; empty if one could. */
  get deafness(): string {
    const now = this.context.now();
    if (now - this.heardAt < QUIET) return '';
    if (now - this.checkedAt >= RECHECK) {
      this.checkedAt = now;
      this.diagnosis = whyDeaf(this.node, this.topic, [this.type], this.profile);
    }
    return this.diagnosis;
  }

  get fault(): string {
    const silence = this.context.now() - this.heardAt;
    const watched = this.context.passive && ['sensor', 'newest'].includes(this.profile);
    const silent = silence === Infinity || (watched && silence > SILENT);
    return (
      this.deafness ||
      this.complaint ||
      (silent ? `${this.address} is silent: it has a publisher, but no message arrives` : '')
    );
  }

  close(): void {
    this.subscription.close();
  }
}

/**
 * A sensor that works while any of its sources does, since one absent peer must not stop a robot.
 * A passive one reports every source that fails. `helpers` are only closed with it.
 */
export function sensor(
  context: DeviceContext,
  sources: readonly Source[],
  helpers: readonly Subscription[] = [],
): Device {
  return {
    address: sources.map((source) => source.address).join(', '),
    get fault() {
      if (!context.passive && sources.some((source) => !source.fault)) return '';
      return sources.flatMap((source) => source.fault || []).join('; ');
    },
    close() {
      for (const each of [...sources, ...helpers]) each.close();
      return Promise.resolve();
    },
  };
}
