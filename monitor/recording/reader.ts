/** Reads a recording from its start, in constant memory, as far as it is whole. */
import { closeSync, openSync, readSync } from 'node:fs';
import { MCAP_MAGIC, McapStreamReader, type TypedMcapRecord } from '@mcap/core';
import { restoreNonFinite } from './exact-json.js';
import {
  CHANNELS,
  FLEET_ATTACHMENT,
  FORMAT_VERSION,
  METADATA_NAME,
  RecordingError,
  type ChannelName,
  type Message,
  type RecordingHeader,
} from './format.js';

const BLOCK_BYTES = 256 << 10;
/** Far above any record of ours. A damaged length would otherwise draw in the rest of the file. */
const MAX_RECORD_BYTES = 128 << 20;

export interface Entry {
  readonly agent: string;
  readonly channel: ChannelName;
  readonly logTime: bigint;
  readonly data: Uint8Array;
}

/** Whether a file starts as MCAP does. False for one that cannot be read. */
export function isMcap(path: string): boolean {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const start = Buffer.alloc(MCAP_MAGIC.length);
    readSync(fd, start, { position: 0 });
    return start.equals(Buffer.from(MCAP_MAGIC));
  } catch {
    return false;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export class Recording {
  readonly header: RecordingHeader;
  /** How the last pass over `entries` ended. */
  ending: 'complete' | 'cut' | 'damaged' = 'complete';

  constructor(readonly path: string) {
    this.header = this.readHeader();
  }

  /** The messages in the order in which they were written. Channels of other tools are passed over. */
  *entries(): Generator<Entry, void> {
    const channels = new Map<number, { agent: string; channel: ChannelName }>();
    for (const record of this.records()) {
      if (record.type === 'Channel') {
        const [, agent, name] = /^\/(.+)\/([a-z]+)$/s.exec(record.topic) ?? [];
        if (name && Object.hasOwn(CHANNELS, name)) {
          channels.set(record.id, { agent, channel: name as ChannelName });
        }
      } else if (record.type === 'Message') {
        const source = channels.get(record.channelId);
        if (source) yield { ...source, logTime: record.logTime, data: record.data };
      }
    }
  }

  decode<C extends ChannelName>(channel: C, entry: Entry): Message<C> {
    try {
      const message = CHANNELS[channel].parse(JSON.parse(new TextDecoder().decode(entry.data)));
      restoreNonFinite(message);
      return message as Message<C>;
    } catch (cause) {
      const topic = `/${entry.agent}/${channel}`;
      throw new RecordingError(`${this.path}: a message on ${topic} does not fit its schema.`, {
        cause,
      });
    }
  }

  private readHeader(): RecordingHeader {
    let metadata: Map<string, string> | undefined;
    for (const record of this.records()) {
      if (record.type === 'Metadata' && record.name === METADATA_NAME) {
        metadata = record.metadata;
        const version = metadata.get('version');
        if (version !== `${FORMAT_VERSION}`) {
          throw new RecordingError(
            `${this.path} is a recording of format version ${version}, and this release reads version ${FORMAT_VERSION}. Update Corral.`,
          );
        }
      } else if (metadata && record.type === 'Attachment' && record.name === FLEET_ATTACHMENT) {
        return {
          origin: metadata.get('origin') ?? '',
          platform: metadata.get('platform') ?? '',
          fleetPath: metadata.get('fleetPath') ?? '',
          fleetText: new TextDecoder().decode(record.data),
        };
      }
    }
    throw new RecordingError(
      !isMcap(this.path)
        ? `${this.path} is not an MCAP file. Give a recording from --record, or a fleet file and a sensor log.`
        : this.ending === 'complete'
          ? `${this.path} is an MCAP file, but not one that Corral recorded.`
          : `${this.path} is ${this.ending} before the end of its fleet, so it holds nothing to replay.`,
    );
  }

  private *records(): Generator<TypedMcapRecord, void> {
    const reader = new McapStreamReader();
    const block = Buffer.alloc(BLOCK_BYTES);
    const fd = this.unlessUnreadable(() => openSync(this.path, 'r'));
    try {
      for (;;) {
        let record: TypedMcapRecord | undefined;
        try {
          record = reader.nextRecord();
        } catch {
          break;
        }
        if (record?.type === 'DataEnd') {
          this.ending = 'complete';
          return;
        }
        if (record) {
          yield record;
          continue;
        }
        if (reader.done() || reader.bytesRemaining() > MAX_RECORD_BYTES) break;
        const size = this.unlessUnreadable(() => readSync(fd, block));
        if (size === 0) {
          this.ending = 'cut';
          return;
        }
        reader.append(block.subarray(0, size));
      }
      this.ending = 'damaged';
    } finally {
      closeSync(fd);
    }
  }

  private unlessUnreadable(action: () => number): number {
    try {
      return action();
    } catch (error) {
      throw new RecordingError(`Cannot read ${this.path}: ${(error as Error).message}`);
    }
  }
}
