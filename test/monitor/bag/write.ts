/** Writes bags as rosbag2 lays them out, with none of the code that reads them. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ros2jazzy } from '@foxglove/rosmsg-msgs-common';
import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import zstd from '@foxglove/wasm-zstd';
import { McapWriter, TempBuffer } from '@mcap/core';
import sqlite from 'node-sqlite3-wasm';
import { toTime } from '../../../hal/ros2/client/messages.js';

export interface BagMessage {
  topic: string;
  type: string;
  /** Seconds. */
  time: number;
  data: Uint8Array;
}

export interface Layout {
  storage: 'db3' | 'mcap';
  compression?: 'file' | 'message' | 'zstd' | 'lz4';
  files?: number;
  /** As the `resilient` preset, and Foxy, leave a database. */
  wal?: boolean;
}

const writers = new Map<string, MessageWriter>();

/** A message as Jazzy defines it. What is left out goes as zero. */
export function message(topic: string, type: string, time: number, fields: object): BagMessage {
  if (!writers.has(type)) {
    const own = ros2jazzy[type.replace('/msg', '')];
    writers.set(type, new MessageWriter([own, ...Object.values(ros2jazzy)]));
  }
  return { topic, type, time, data: writers.get(type).writeMessage(fields) };
}

export const stamped = (time: number, frame_id = '') => ({
  header: { stamp: toTime(time), frame_id },
});

const nanoseconds = (seconds: number) => BigInt(Math.round(seconds * 1e6)) * 1000n;
const topicsOf = (messages: BagMessage[]) => [...new Map(messages.map((m) => [m.topic, m.type]))];

function writeSqlite(path: string, messages: BagMessage[], { wal }: Layout) {
  const database = new sqlite.Database(path);
  if (wal) database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL');
  database.exec(`BEGIN;
    CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
    CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
    CREATE INDEX by_time ON messages (timestamp)`);
  const ids = new Map();
  for (const [topic, type] of topicsOf(messages)) {
    ids.set(topic, ids.size + 1);
    database.run("INSERT INTO topics VALUES (?, ?, ?, 'cdr')", [ids.size, topic, type]);
  }
  const insert = database.prepare('INSERT INTO messages VALUES (NULL, ?, ?, ?)');
  for (const { topic, time, data } of messages)
    insert.run([ids.get(topic), nanoseconds(time), data]);
  insert.finalize();
  database.exec('COMMIT');
  database.close();
}

const CHUNK_COMPRESSORS = {
  zstd: (bytes: Uint8Array) => zstd.compress(bytes),
  lz4: (input: Uint8Array) => execFileSync('lz4', ['-c'], { input }),
};

async function writeMcap(path: string, messages: BagMessage[], { compression }: Layout) {
  const writable = new TempBuffer();
  const compress = CHUNK_COMPRESSORS[compression];
  const compressChunk = compress && ((bytes) => ({ compression, compressedData: compress(bytes) }));
  const writer = new McapWriter({ writable, compressChunk, chunkSize: 32 << 10 });
  await writer.start({ profile: 'ros2', library: 'a test' });
  const ids = new Map();
  for (const [topic, name] of topicsOf(messages)) {
    const schemaId = await writer.registerSchema({ name, encoding: 'ros2msg', data: Buffer.of() });
    const channel = { topic, schemaId, messageEncoding: 'cdr', metadata: new Map() };
    ids.set(topic, await writer.registerChannel(channel));
  }
  for (const { topic, time, data } of messages) {
    const logTime = nanoseconds(time);
    const channelId = ids.get(topic);
    await writer.addMessage({ channelId, sequence: 0, logTime, publishTime: logTime, data });
  }
  await writer.end();
  writeFileSync(path, writable.get());
}

/** Gives the paths of the files that it made in `folder`. */
export async function writeBag(folder: string, all: BagMessage[], layout: Layout) {
  const { storage, compression, files = 1 } = layout;
  await zstd.isLoaded;
  mkdirSync(folder, { recursive: true });
  const paths = [];
  for (let i = 0; i < files; i++) {
    const messages = all
      .slice(Math.round((i * all.length) / files), Math.round(((i + 1) * all.length) / files))
      .map((one) => (compression === 'message' ? { ...one, data: zstd.compress(one.data) } : one));
    let path = join(folder, `bag_${i}.${storage}`);
    await (storage === 'db3' ? writeSqlite : writeMcap)(path, messages, layout);
    if (compression === 'file') {
      writeFileSync(`${path}.zstd`, zstd.compress(readFileSync(path)));
      rmSync(path);
      path += '.zstd';
    }
    paths.push(path);
  }
  return paths;
}
