import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';

/** A file that holds either its old text or its new one, whenever the process or the power dies. */
export class AtomicFile {
  private queue: Promise<unknown> = Promise.resolve();
  /** The write that has yet to begin. */
  private waiting: { text: string; written: Promise<void> } | undefined;

  constructor(readonly path: string) {}

  /** Resolves once the text, or a later one, is on the disk. Of those that wait, the last wins. */
  write(text: string): Promise<void> {
    if (this.waiting) {
      this.waiting.text = text;
      return this.waiting.written;
    }
    const written: Promise<void> = this.queue.then(() => {
      this.waiting = undefined;
      return this.replace(waiting.text);
    });
    const waiting = (this.waiting = { text, written });
    this.queue = written.catch(() => undefined);
    return written;
  }

  /** Resolves when no write is under way. */
  async settled(): Promise<void> {
    await this.queue;
  }

  private async replace(text: string): Promise<void> {
    const draft = `${this.path}.draft`;
    await synced(draft, text);
    await rename(draft, this.path);
    // A rename lasts only once its folder is synced, which Windows neither needs nor allows.
    if (process.platform !== 'win32') await synced(dirname(this.path));
  }
}

async function synced(path: string, text?: string): Promise<void> {
  const handle = await open(path, text === undefined ? 'r' : 'w');
  try {
    if (text !== undefined) await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
