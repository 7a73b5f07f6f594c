import { spawnSync } from 'node:child_process';
import { openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { replayRecording } from '../../dist/cli/replay-recording.js';
import { InputError } from '../../dist/index.js';
import { McapFileWriter } from '../../dist/monitor/recording/mcap-writer.js';
import { Recording } from '../../dist/monitor/recording/reader.js';
import { BlockingSink } from '../../dist/monitor/recording/sinks.js';
import { dataPath, furnishedYard, troubledLine } from '../monitor/fleets.js';
import { openIndexed, parse } from '../monitor/recording/standard-reader.js';
import { corral, root, scratch } from '../support/cli.js';
import { save, variant } from '../support/fleets.js';
import { deploy } from '../support/hil.js';

async function replay(...args: string[]) {
  const { status, stdout, stderr } = await corral(['replay', ...args, '--json']);
  return { status, stderr, ...(stdout && JSON.parse(stdout)) };
}

/** A copy of a file, after an edit of its bytes. */
function edited(path: string, edit: (bytes: Buffer) => Buffer | string) {
  const copy = join(scratch(), 'edited.mcap');
  writeFileSync(copy, edit(readFileSync(path)));
  return copy;
}

describe('a recording of a simulation with loss, crashes and learning', () => {
  const file = troubledLine();
  file.sim.events.push({ at: 38.5, for: 1, agent: 'f1', fault: 'crash' });
  let fleet, path, result;
  beforeAll(async () => {
    fleet = deploy(file);
    path = join(fleet.folder, 'run.mcap');
    result = JSON.parse((await fleet.run('sim', ['--record', path, '--json'])).stdout);
  });
  afterAll(() => fleet.close());

  test('replays bit for bit, through a restart on learnt gains', async () => {
    expect(result.followers.f2.learning.status).toBe('adopted');
    const starts = await (await openIndexed(path)).bodies('/f1/start');
    expect(starts.map(({ gains }) => gains !== undefined)).toEqual([false, false, true]);
    expect(await replay(fleet.path, path)).toMatchObject({
      ...{ status: 0, identical: true, sameFleet: true, ending: 'complete' },
      agents: { f1: { starts: 3, ticks: 1926 }, f2: { starts: 1, ticks: 2001 } },
    });
  });

  test('opens in the standard reader, with the fleet, and messages that fit plain schemas', async () => {
    const { reader, messages } = await openIndexed(path);
    const { value: attachment } = await reader.readAttachments({ name: 'fleet.yaml' }).next();
    expect(parse(attachment.data)).toEqual(file);

    const schemas = new Map();
    for (const { id, encoding, data } of reader.schemasById.values()) {
      expect(encoding).toBe('jsonschema');
      // Viewers refuse nulls, unions and lists of lists.
      expect(Buffer.from(data).toString()).not.toMatch(/null|anyOf|oneOf|"items":{"type":"array"/);
      schemas.set(id, z.fromJSONSchema(parse(data)));
    }
    const all = await messages();
    expect(all).toHaveLength(Number(reader.statistics.messageCount));
    expect(new Set(all.map(({ channel }) => channel.schemaId)).size).toBe(schemas.size);
    for (const { channel, body } of all) schemas.get(channel.schemaId).parse(body);
  });

  test('takes under a third of the room that its messages would', async () => {
    const { chunkIndexes } = (await openIndexed(path)).reader;
    const plain = chunkIndexes.reduce((sum, chunk) => sum + Number(chunk.uncompressedSize), 0);
    expect(readFileSync(path).length).toBeLessThan(plain / 3);
  });

  test('tells how another fleet file would have commanded, and whom it does not change', async () => {
    const other = structuredClone(file);
    other.followers.f2.cost = { Q: 16 };
    const trace = join(scratch(), 'trace.csv');
    const { agents, ...rest } = await replay(save(other), path, '--trace', trace);
    expect(rest).toMatchObject({ status: 0, identical: false, sameFleet: false });
    expect(agents.f1.different).toBe(0);
    expect(agents.f2.maxDifference).toBeGreaterThan(0.1);
    expect(readFileSync(trace, 'utf8')).toMatch(/^t,id,y1\n[^]*\n40,f2,/);
  });

  test('refuses a fleet file whose ticks cannot be compared', async () => {
    expect(await replay(save({ ...file, rate: 25 }), path)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/has rate 25.*recording has rate 50/),
    });
  });

  /** A copy in which one digit of one command is not what the node gave. */
  async function falsified(header = {}) {
    const recording = new Recording(path);
    const copy = join(scratch(), 'edited.mcap');
    const sinkFor = (fd) => new BlockingSink(fd);
    const file = openSync(copy, 'w');
    const writer = new McapFileWriter(file, sinkFor, { ...recording.header, ...header });
    let commands = 0;
    for (const { agent, channel, logTime, data } of recording.entries()) {
      const bytes = Buffer.from(data);
      if (channel === 'command' && ++commands === 500) bytes[bytes.lastIndexOf('.') + 9] ^= 1;
      writer.add(agent, channel, logTime, bytes);
      if (commands === 600) break;
    }
    await writer.finish();
    writer.close();
    return copy;
  }

  test('puts a difference down to the controller, if another one was recorded', async () => {
    const { status, stdout } = await corral(['replay', await falsified({ controller: '' })]);
    expect(status).toBe(0);
    expect(stdout).toContain('the controller has changed since this was recorded by Corral ');
  });

  test('fails if a single digit of one command is not what the node gives', async () => {
    const copy = await falsified();
    const { status, stdout } = await corral(['replay', copy]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^f\d +\d+ +\d+ +1 +[\d.]+ s /m);
    expect(stdout).toContain(`DIFFER under the same settings. They were recorded by Corral `);
  });

  test('replays up to damage, and fails', async () => {
    const copy = edited(path, (bytes) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 2) * 3));
    const { agents, ...rest } = await replay(copy);
    expect(rest).toMatchObject({ status: 1, identical: true, ending: 'damaged' });
    expect(agents.f2.ticks).toBeGreaterThan(0);
  });
});

