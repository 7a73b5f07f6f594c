import { readFileSync } from 'node:fs';
import { McapIndexedReader } from '@mcap/core';
import { decompress } from 'fzstd';

/** Another implementation than the one that compressed. */
export const decompressHandlers = { zstd: (bytes: Uint8Array) => decompress(bytes) };

/** Opens a file by its index, as a viewer does, with the MCAP project's own reader. */
export async function openIndexed(path: string) {
  const bytes = readFileSync(path);
  const reader = await McapIndexedReader.Initialize({
    decompressHandlers,
    readable: {
      size: async () => BigInt(bytes.length),
      read: async (at, size) => bytes.subarray(Number(at), Number(at + size)),
    },
  });
  async function messages(options = {}) {
    const all = [];
    for await (const { channelId, data } of reader.readMessages({
      validateCrcs: true,
      ...options,
    })) {
      all.push({ channel: reader.channelsById.get(channelId), body: parse(data) });
    }
    return all;
  }
  const bodies = async (topic: string) =>
    (await messages({ topics: [topic] })).map(({ body }) => body);
  return { reader, messages, bodies };
}

export const parse = (data: Uint8Array) => JSON.parse(Buffer.from(data).toString());
