/** Where a recording's bytes go. A sink throws once it can take no more. */
import { closeSync, write, writeSync } from 'node:fs';

export interface Sink {
  /** The caller may reuse `bytes` at once. */
  write(bytes: Uint8Array): void;
  /** Settles when all that was written is with the operating system. */
  drained(): Promise<void>;
  close(): void;
}

/** Waits for the disk. For virtual time, where the event loop may never turn. */
export class BlockingSink implements Sink {
  constructor(private readonly fd: number) {}

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) done += writeSync(this.fd, bytes, done);
  }

  drained(): Promise<void> {
    return Promise.resolve();
  }

  close(): void {
    closeSync(this.fd);
  }
}

const MAX_BACKLOG_BYTES = 16 << 20;
/** How long the end of a recording waits for one write. */
const WRITE_TIMEOUT_MS = 5000;

/** Never waits for the disk, and gives up on one that falls behind. For a robot's control loop. */
export class BackgroundSink implements Sink {
  private readonly queue: Uint8Array[] = [];
  private backlog = 0;
  private failure?: Error;
  private closed = false;
  private onProgress?: () => void;

  constructor(private readonly fd: number) {}

  write(bytes: Uint8Array): void {
    if (this.backlog > MAX_BACKLOG_BYTES) {
      this.failure ??= new Error(`the disk is too slow: ${MAX_BACKLOG_BYTES >> 20} MB is waiting`);
    }
    if (this.failure) throw this.failure;
    this.backlog += bytes.length;
    if (this.queue.push(new Uint8Array(bytes)) === 1) this.pump();
  }

  async drained(): Promise<void> {
    while (this.queue.length > 0 && !this.failure) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(() => {
          this.failure = new Error(`the disk has not answered for ${WRITE_TIMEOUT_MS / 1000} s`);
          resolve();
        }, WRITE_TIMEOUT_MS);
        this.onProgress = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    if (this.failure) throw this.failure;
  }

  close(): void {
    this.closed = true;
    // A descriptor that is closed under a write could be given to another file.
    if (this.queue.length === 0) closeSync(this.fd);
    else this.queue.length = 1;
  }

  private pump(): void {
    const bytes = this.queue[0];
    write(this.fd, bytes, (error, written) => {
      if (error) this.failure ??= error;
      if (error || this.closed) this.queue.length = 0;
      else if (written < bytes.length) this.queue[0] = bytes.subarray(written);
      else this.queue.shift();
      this.backlog -= written;
      if (this.queue.length > 0) this.pump();
      else if (this.closed) closeSync(this.fd);
      this.onProgress?.();
    });
  }
}