test('a ground robot that learns, goes blind and is muted replays bit for bit', async () => {
  const file = variant('slow-motors', (fleet) => {
    fleet.followers.f1.learning.duration = 15;
    delete fleet.expect;
    const events = ['blind', 'mute'].map((fault, i) => ({ at: 2 + i, for: 1, agent: 'f1', fault }));
    fleet.sim = { duration: 70, network: { latency: 0.05, loss: 0.2 }, events };
  });
  const path = join(scratch(), 'run.mcap');
  const { status, stdout, stderr } = await corral(['sim', save(file), '--record', path, '--json']);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).followers.f1.learning.status).toMatch(/adopted|rejected/);
  expect(await replay(path)).toMatchObject({ identical: true, agents: { f1: { ticks: 1401 } } });
});

test('a lidar robot in a room replays bit for bit once its map has gone from the disk', async () => {
  const folder = scratch();
  const path = join(scratch(), 'run.mcap');
  const { status, stderr } = await corral(['sim', furnishedYard(folder), '--record', path]);
  expect(status, stderr).toBe(0);
  rmSync(folder, { recursive: true });
  const inputs = await (await openIndexed(path)).bodies('/f1/inputs');
  expect(inputs.flatMap(({ readings }) => readings).some(({ kind }) => kind === 'scan')).toBe(true);
  expect(await replay(path)).toMatchObject({ status: 0, identical: true, sameFleet: true });
});

test('a version-1 recording replays whole, and is known to be of another controller', async () => {
  expect(await replay(dataPath('recording-v1.mcap'))).toMatchObject({
    ...{ status: 0, sameFleet: true, sameController: false, ending: 'complete' },
    agents: { f1: { starts: 2, ticks: 9, exceptions: 0 } },
  });
});

test('a disk that gives out stops the recording but not the run, and what fitted replays', async () => {
  const path = join(scratch(), 'run.mcap');
  const command = [process.execPath, join(root, 'dist/cli/main.js'), 'sim', dataPath('line.yaml')];
  const limited = ['-c', 'ulimit -f 300 && exec "$@"', 'bash'];
  const run = spawnSync('bash', [...limited, ...command, '--record', path, '--json']);
  expect(JSON.parse(`${run.stdout}`)).toMatchObject({ duration: 20, passed: true });
  expect(`${run.stderr}`).toContain('The run goes on without it');
  const { agents, ...rest } = await replay(path);
  expect(rest).toMatchObject({ status: 0, identical: true, ending: 'cut' });
  expect(agents.f1.ticks).toBeLessThan(1001);
});

test('an earlier recording is set aside, never overwritten', async () => {
  const path = join(scratch(), 'run.mcap');
  writeFileSync(path, 'precious');
  await corral(['sim', dataPath('line.yaml'), '--duration', '0.1', '--record', path]);
  expect(readFileSync(path.replace('.mcap', '.1.mcap'), 'utf8')).toBe('precious');
  expect((await openIndexed(path)).reader.statistics.messageCount).toBeGreaterThan(0n);
});

test.each([
  ['is not MCAP', () => 'hello', 'is not an MCAP file'],
  ['is cut inside its fleet', (bytes) => bytes.subarray(0, 200), 'holds nothing to replay'],
  [
    'is of a later version',
    (bytes) => bytes.fill('3', bytes.indexOf('version') + 11, bytes.indexOf('version') + 12),
    'format version 3, and this release reads versions 1 to 2',
  ],
])('a file that %s is refused with the cause', (_, edit, cause) => {
  const path = edited(dataPath('recording-v1.mcap'), edit);
  const attempt = () => replayRecording(path, undefined, {});
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(cause);
});
