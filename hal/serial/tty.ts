/**
 * An open serial port. serialport opens, configures, locks and polls it, but its stream is not
 * used: that queues writes behind a dead device, and reads an unplugged port in an endless loop.
 */
import { readSync, writeSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { SerialPort } from 'serialport';
import { startGuard } from './guard.js';

type Binding = Extract<Awaited<ReturnType<typeof SerialPort.binding.open>>, { poller: unknown }>;

/** More than a kernel holds for one port, so that one read empties it. */
const scratch = Buffer.alloc(1 << 17);

const wouldBlock = (error: unknown): boolean =>
  ['EAGAIN', 'EINTR'].includes((error as NodeJS.ErrnoException).code ?? '');

export class Tty {
  private dismissGuard?: () => Promise<void>;

  private constructor(private readonly binding: Binding) {}

  /** Opening discards whatever was waiting in the port, in both directions. */
  static async open(path: string, baudRate: number, lock: boolean): Promise<Tty> {
    // Its native code is loaded only by a process that opens a port.
    const { SerialPort } = await import('serialport');
    const binding = await SerialPort.binding.open({ path, baudRate, lock });
    if ('poller' in binding) return new Tty(binding);
    await binding.close();
    throw new Error('serial devices need Linux or macOS');
  }

  /** All the bytes that are waiting, valid until the next read; undefined if the port has gone. */
  read(): Buffer | undefined {
    const { fd } = this.binding;
    if (fd === null) return undefined;
    let length = 0;
    try {
      while (length < scratch.length) {
        const count = readSync(fd, scratch, length, scratch.length - length, null);
        if (count === 0) return undefined;
        length += count;
        // The kernel hands over at most 4095 bytes a call, so a shorter read was the last.
        if (count < 4095) break;
      }
    } catch (error) {
      if (!wouldBlock(error)) return undefined;
    }
    return scratch.subarray(0, length);
  }

  /** Calls back with each chunk, and then once with undefined when the port goes or is closed. */
  listen(onChunk: (bytes: Buffer | undefined) => void): void {
    this.binding.poller.once('readable', (error) => {
      const bytes = error ? undefined : this.read();
      if (bytes) this.listen(onChunk);
      onChunk(bytes);
    });
  }

  /** Whether bytes are waiting, without taking them. Not for a port that is being listened to. */
  async hasUnread(): Promise<boolean> {
    // A poller that is used after closing crashes the process.
    if (!this.binding.isOpen) return false;
    let unread = false;
    this.binding.poller.once('readable', (error) => (unread = !error));
    // Between two of these the event loop has polled at least once.
    await setImmediate();
    await setImmediate();
    if (this.binding.isOpen) this.binding.poller.stop();
    return unread;
  }

  /** Hands bytes to the kernel now or never, and says whether it took them all. */
  write(bytes: Uint8Array): boolean {
    const { fd } = this.binding;
    try {
      return fd !== null && writeSync(fd, bytes) === bytes.length;
    } catch {
      return false;
    }
  }

  /** Has these bytes written if the process dies while the port is open. */
  guard(bytes: Uint8Array, onError: (error: Error) => void): void {
    const { fd } = this.binding;
    try {
      if (fd !== null) this.dismissGuard ??= startGuard(fd, bytes, onError);
    } catch (error) {
      onError(error as Error);
    }
  }

  /** Throws away what the kernel holds, in both directions. Never fails. */
  async discard(): Promise<void> {
    await this.binding.flush().catch(() => undefined);
  }

  /** Never fails: a port that has gone cannot be closed in good order. */
  async close(): Promise<void> {
    await Promise.all([this.dismissGuard?.(), this.binding.close().catch(() => undefined)]);
  }
}
