import { copyFileSync, existsSync, mkdtempSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sqlite, { type Database } from 'node-sqlite3-wasm';
import { RecordingError } from '../recording/format.js';
import type { Storage } from './storage.js';

/**
 * Nothing is written beside the bag, which may be on a read-only disk: locks go in `scratch`.
 * Messages call the file `name`.
 */
export function sqliteStorage(path: string, scratch: string, name: string): Storage {
  const link = join(mkdtempSync(join(scratch, 'db-')), 'bag.db3');
  symlinkSync(resolve(path), link);
  // A recorder that was killed may have left its last messages in a write-ahead log.
  if (existsSync(`${path}-wal`)) copyFileSync(`${path}-wal`, `${link}-wal`);

  const rows = listTopics(link, name);
  return {
    topics: new Map(rows.map(({ name, type }) => [name, type])),
    *messages(wanted) {
      const names = new Map(rows.filter(({ name }) => wanted.has(name)).map((r) => [r.id, r.name]));
      const database = open(link);
      let query: ReturnType<Database['prepare']> | undefined;
      try {
        query = database.prepare(
          `SELECT topic_id, timestamp, data FROM messages
           WHERE topic_id IN (${[...names.keys()].join()}) ORDER BY timestamp, id`,
        );
        for (const { topic_id: id, timestamp: time, data } of query.iterate()) {
          const timed = typeof time === 'bigint' || Number.isInteger(time);
          if (!timed || !(data instanceof Uint8Array)) return 'damaged';
          yield { topic: names.get(id as number)!, time: BigInt(time as number | bigint), data };
        }
        return 'complete';
      } catch (error) {
        if (!(error instanceof sqlite.SQLite3Error)) throw error;
        return 'damaged';
      } finally {
        finalize(query);
        database.close();
      }
    },
  };
}

function open(path: string): Database {
  const database = new sqlite.Database(path, { readOnly: true });
  try {
    // This build of SQLite reads a write-ahead log only if it has the file to itself.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function finalize(query?: { finalize(): void }): void {
  try {
    query?.finalize();
  } catch {
    // It repeats the error that ended the query.
  }
}

function listTopics(link: string, path: string): { id: number; name: string; type: string }[] {
  let database: Database | undefined;
  try {
    database = open(link);
    // Views of these names could run any query, for any length of time.
    const tables = database.all(
      "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')",
    );
    if (tables.length !== 2) throw new RecordingError(`${path} is a database, but not a bag.`);
    return database
      .all("SELECT id, name, type FROM topics WHERE serialization_format = 'cdr'")
      .flatMap(({ id, name, type }) =>
        typeof id === 'number' && typeof name === 'string' && typeof type === 'string'
          ? { id, name, type }
          : [],
      );
  } catch (error) {
    if (!(error instanceof sqlite.SQLite3Error)) throw error;
    throw new RecordingError(
      `${path} is cut short or damaged (${error.message}). \`sqlite3 FILE .recover\` may save some of it.`,
    );
  } finally {
    database?.close();
  }
}
