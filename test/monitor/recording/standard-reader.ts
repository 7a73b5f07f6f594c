import { readFileSync } from 'node:fs';
import { McapIndexedReader, McapStreamReader } from '@mcap/core';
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

/** The bodies of the whole messages in a file, or in the start of one. */
export function streamed(bytes: Uint8Array) {
  const reader = new McapStreamReader({ decompressHandlers });
  reader.append(bytes);
  const bodies = [];
  for (let record; (record = reader.nextRecord());)
    if (record.type === 'Message') bodies.push(parse(record.data));
  return bodies;
}

export const parse = (data: Uint8Array) => JSON.parse(Buffer.from(data).toString());
