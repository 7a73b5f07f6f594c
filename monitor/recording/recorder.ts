import type { Logger } from 'pino';
import type { Ports } from '../../hal/ports.js';
import { createFile } from './create-file.js';
import { stringifyExactly } from './exact-json.js';
import type { ChannelName, RecordingHeader } from './format.js';
import { CHUNK_BYTES, McapFileWriter } from './mcap-writer.js';
import { PortTap, type Stamped } from './port-tap.js';
import { BackgroundSink, BlockingSink, type Sink } from './sinks.js';

/** The most that a kill can lose, in real time. */
const FLUSH_MS = 250;
const NO_SPACE = new Set(['ENOSPC', 'EDQUOT']);

export interface RecorderOptions extends RecordingHeader {
  /** Stamp messages with the time of day, and never wait for the disk. */
  readonly realTime: boolean;
  readonly log: Pick<Logger, 'warn' | 'error'>;
}

/** Records nodes to an MCAP file. Once it is open, no failure of the file reaches a node. */
export class Recorder {
  /** Why the recording stopped early; empty if it has not. */
  failure = '';
  private writer?: McapFileWriter;
  private readonly taps = new Map<string, PortTap>();
  private flushedAt = performance.now();

  /** Throws if the path is unusable, but not if the disk is merely full. */
  constructor(
    readonly path: string,
    private readonly options: RecorderOptions,
  ) {
    try {
      const { fd, setAside } = createFile(path);
      if (setAside) options.log.warn(`The earlier recording ${path} is now ${setAside}.`);
      const sinkFor = (file: number): Sink =>
        options.realTime ? new BackgroundSink(file) : new BlockingSink(file);
      this.writer = new McapFileWriter(fd, sinkFor, options);
    } catch (error) {
      if (!NO_SPACE.has((error as NodeJS.ErrnoException).code ?? '')) throw error;
      this.stop(error);
    }
    this.flush();
  }

  /** The ports to give a new node in place of `ports`. Call it again when the node restarts. */
  wrap(id: string, ports: Ports): Ports {
    this.taps.get(id)?.endTick();
    const tap = new PortTap(ports, {
      write: (channel, message) => this.write(id, channel, message),
      tickEnded: () => this.flushIfDue(),
    });
    this.taps.set(id, tap);
    return tap.ports;
  }

  /** Where the simulator's bodies really are. */
  truth(
    time: number,
    bodies: Iterable<{ id: string; output: Float64Array; heading: number }>,
  ): void {
    for (const { id, output, heading } of bodies) {
      this.write(id, 'truth', {
        time,
        output,
        heading: Number.isNaN(heading) ? undefined : heading,
      });
    }
    this.flushIfDue();
  }

  async close(): Promise<void> {
    for (const tap of this.taps.values()) tap.endTick();
    const { writer } = this;
    this.writer = undefined;
    try {
      await writer?.finish();
    } catch (error) {
      this.stop(error);
    }
    writer?.close();
  }

  private write(id: string, channel: ChannelName, message: Stamped): void {
    if (!this.writer) return;
    try {
      const logTime = this.options.realTime
        ? BigInt(Math.round((performance.timeOrigin + performance.now()) * 1e3)) * 1000n
        : BigInt(Math.max(0, Math.round(message.time * 1e9)));
      this.writer.add(id, channel, logTime, Buffer.from(stringifyExactly(message)));
    } catch (error) {
      this.stop(error);
    }
  }

  private flushIfDue(): void {
    if (!this.writer) return;
    const due = this.writer.pending > CHUNK_BYTES || performance.now() - this.flushedAt > FLUSH_MS;
    if (due) this.flush();
  }

  private flush(): void {
    this.flushedAt = performance.now();
    try {
      this.writer?.flush();
    } catch (error) {
      this.stop(error);
    }
  }

  private stop(error: unknown): void {
    const { code = '', message } = error as NodeJS.ErrnoException;
    this.failure = NO_SPACE.has(code) ? 'the disk is full' : message;
    this.options.log.error(
      `The recording ${this.path} has stopped: ${this.failure}. The run goes on without it.`,
    );
    this.writer?.close();
    this.writer = undefined;
  }
}
