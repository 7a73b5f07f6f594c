/** What rosbag2's two kinds of file have in common. */
import type { Ending } from '../recording/mcap-records.js';

export interface StoredMessage {
  readonly topic: string;
  /** When the recorder took it, in nanoseconds. */
  readonly time: bigint;
  readonly data: Uint8Array;
}

export interface Storage {
  /** The type of each topic, such as `sensor_msgs/msg/Range`. */
  readonly topics: ReadonlyMap<string, string>;
  /** Those of the `wanted` topics, as far as the file is whole. Returns how it ended. */
  messages(wanted: ReadonlySet<string>): Generator<StoredMessage, Ending>;
}
