/** rosbag2's own compression, with Zstandard: of each file whole, or of each message. */
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { Decompress } from 'fzstd';
import { RecordingError } from '../recording/format.js';
import { decompress } from '../recording/zstd.js';

export const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
/** Far above any message that a device takes. */
const MAX_MESSAGE_BYTES = 16 << 20;
const BLOCK_BYTES = 64 << 10;
/** Bags shrink 3 to 50 times, and rosbag2 compresses with a window of 0.5 MB. */
const MAX_RATIO = 1000;
const MAX_WINDOW_BYTES = 32 << 20;

/** A copy in a buffer of its own, so that a false length in it cannot reach other data. */
export function unpackMessage(data: Uint8Array): Uint8Array {
  const packed = ZSTD_MAGIC.every((byte, i) => data[i] === byte);
  return new Uint8Array(packed ? decompress(data, MAX_MESSAGE_BYTES) : data);
}

/** In constant memory. Says whether it got to the end; `to` then holds what came before. */
export function unpackFile(from: string, to: string): boolean {
  const [source, target] = [openSync(from, 'r'), openSync(to, 'w')];
  try {
    let room = MAX_RATIO * fstatSync(source).size + MAX_MESSAGE_BYTES;
    const stream = new Decompress((bytes) => {
      room -= bytes.length;
      if (room < 0) throw new RecordingError(`${from} unpacks to more than a bag could.`);
      writeFileSync(target, bytes);
    });
    for (let first = true; ; first = false) {
      const block = Buffer.alloc(BLOCK_BYTES);
      const size = readSync(source, block);
      if (first && windowOf(block) > MAX_WINDOW_BYTES) {
        throw new RecordingError(`${from} takes too much memory to unpack. Use \`zstd -d\` first.`);
      }
      stream.push(block.subarray(0, size), size === 0);
      if (size === 0) return true;
    }
  } catch (error) {
    if (error instanceof RecordingError) throw error;
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall) throw new RecordingError(`Cannot unpack ${from} into ${to}: ${message}`);
    return false;
  } finally {
    closeSync(source);
    closeSync(target);
  }
}

/** The bytes that a frame's header asks its reader to keep (RFC 8878, section 3.1.1.1). */
function windowOf(frame: Buffer): number {
  const flags = frame[4];
  const singleSegment = flags & 0x20;
  if (!singleSegment) return 2 ** (10 + (frame[5] >> 3)) * (1 + (frame[5] & 7) / 8);
  const at = 5 + [0, 1, 2, 4][flags & 3];
  const length = 1 << (flags >> 6);
  return length === 8 ? Number(frame.readBigUInt64LE(at)) : frame.readUIntLE(at, length);
}
