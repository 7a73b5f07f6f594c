/**
 * Writes indexed MCAP in constant memory, without awaiting anything before the end.
 * The library's own writer can do neither, so this is built on its record builders.
 */
import { randomUUID } from 'node:crypto';
import { openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { McapChunkBuilder, McapRecordBuilder, Opcode, type SummaryOffset } from '@mcap/core';
import {
  CHANNELS,
  FILE_PREFIX,
  FLEET_ATTACHMENT,
  FORMAT_VERSION,
  jsonSchemaOf,
  METADATA_NAME,
  type ChannelName,
  type RecordingHeader,
} from './format.js';
import type { Sink } from './sinks.js';
import { compress } from './zstd.js';

/** The size at which a chunk should be flushed. */
export const CHUNK_BYTES = 512 << 10;
const CHANNEL_NAMES = Object.keys(CHANNELS) as ChannelName[];
const MAX_CHANNELS = 0xffff;
/** The index of chunks grows with the run, so past this size it waits in a temporary file. */
const INDEX_BYTES_IN_MEMORY = 64 << 10;

interface OpenChannel {
  readonly id: number;
  count: number;
}

export class McapFileWriter {
  private readonly sink: Sink;
  private readonly out = new McapRecordBuilder();
  private readonly chunk = new McapChunkBuilder({ useMessageIndex: true });
  /** The groups of records that the summary at the end of the file repeats. */
  private readonly summary = {
    [Opcode.SCHEMA]: new McapRecordBuilder(),
    [Opcode.CHANNEL]: new McapRecordBuilder(),
    [Opcode.METADATA_INDEX]: new McapRecordBuilder(),
    [Opcode.ATTACHMENT_INDEX]: new McapRecordBuilder(),
    [Opcode.CHUNK_INDEX]: new McapRecordBuilder(),
  };
  private readonly channels = new Map<string, OpenChannel>();
  private spool?: { readonly fd: number; readonly sink: Sink };
  private written = 0;
  private chunks = 0;
  private attachments = 0;
  private firstTime = 0n;
  private lastTime = 0n;

  constructor(
    fd: number,
    private readonly sinkFor: (fd: number) => Sink,
    header: RecordingHeader,
  ) {
    this.sink = sinkFor(fd);
    this.begin(header);
  }

  /** The bytes that a `flush` would write, and a kill would lose. */
  get pending(): number {
    return this.chunk.byteLength;
  }

  add(agent: string, name: ChannelName, logTime: bigint, data: Uint8Array): void {
    const channel = this.channel(agent, name);
    const sequence = channel.count++ % 2 ** 32;
    this.chunk.addMessage({ channelId: channel.id, sequence, logTime, publishTime: logTime, data });
  }

  /** Ends the chunk. A file that is cut later can be read up to here. */
  flush(): void {
    if (this.chunk.numMessages > 0) this.endChunk();
    this.emit();
    const index = this.summary[Opcode.CHUNK_INDEX];
    if (index.length > INDEX_BYTES_IN_MEMORY) {
      (this.spool ??= this.openSpool()).sink.write(index.buffer);
      index.reset();
    }
  }

  /** Writes the summary, which lets a viewer seek. */
  async finish(): Promise<void> {
    this.flush();
    this.out.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.position;
    const statistics = new McapRecordBuilder();
    statistics.writeStatistics({
      messageCount: BigInt([...this.channels.values()].reduce((sum, c) => sum + c.count, 0)),
      schemaCount: CHANNEL_NAMES.length,
      channelCount: this.channels.size,
      attachmentCount: this.attachments,
      metadataCount: 1,
      chunkCount: this.chunks,
      messageStartTime: this.firstTime,
      messageEndTime: this.lastTime,
      channelMessageCounts: new Map(
        [...this.channels.values()].map((c) => [c.id, BigInt(c.count)]),
      ),
    });

    const groups: SummaryOffset[] = [];
    const records = { ...this.summary, [Opcode.STATISTICS]: statistics };
    for (const [opcode, builder] of Object.entries(records)) {
      const groupOpcode: Opcode = Number(opcode);
      const groupStart = this.position;
      if (groupOpcode === Opcode.CHUNK_INDEX) await this.copySpool();
      this.emit(builder.buffer);
      const groupLength = this.position - groupStart;
      if (groupLength > 0n) groups.push({ groupOpcode, groupStart, groupLength });
    }

    const summaryOffsetStart = this.position;
    for (const group of groups) this.out.writeSummaryOffset(group);
    this.out.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    this.out.writeMagic();
    this.emit();
    await this.sink.drained();
  }

  close(): void {
    this.sink.close();
    this.spool?.sink.close();
  }

  private get position(): bigint {
    return BigInt(this.written + this.out.length);
  }

  /** Hands over the records built so far, and then `more`. */
  private emit(more?: Uint8Array): void {
    for (const bytes of [this.out.buffer, more]) {
      if (!bytes?.length) continue;
      this.sink.write(bytes);
      this.written += bytes.length;
    }
    this.out.reset();
  }

  private begin({ fleetText, files, ...described }: RecordingHeader): void {
    const { out, summary } = this;
    out.writeMagic();
    out.writeHeader({ profile: '', library: 'corral' });

    const { origin, platform, controller, fleetPath } = described;
    const metadata = new Map(
      Object.entries({ version: `${FORMAT_VERSION}`, origin, platform, controller, fleetPath }),
    );
    summary[Opcode.METADATA_INDEX].writeMetadataIndex({
      name: METADATA_NAME,
      offset: this.position,
      length: out.writeMetadata({ name: METADATA_NAME, metadata }),
    });

    // The fleet comes last, so a reader that has it has the whole header.
    for (const [name, data] of files) {
      this.attach(FILE_PREFIX + name, 'application/octet-stream', data);
    }
    this.attach(FLEET_ATTACHMENT, 'application/yaml', Buffer.from(fleetText));

    CHANNEL_NAMES.forEach((name, i) => {
      const schema = {
        id: i + 1,
        name: `corral.v${FORMAT_VERSION}.${name}`,
        encoding: 'jsonschema',
        data: Buffer.from(jsonSchemaOf(name)),
      };
      out.writeSchema(schema);
      summary[Opcode.SCHEMA].writeSchema(schema);
    });
  }

  private attach(name: string, mediaType: string, data: Uint8Array): void {
    const attachment = { name, mediaType, logTime: 0n, createTime: 0n };
    this.attachments++;
    this.summary[Opcode.ATTACHMENT_INDEX].writeAttachmentIndex({
      ...attachment,
      dataSize: BigInt(data.length),
      offset: this.position,
      length: this.out.writeAttachment({ ...attachment, data }),
    });
  }

  private channel(agent: string, name: ChannelName): OpenChannel {
    const topic = `/${agent}/${name}`;
    let channel = this.channels.get(topic);
    if (!channel) {
      if (this.channels.size >= MAX_CHANNELS) {
        throw new Error(`the fleet needs more than the ${MAX_CHANNELS} channels that MCAP allows`);
      }
      channel = { id: this.channels.size + 1, count: 0 };
      this.channels.set(topic, channel);
      const record = {
        id: channel.id,
        schemaId: CHANNEL_NAMES.indexOf(name) + 1,
        topic,
        messageEncoding: 'json',
        metadata: new Map<string, string>(),
      };
      this.chunk.addChannel(record);
      this.summary[Opcode.CHANNEL].writeChannel(record);
    }
    return channel;
  }

  private endChunk(): void {
    const { chunk, out } = this;
    const { messageStartTime, messageEndTime, buffer: plain } = chunk;
    if (this.chunks++ === 0 || messageStartTime < this.firstTime) this.firstTime = messageStartTime;
    if (messageEndTime > this.lastTime) this.lastTime = messageEndTime;

    const records = compress(plain);
    const uncompressedSize = BigInt(plain.length);
    const shared = { messageStartTime, messageEndTime, uncompressedSize, compression: 'zstd' };
    const chunkStartOffset = this.position;
    const chunkLength = out.writeChunk({ ...shared, uncompressedCrc: crc32(plain), records });
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.position);
      out.writeMessageIndex(index);
    }
    this.summary[Opcode.CHUNK_INDEX].writeChunkIndex({
      ...shared,
      compressedSize: BigInt(records.length),
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength: this.position - chunkStartOffset - chunkLength,
    });
    chunk.reset();
  }

  /** The file has no name, so it goes with the process however that ends. */
  private openSpool(): { fd: number; sink: Sink } {
    const path = join(tmpdir(), `corral-index-${randomUUID()}`);
    const fd = openSync(path, 'wx+');
    unlinkSync(path);
    return { fd, sink: this.sinkFor(fd) };
  }

  private async copySpool(): Promise<void> {
    if (!this.spool) return;
    await this.spool.sink.drained();
    const block = Buffer.alloc(INDEX_BYTES_IN_MEMORY);
    for (
      let at = 0, size;
      (size = readSync(this.spool.fd, block, { position: at })) > 0;
      at += size
    ) {
      this.emit(block.subarray(0, size));
      await this.sink.drained();
    }
  }
}
