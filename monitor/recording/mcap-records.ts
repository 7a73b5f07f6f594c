/** Reads any MCAP file from its start, in constant memory, as far as it is whole. */
import { closeSync, openSync, readSync } from 'node:fs';
import { MCAP_MAGIC, McapStreamReader, type TypedMcapRecord } from '@mcap/core';
import { RecordingError } from './format.js';
import { decompress } from './zstd.js';

const BLOCK_BYTES = 256 << 10;
/** A damaged length would otherwise draw in the rest of the file, or ask for all the memory. */
export const MAX_RECORD_BYTES = 128 << 20;

export type Ending = 'complete' | 'cut' | 'damaged';
export type Decompressors = Readonly<Record<string, typeof decompress>>;

export function startsWith(path: string, magic: readonly number[] | string): boolean {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const start = Buffer.alloc(magic.length);
    readSync(fd, start, { position: 0 });
    return start.equals(Buffer.from(magic));
  } catch {
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Whether a file starts as MCAP does. False for one that cannot be read. */
export function isMcap(path: string): boolean {
  return startsWith(path, MCAP_MAGIC);
}

/** The records of the data section, with chunks unpacked. Returns how that section ended. */
export function* mcapRecords(
  path: string,
  decompressors: Decompressors = { zstd: decompress },
): Generator<TypedMcapRecord, Ending> {
  const reader = new McapStreamReader({ decompressHandlers: bounded(decompressors) });
  const block = Buffer.alloc(BLOCK_BYTES);
  const fd = unlessUnreadable(path, () => openSync(path, 'r'));
  try {
    for (;;) {
      let record: TypedMcapRecord | undefined;
      try {
        record = reader.nextRecord();
      } catch {
        return 'damaged';
      }
      if (record?.type === 'DataEnd') return 'complete';
      if (record) {
        yield record;
        continue;
      }
      if (reader.done() || reader.bytesRemaining() > MAX_RECORD_BYTES) return 'damaged';
      const size = unlessUnreadable(path, () => readSync(fd, block));
      if (size === 0) return 'cut';
      reader.append(block.subarray(0, size));
    }
  } finally {
    closeSync(fd);
  }
}

function bounded(
  decompressors: Decompressors,
): Record<string, (bytes: Uint8Array, size: bigint) => Uint8Array> {
  return Object.fromEntries(
    Object.entries(decompressors).map(([name, unpack]) => [
      name,
      (bytes: Uint8Array, size: bigint) => {
        if (size > MAX_RECORD_BYTES) throw new RangeError(`a chunk claims ${size} bytes`);
        return unpack(bytes, Number(size));
      },
    ]),
  );
}

export function unlessUnreadable<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new RecordingError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}
