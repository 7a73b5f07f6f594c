import lz4 from '@foxglove/wasm-lz4';
import { mcapRecords, type Decompressors } from '../recording/mcap-records.js';
import { decompress } from '../recording/zstd.js';
import type { Storage } from './storage.js';

await lz4.isLoaded;
const DECOMPRESSORS: Decompressors = { zstd: decompress, lz4 };

/** It reads the file and not its index, which a recorder that was killed has not written. */
export function mcapStorage(path: string): Storage {
  const types = new Map<number, string>();
  const topics = new Map<string, string>();
  const channels = new Map<number, string>();
  for (const record of mcapRecords(path, DECOMPRESSORS)) {
    if (record.type === 'Schema') types.set(record.id, record.name);
    if (record.type !== 'Channel' || record.messageEncoding !== 'cdr') continue;
    topics.set(record.topic, types.get(record.schemaId) ?? '');
    channels.set(record.id, record.topic);
  }
  return {
    topics,
    *messages(wanted) {
      const records = mcapRecords(path, DECOMPRESSORS);
      try {
        for (;;) {
          const { done, value: record } = records.next();
          if (done) return record;
          if (record.type !== 'Message') continue;
          const topic = channels.get(record.channelId) ?? '';
          if (wanted.has(topic)) yield { topic, time: record.logTime, data: record.data };
        }
      } finally {
        records.return('cut');
      }
    },
  };
}
