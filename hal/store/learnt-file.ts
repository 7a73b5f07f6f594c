import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { z } from 'zod';
import { AtomicFile } from './atomic-file.js';

/** Plain data: all that what was learnt depends on. A file learnt for anything else is set aside. */
export type LearntFor = Readonly<Record<string, unknown>>;

export interface Format<T> {
  /** The file is NAME.json, and holds the value under this key. */
  readonly name: string;
  readonly versions: readonly number[];
  readonly schema: z.ZodType<T>;
  versionOf(value: T): number;
  /** What the checksum covers, in a fixed order. */
  summed(value: T): unknown[];
}

const envelope = z.looseObject({
  version: z.number(),
  learntFor: z.record(z.string(), z.unknown()),
  checksum: z.string(),
});

/** Something that a node has learnt, kept for its next start. A file that it cannot use is never overwritten. */
export class LearntFile<T> {
  private readonly file: AtomicFile;
  private value: T | undefined;
  private blocked = false;

  constructor(
    private readonly format: Format<T>,
    folder: string,
    private readonly learntFor: LearntFor,
    private readonly log: Logger,
  ) {
    this.file = new AtomicFile(join(folder, `${format.name}.json`));
    try {
      this.value = this.parse(readFileSync(this.file.path, 'utf8'));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT') this.setAside(code ? `it cannot be read (${code})` : message);
    }
  }

  load(): T | undefined {
    return this.value;
  }

  save(value: T): void {
    const { file, format, learntFor, log } = this;
    const { name } = format;
    this.value = structuredClone(value);
    if (this.blocked) return log.warn(`not saving the ${name}, as ${file.path} is in the way`);
    const version = format.versionOf(value);
    const text = JSON.stringify({
      version,
      learntFor,
      [name]: value,
      checksum: this.checksum(value),
    });
    file.write(`${text}\n`).then(
      () => log.info(`saved the learnt ${name} in ${file.path}`),
      (error: Error) => log.error(`cannot save the learnt ${name}: ${error.message}`),
    );
  }

  /** Waits for a save that is under way. */
  close(): Promise<void> {
    return this.file.settled();
  }

  private checksum(value: T): string {
    return createHash('sha256')
      .update(JSON.stringify(this.format.summed(value)))
      .digest('hex');
  }

  private parse(text: string): T {
    const { name, versions, schema } = this.format;
    let json: { version?: unknown } | null;
    try {
      json = JSON.parse(text) as typeof json;
    } catch {
      throw new Error('it is damaged');
    }
    if (typeof json?.version === 'number' && !versions.includes(json.version)) {
      throw new Error(
        `its format is version ${json.version}, and this Corral reads ${versions.join(' and ')}`,
      );
    }
    const saved = envelope.safeParse(json).data;
    const value = schema.safeParse(saved?.[name]).data;
    if (!value || saved?.checksum !== this.checksum(value)) throw new Error('it is damaged');
    const changed = Object.keys({ ...saved.learntFor, ...this.learntFor }).filter(
      (key) => JSON.stringify(saved.learntFor[key]) !== JSON.stringify(this.learntFor[key]),
    );
    if (changed.length > 0) throw new Error(`it was learnt for another ${changed.join(' and ')}`);
    return value;
  }

  private setAside(why: string): void {
    const { path } = this.file;
    const day = new Date().toISOString().slice(0, 10);
    const aside = `${path}.set-aside-${day}-${randomBytes(4).toString('hex')}`;
    try {
      renameSync(path, aside);
      this.log.warn(`not using the saved ${this.format.name}: ${why}. The file is now ${aside}`);
    } catch (error) {
      this.blocked = true;
      this.log.warn(`not using ${path}: ${why}. It cannot be moved: ${(error as Error).message}`);
    }
  }
}
