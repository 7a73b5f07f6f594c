/** A command as each kind of base takes it. The node and its guard both send these. */
import { toTime } from '../client/messages.js';
import type { RosNode } from '../client/node.js';

export const TWIST = 'geometry_msgs/msg/Twist';
export const TWIST_STAMPED = 'geometry_msgs/msg/TwistStamped';
export const ARRAY = 'std_msgs/msg/Float64MultiArray';
export type CommandType = typeof TWIST | typeof TWIST_STAMPED | typeof ARRAY;

/** What bases take in the distribution that is sourced. Their names are in the alphabet's order. */
export const usualTwist = (): CommandType =>
  (process.env.ROS_DISTRO ?? '') >= 'jazzy' ? TWIST_STAMPED : TWIST;

/** The time of a timed array that is to be applied on arrival. */
export const AT_ONCE = 0;

export interface CommandFormat {
  readonly type: CommandType;
  /** The full name. */
  readonly topic: string;
  readonly frame: string;
  readonly inputs: number;
  /** Whether an array starts with the time at which to apply it. */
  readonly timed: boolean;
}

export interface Commander {
  readonly format: CommandFormat;
  readonly listeners: number;
  send(values: ArrayLike<number>, time: number): void;
  stop(): void;
  /** Gives the last command a moment to be acknowledged, as it is lost with the publisher. */
  close(): void;
}

export function createCommander(
  node: RosNode,
  format: CommandFormat,
  topic = format.topic,
): Commander {
  const outlet = node.advertise(format.type, topic, 'command');
  const send = (values: ArrayLike<number>, time: number): void => {
    if (format.type === ARRAY) {
      outlet.send({ data: [...(format.timed ? [time] : []), ...Array.from(values)] });
      return;
    }
    const twist = { linear: { x: values[0], y: values[1] }, angular: { z: values[2] } };
    const header = { stamp: toTime(node.now()), frame_id: format.frame };
    outlet.send(format.type === TWIST ? twist : { header, twist });
  };
  return {
    format,
    get listeners() {
      return outlet.listeners;
    },
    send,
    stop: () => send(new Float64Array(format.inputs), AT_ONCE),
    close() {
      outlet.flush(0.2);
      outlet.close();
    },
  };
}
