/** All that a device needs of ROS 2. A live node offers it, and so can a bag, with no ROS installed. */
import type { Draft, Messages, MessageType } from './messages.js';
import { BEST_EFFORT, RELIABLE, TRANSIENT_LOCAL, VOLATILE, type RclEndpoint } from './rclnodejs.js';

/** Depth, reliability and durability. */
export const PROFILES = {
  /** Hears reliable and best-effort publishers alike. Deep enough for the bursts of /tf. */
  sensor: [50, BEST_EFFORT, VOLATILE],
  /** As `sensor`, where only the newest message counts, and a queue would only make it late. */
  newest: [1, BEST_EFFORT, VOLATILE],
  /** Reaches both kinds of subscriber, and never resends a command that has been replaced. */
  command: [1, RELIABLE, VOLATILE],
  reliable: [100, RELIABLE, VOLATILE],
  latched: [100, RELIABLE, TRANSIENT_LOCAL],
  /** Gives whoever joins the last message alone. */
  retained: [1, RELIABLE, TRANSIENT_LOCAL],
} as const;
export type Profile = keyof typeof PROFILES;

export interface Outlet<T extends MessageType> {
  /** How many subscribers can hear it. */
  readonly listeners: number;
  send(message: Draft<Messages[T]>): void;
  /** Waits up to that many seconds for reliable subscribers to have what was sent. */
  flush(seconds: number): void;
  close(): void;
}

export interface Subscription {
  close(): void;
}

export interface Topics {
  readonly namespace: string;
  /** The ROS domain, for messages; ROS_DOMAIN_ID unless given. */
  readonly domain?: number;
  /** ROS time, in seconds. */
  now(): number;
  /** A topic's full name. */
  resolve(topic: string): string;
  publishers(topic: string): RclEndpoint[];
  /** `garbled` hears of a message that does not decode, as one from another distribution may not. */
  subscribe<T extends MessageType>(
    type: T,
    topic: string,
    profile: Profile,
    receive: (message: Messages[T]) => void,
    garbled?: () => void,
  ): Subscription;
  advertise<T extends MessageType>(type: T, topic: string, profile: Profile): Outlet<T>;
  /** Calls a std_srvs/Empty service if it is there, and does not wait for the answer. */
  request?(service: string): void;
  /** Offers one. */
  respond?(service: string, act: () => void): void;
}
