/** Reads a recording from its start, in constant memory, as far as it is whole. */
import type { TypedMcapRecord } from '@mcap/core';
import { restoreNonFinite } from './exact-json.js';
import {
  CHANNELS,
  FILE_PREFIX,
  FLEET_ATTACHMENT,
  FORMAT_VERSION,
  METADATA_NAME,
  RecordingError,
  type ChannelName,
  type Message,
  type RecordingHeader,
} from './format.js';
import { isMcap, mcapRecords, type Ending } from './mcap-records.js';

export interface Entry {
  readonly agent: string;
  readonly channel: ChannelName;
  readonly logTime: bigint;
  readonly data: Uint8Array;
}

export class Recording {
  readonly header: RecordingHeader;
  /** How the last pass over `entries` ended. */
  ending: Ending = 'complete';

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
    const files = new Map<string, Uint8Array>();
    for (const record of this.records()) {
      if (record.type === 'Metadata' && record.name === METADATA_NAME) {
        metadata = record.metadata;
        const version = metadata.get('version');
        if (!(Number(version) >= 1 && Number(version) <= FORMAT_VERSION)) {
          throw new RecordingError(
            `${this.path} is a recording of format version ${version}, and this release reads versions 1 to ${FORMAT_VERSION}. Update Corral.`,
          );
        }
      } else if (record.type === 'Attachment' && record.name.startsWith(FILE_PREFIX)) {
        files.set(record.name.slice(FILE_PREFIX.length), record.data);
      } else if (metadata && record.type === 'Attachment' && record.name === FLEET_ATTACHMENT) {
        return {
          origin: metadata.get('origin') ?? '',
          platform: metadata.get('platform') ?? '',
          controller: metadata.get('controller') ?? '',
          files,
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
    this.ending = yield* mcapRecords(this.path);
  }
}
