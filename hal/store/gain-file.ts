import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { z } from 'zod';
import type { GainStore, LearntGains } from '../ports.js';
import { AtomicFile } from './atomic-file.js';

/** Version 2 adds what is known of the gains' trial. Gains without that are still written as 1. */
const VERSIONS = [1, 2];

const rows = z.array(z.array(z.number()).min(1)).min(1);
const fileSchema = z.object({
  version: z.literal(VERSIONS),
  learntFor: z.record(z.string(), z.unknown()),
  gains: z.object({
    K1: rows,
    K2: rows.optional(),
    model: z.object({ A: rows, B: rows, C: rows }).optional(),
    residual: z.number().nonnegative().optional(),
    takenBack: z.object({ reason: z.string(), learnt: z.boolean() }).optional(),
  }),
  checksum: z.string(),
});

function versionOf({ residual, takenBack }: LearntGains): number {
  return residual === undefined && !takenBack ? 1 : 2;
}

function checksum(gains: LearntGains): string {
  const { K1, K2, model, residual, takenBack } = gains;
  const trial = versionOf(gains) === 1 ? [] : [residual, takenBack?.reason, takenBack?.learnt];
  const numbers = JSON.stringify([K1, K2, model?.A, model?.B, model?.C, ...trial]);
  return createHash('sha256').update(numbers).digest('hex');
}

/** A follower's learnt gains, in gains.json. A file that it cannot use is never overwritten. */
export class GainFile implements GainStore {
  private readonly file: AtomicFile;
  private gains: LearntGains | undefined;
  private blocked = false;

  constructor(
    folder: string,
    /** Plain data: all that the gains depend on. Gains learnt for anything else are set aside. */
    private readonly learntFor: Readonly<Record<string, unknown>>,
    private readonly log: Logger,
  ) {
    this.file = new AtomicFile(join(folder, 'gains.json'));
    try {
      this.gains = this.parse(readFileSync(this.file.path, 'utf8'));
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT') this.setAside(code ? `it cannot be read (${code})` : message);
    }
  }

  load(): LearntGains | undefined {
    return this.gains;
  }

  save(gains: LearntGains): void {
    const { file, learntFor, log } = this;
    this.gains = structuredClone(gains);
    if (this.blocked) return log.warn(`the gains were not saved, as ${file.path} is in the way`);
    const version = versionOf(gains);
    const text = JSON.stringify({ version, learntFor, gains, checksum: checksum(gains) });
    file.write(`${text}\n`).then(
      () => log.info(`saved the learnt gains in ${file.path}`),
      (error: Error) => log.error(`cannot save the learnt gains: ${error.message}`),
    );
  }

  /** Waits for a save that is under way. */
  close(): Promise<void> {
    return this.file.settled();
  }

  private parse(text: string): LearntGains {
    let json: { version?: unknown } | null;
    try {
      json = JSON.parse(text) as typeof json;
    } catch {
      throw new Error('it is damaged');
    }
    if (typeof json?.version === 'number' && !VERSIONS.includes(json.version)) {
      throw new Error(
        `its format is version ${json.version}, and this Corral reads ${VERSIONS.join(' and ')}`,
      );
    }
    const saved = fileSchema.safeParse(json).data;
    if (!saved || saved.checksum !== checksum(saved.gains)) throw new Error('it is damaged');
    const changed = Object.keys({ ...saved.learntFor, ...this.learntFor }).filter(
      (key) => JSON.stringify(saved.learntFor[key]) !== JSON.stringify(this.learntFor[key]),
    );
    if (changed.length > 0) throw new Error(`it was learnt for another ${changed.join(' and ')}`);
    return saved.gains;
  }

  private setAside(why: string): void {
    const { path } = this.file;
    const day = new Date().toISOString().slice(0, 10);
    const aside = `${path}.set-aside-${day}-${randomBytes(4).toString('hex')}`;
    try {
      renameSync(path, aside);
      this.log.warn(`not using the saved gains: ${why}. The file is now ${aside}`);
    } catch (error) {
      this.blocked = true;
      this.log.warn(`not using ${path}: ${why}. It cannot be moved: ${(error as Error).message}`);
    }
  }
}
