/** A rosbag2 recording: a folder, or one file of it; SQLite or MCAP; compressed or not. */
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { byName } from '../drawing/names.js';
import { RecordingError } from '../recording/format.js';
import { isMcap, startsWith, unlessUnreadable, type Ending } from '../recording/mcap-records.js';
import { BAG_FILE, ROS1_MAGIC, SQLITE_MAGIC } from './detect.js';
import { mcapStorage } from './mcap-storage.js';
import { sqliteStorage } from './sqlite-storage.js';
import type { Storage, StoredMessage } from './storage.js';
import { unpackFile, ZSTD_MAGIC } from './unpack.js';

export class Bag {
  /** The type of each topic. */
  readonly topics: ReadonlyMap<string, string>;
  /** The files that have been found not to be whole. */
  readonly flaws = new Map<string, Exclude<Ending, 'complete'>>();
  private readonly storages = new Map<string, Storage>();
  private readonly scratch = mkdtempSync(join(tmpdir(), 'corral-bag-'));

  /** Close it afterwards: a file that was compressed whole is unpacked to a temporary folder. */
  constructor(readonly path: string) {
    try {
      for (const file of filesOf(path)) this.storages.set(file, this.open(file));
    } catch (error) {
      this.close();
      throw error;
    }
    this.topics = new Map([...this.storages.values()].flatMap(({ topics }) => [...topics]));
  }

  *messages(wanted: ReadonlySet<string>): Generator<StoredMessage, void> {
    for (const [file, storage] of this.storages) {
      const ending = yield* storage.messages(wanted);
      if (ending !== 'complete') this.flaws.set(file, ending);
    }
  }

  close(): void {
    rmSync(this.scratch, { recursive: true, force: true });
  }

  private open(file: string): Storage {
    let plain = file;
    if (startsWith(file, ZSTD_MAGIC)) {
      plain = join(this.scratch, basename(file, '.zstd'));
      if (!unpackFile(file, plain)) this.flaws.set(file, 'damaged');
    }
    if (isMcap(plain)) return mcapStorage(plain);
    if (startsWith(plain, SQLITE_MAGIC)) return sqliteStorage(plain, this.scratch, file);
    throw new RecordingError(
      startsWith(plain, ROS1_MAGIC)
        ? `${file} is a bag of ROS 1. Convert it to one of ROS 2 first.`
        : `${file} is empty, damaged or unreadable: it holds neither SQLite nor MCAP.`,
    );
  }
}

/** By their names, and not by metadata.yaml, which a recorder that was killed has not written. */
export function filesOf(path: string): string[] {
  const folder = basename(path) === 'metadata.yaml' ? dirname(path) : path;
  if (!unlessUnreadable(path, () => statSync(folder)).isDirectory()) return [path];
  const names = unlessUnreadable(path, () => readdirSync(folder)).filter((n) => BAG_FILE.test(n));
  // `ros2 bag play` leaves an unpacked copy beside each compressed file.
  const copied = (name: string): boolean =>
    name.endsWith('.zstd') && names.includes(basename(name, '.zstd'));
  if (names.length === 0)
    throw new RecordingError(`${folder} holds no .db3 or .mcap file of a bag.`);
  return names
    .filter((name) => !copied(name))
    .sort(byName)
    .map((name) => join(folder, name));
}
