/** Plays a bag to devices, as a ROS 2 node would give them its messages. */
import common from '@foxglove/rosmsg-msgs-common';
import { MessageReader } from '@foxglove/rosmsg2-serialization';
import { toSeconds } from '../../hal/ros2/client/messages.js';
import { RELIABLE, TRANSIENT_LOCAL, type RclEndpoint } from '../../hal/ros2/client/rclnodejs.js';
import type { Topics } from '../../hal/ros2/client/topics.js';
import { RecordingError } from '../recording/format.js';
import type { Bag } from './bag.js';
import { unpackMessage } from './unpack.js';

/** Seconds: how far a message may be out of order, and the longest silence that is played through. */
const MAX_DISORDER = 1;
const MAX_GAP = 600;
const CLOCK = '/clock';

type Definition = ConstructorParameters<typeof MessageReader>[0][number];
/** Later distributions have only added to the ends of the messages that devices take. */
const DEFINITIONS: Readonly<Record<string, Definition>> = common.ros2humble;

export class BagPlayer {
  /** Seconds since the first message that anyone took. */
  time = 0;
  /** Messages passed over. */
  readonly skipped = { garbled: 0, disordered: 0 };
  private readonly receivers = new Map<string, Set<(message: never) => void>>();
  /** The ROS time of that message. */
  origin?: number;
  /** What /clock said last, if time is taken from it. */
  private simTime?: number;

  constructor(
    private readonly bag: Bag,
    private readonly useSimTime: boolean,
  ) {}

  /** What a node in that namespace would have heard. All that it publishes goes nowhere. */
  node(namespace: string): Topics {
    const root = namespace.replace(/\/$/, '');
    const resolve = (topic: string): string =>
      topic.startsWith('/') ? topic : `${root}/${topic.replace(/^~/, 'corral')}`;
    return {
      namespace,
      resolve,
      now: () => (this.origin ?? 0) + this.time,
      publishers: (topic) => this.publishers(resolve(topic)),
      subscribe: (type, topic, _, receive) => this.subscribe(type, resolve(topic), receive),
      advertise: () => ({ listeners: 0, send() {}, flush() {}, close() {} }),
    };
  }

  /** Yields each time that it has handed over a message. */
  *play(): Generator<void, void> {
    const { bag, receivers, skipped } = this;
    const clocked = this.useSimTime && bag.topics.get(CLOCK) === 'rosgraph_msgs/msg/Clock';
    if (clocked) {
      this.node('/').subscribe('rosgraph_msgs/msg/Clock', CLOCK, 'sensor', ({ clock }) => {
        this.simTime = toSeconds(clock);
      });
    }
    const readers = new Map(
      [...receivers.keys()].map((topic) => [topic, readerOf(bag.topics.get(topic)!)]),
    );
    for (const { topic, time, data } of bag.messages(new Set(receivers.keys()))) {
      let message: never;
      try {
        message = readers.get(topic)!.readMessage(unpackMessage(data));
      } catch {
        skipped.garbled++;
        continue;
      }
      const instant = clocked ? this.simTime : Number(time) / 1e9;
      if (instant !== undefined && !this.advance(instant) && topic !== CLOCK) {
        skipped.disordered++;
        continue;
      }
      for (const receive of receivers.get(topic)!) receive(message);
      yield;
    }
  }

  /** Says whether that instant is still to come, or only just past. */
  private advance(instant: number): boolean {
    const step = instant - (this.origin ??= instant) - this.time;
    if (step > MAX_GAP) {
      throw new RecordingError(
        `${this.bag.path} jumps ${step.toFixed(0)} s ahead, ${this.time.toFixed(1)} s in: its clock was set, or it is damaged, or it is two runs. Replay each part alone.`,
      );
    }
    this.time += Math.max(0, step);
    return step > -MAX_DISORDER;
  }

  private subscribe(
    type: string,
    topic: string,
    receive: (message: never) => void,
  ): { close(): void } {
    if (this.bag.topics.get(topic) !== type || !definitionOf(type)) return { close() {} };
    const receivers = this.receivers.get(topic) ?? new Set();
    this.receivers.set(topic, receivers.add(receive));
    return { close: () => void receivers.delete(receive) };
  }

  /** A bag gives every message to whoever asks, so its QoS is the one that suits all. */
  private publishers(topic: string): RclEndpoint[] {
    const type = this.bag.topics.get(topic);
    if (type === undefined) return [];
    const qos = { reliability: RELIABLE, durability: TRANSIENT_LOCAL, liveliness: 0 };
    const qos_profile = { ...qos, deadline: { seconds: 0n } };
    return [{ node_name: 'bag', node_namespace: '/', topic_type: type, qos_profile }];
  }
}

function definitionOf(type: string): Definition | undefined {
  return DEFINITIONS[type.replace('/msg/', '/')];
}

/** The first definition is the message's own. */
function readerOf(type: string): MessageReader {
  return new MessageReader([definitionOf(type)!, ...Object.values(DEFINITIONS)]);
}
