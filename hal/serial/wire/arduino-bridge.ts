/** The replies of ros_arduino_bridge. Each has a shape of its own, so none needs its request. */
import { textParser, type Parser } from './framing.js';

export type BridgeReply =
  | { type: 'counts'; left: number; right: number }
  | { type: 'baud'; rate: number }
  | { type: 'ok' }
  | { type: 'invalid' };

function decode(line: string): BridgeReply | undefined {
  if (line === 'OK\r\n') return { type: 'ok' };
  if (line === 'Invalid Command\r\n') return { type: 'invalid' };
  const [, first, second] = /^(-?\d{1,10})(?: (-?\d{1,10}))?\r\n$/.exec(line) ?? [];
  if (second) return { type: 'counts', left: Number(first), right: Number(second) };
  return first ? { type: 'baud', rate: Number(first) } : undefined;
}

export function bridgeParser(): Parser<BridgeReply> {
  return textParser('\n', 64, decode);
}
