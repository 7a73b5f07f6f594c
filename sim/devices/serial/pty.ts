/** A pseudo-terminal made by socat, whose far end is socat's standard input and output. */
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Tty } from '../../../hal/serial/tty.js';

/** Bytes that are found waiting this many times running, some half a second, are thrown away. */
const PROBES = 10;
const PROBE_MS = 50;
const START_MS = 20_000;

export class Pty {
  private open = true;

  private constructor(
    private readonly socat: ChildProcessWithoutNullStreams,
    /** Settles when socat has ended, whoever ended it. */
    readonly exited: Promise<unknown>,
    /** Our own view of the node's end, which is read only to empty it. */
    private readonly near: Tty,
  ) {
    void exited.then(() => (this.open = false));
    void this.shed();
  }

  /** The last part of `link` must be safe in a socat address. */
  static async create(link: string, onData: (bytes: Buffer) => void): Promise<Pty> {
    rmSync(link, { force: true });
    // socat ends with its input, so also when this process is killed. It is in a group of its own
    // so that Ctrl-C does not take the port from a node that has yet to send its last zero.
    const socat = spawn('socat', ['-t0', `PTY,rawer,link=${basename(link)}`, 'STDIO'], {
      cwd: dirname(link),
      detached: true,
    });
    let complaint = '';
    let ended = false;
    const exited = new Promise((resolve) => socat.once('close', resolve)).then(
      () => (ended = true),
    );
    socat.on('error', (error: NodeJS.ErrnoException) => {
      const missing = 'socat is not installed (sudo apt install socat, or brew install socat)';
      complaint = error.code === 'ENOENT' ? missing : error.message;
    });
    socat.stderr.on('data', (text: Buffer) => (complaint = text.toString().trim()));
    socat.stdin.on('error', () => undefined); // The same as an exit, which is handled.
    socat.stdout.on('data', onData);
    try {
      for (let waited = 0; !existsSync(link); waited += 10) {
        if (ended || waited > START_MS) throw new Error(complaint || 'socat did not start');
        await sleep(10);
      }
      return new Pty(socat, exited, await Tty.open(link, 115200, false));
    } catch (cause) {
      socat.kill();
      throw new Error(`cannot make the serial port ${link}: ${(cause as Error).message}`, {
        cause,
      });
    }
  }

  /** Like a UART, it never waits: what cannot go now is lost. */
  write(bytes: Uint8Array | string): void {
    if (this.open && this.socat.stdin.writableLength === 0) this.socat.stdin.write(bytes);
  }

  async close(): Promise<void> {
    this.open = false;
    await this.near.close();
    this.socat.kill();
    // socat ends with its input too, so a signal that it misses as it starts cannot hang this.
    this.socat.stdin.destroy();
    await this.exited;
  }

  /** A pty keeps what nobody reads. Left there, it would block socat and reach a node stale. */
  private async shed(): Promise<void> {
    for (let found = 0; this.open; await sleep(PROBE_MS)) {
      found = (await this.near.hasUnread()) ? found + 1 : 0;
      if (found < PROBES) continue;
      found = 0;
      while (this.near.read()?.length);
    }
  }
}
