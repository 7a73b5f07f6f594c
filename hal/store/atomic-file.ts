import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';

/** A file that holds either its old text or its new one, whenever the process or the power dies. */
export class AtomicFile {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(readonly path: string) {}

  /** Resolves once the text is on the disk. Writes happen in the order of their calls. */
  write(text: string): Promise<void> {
    const written = this.queue.then(() => this.replace(text));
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
