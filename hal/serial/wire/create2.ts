/** The iRobot Create 2's Open Interface. Numbers are big-endian. */
import { byteSum, FrameScanner, type Parser } from './framing.js';

export const OPCODE = { start: 128, safe: 131, driveDirect: 145, stream: 148, stop: 173 } as const;

export const PACKET = {
  bumpsAndDrops: 7,
  cliffs: [9, 10, 11, 12],
  chargers: 34,
  mode: 35,
  leftCounts: 43,
  rightCounts: 44,
} as const;

/** The bits of `bumpsAndDrops`, left and right together. */
export const BUMPS = 0b0011;
export const WHEEL_DROPS = 0b1100;

export const OI_MODE = { off: 0, passive: 1, safe: 2 } as const;
export const STREAM_HEADER = 19;
/** Millimetres a second. */
export const MAX_WHEEL_SPEED = 500;

const TWO_BYTES = new Set([
  19, 20, 22, 23, 25, 26, 27, 28, 29, 30, 31, 33, 39, 40, 41, 42, 43, 44, 46, 47, 48, 49, 50, 51,
  54, 55, 56, 57,
]);

/** The bytes of data in a sensor packet; 0 if there is no such packet. */
export function packetSize(id: number): number {
  if (id < 7 || id > 58) return 0;
  return TWO_BYTES.has(id) ? 2 : 1;
}

/** Wheel speeds in whole millimetres a second. The right wheel goes first on the wire. */
export function driveDirect(left: number, right: number): Buffer {
  const bytes = Buffer.from([OPCODE.driveDirect, 0, 0, 0, 0]);
  bytes.writeInt16BE(right, 1);
  bytes.writeInt16BE(left, 3);
  return bytes;
}

/** Each frame of a sensor stream, as a map of packet id to unsigned value. */
export function createStreamParser(): Parser<Map<number, number>> {
  return new FrameScanner({
    header: STREAM_HEADER,
    maxLength: 258,
    measure(start) {
      if (start.length < 2) return 2;
      // Checking ids as they come keeps a stray 19 from holding up the frames behind it.
      const end = 2 + start[1];
      let at = 2;
      while (at < Math.min(end, start.length)) {
        const size = packetSize(start[at]);
        if (size === 0) return 0;
        at += 1 + size;
      }
      return start[1] === 0 || at > end ? 0 : end + 1;
    },
    decode(frame) {
      // Unlike the Create 1 manual's example, the Create 2 counts the header in its checksum.
      if (byteSum(frame) !== 0) return undefined;
      const packets = new Map<number, number>();
      for (let at = 2; at < frame.length - 1; at += 1 + packetSize(frame[at])) {
        packets.set(frame[at], frame.readUIntBE(at + 1, packetSize(frame[at])));
      }
      return packets;
    },
  });
}
