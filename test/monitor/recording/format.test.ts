import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFleet } from '../../../dist/index.js';
import { restoreNonFinite, stringifyExactly } from '../../../monitor/recording/exact-json.js';
import { McapFileWriter } from '../../../monitor/recording/mcap-writer.js';
import { Recording } from '../../../monitor/recording/reader.js';
import { BackgroundSink, BlockingSink } from '../../../monitor/recording/sinks.js';
import { scratch } from '../../support/cli.js';
import { dataPath } from '../fleets.js';
import { openIndexed, streamed } from './standard-reader.js';

const HEADER = {
  origin: 'sim',
  platform: 'a test',
  controller: '',
  files: new Map(),
  fleetPath: 'fleet.yaml',
  fleetText: 'name: lab',
};

/** A recording of this many chunks, the nth of which holds one command, at n nanoseconds. */
async function chunks(count: number, Sink: typeof BlockingSink | typeof BackgroundSink) {
  const path = join(scratch(), 'run.mcap');
  const writer = new McapFileWriter(openSync(path, 'w'), (fd) => new Sink(fd), HEADER);
  for (let time = 0; time < count; time++) {
    writer.add('f1', 'command', BigInt(time), Buffer.from(JSON.stringify({ time, values: [] })));
    writer.flush();
  }
  await writer.finish();
  writer.close();
  return path;
}

test('every double comes back exactly, NaN, infinities and -0 too, and none is written as null', () => {
  const double = fc.oneof(fc.double(), fc.constantFrom(NaN, Infinity, -Infinity, -0));
  const message = fc.record(
    { time: double, items: fc.array(fc.record({ x: double, values: fc.array(double) })) },
    { noNullPrototype: true },
  );
  const property = fc.property(message, (sent) => {
    const text = stringifyExactly(sent);
    const read = JSON.parse(text);
    restoreNonFinite(read);
    expect(read).toEqual(sent);
    expect(text).not.toContain('null');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each(Object.entries({ BlockingSink, BackgroundSink }))(
  'an index too long to keep in memory still lets the standard reader seek (%s)',
  async (_, Sink) => {
    const { reader, messages } = await openIndexed(await chunks(2500, Sink));
    expect(reader.chunkIndexes).toHaveLength(2500);
    expect(reader.statistics).toMatchObject({ messageCount: 2500n, messageEndTime: 2499n });
    for (const time of [3n, 1200n, 2499n]) {
      const found = await messages({ startTime: time, endTime: time });
      expect(found.map(({ body }) => body.time)).toEqual([Number(time)]);
    }
  },
);

test('cut at any byte of its data, a recording gives each chunk that is whole', async () => {
  const path = await chunks(3, BlockingSink);
  const bytes = readFileSync(path);
  const { chunkIndexes } = (await openIndexed(path)).reader;
  const ends = chunkIndexes.map((chunk) => Number(chunk.chunkStartOffset + chunk.chunkLength));
  for (let length = Number(chunkIndexes[0].chunkStartOffset); length <= ends[2]; length++) {
    writeFileSync(path, bytes.subarray(0, length));
    const whole = ends.filter((end) => end <= length).length;
    const recording = new Recording(path);
    expect([[...recording.entries()].length, recording.ending]).toEqual([whole, 'cut']);
    expect(streamed(bytes.subarray(0, length))).toHaveLength(whole);
  }
});

test('a disk that falls behind is given up on, so the backlog is bounded', async () => {
  const sink = new BackgroundSink(openSync('/dev/null', 'w'));
  const block = new Uint8Array(1 << 20);
  expect(() => Array.from({ length: 20 }, () => sink.write(block))).toThrow('too slow');
  sink.close();
});

// Never record this file again: it stands for the recordings that users keep.
test('a version-1 recording still opens, with its fleet and every message', () => {
  const recording = new Recording(dataPath('recording-v1.mcap'));
  expect(recording.header.origin).toBe('sim');
  const fleet = parseFleet(recording.header.fleetText, 'golden.yaml');
  expect(fleet.followers.map(({ id }) => id)).toEqual(['f1']);

  const messages = [...recording.entries()]
    .filter(({ agent }) => agent === 'f1')
    .map((entry) => ({ channel: entry.channel, body: recording.decode(entry.channel, entry) }));
  const on = (name) => messages.filter(({ channel }) => channel === name).map(({ body }) => body);
  expect(recording.ending).toBe('complete');
  expect(['start', 'inputs', 'command', 'truth'].map((name) => on(name).length)).toEqual([
    2, 9, 9, 11,
  ]);
  const readings = on('inputs').flatMap((inputs) => inputs.readings);
  expect(readings.find(({ kind }) => kind === 'sighting')).toMatchObject({ bearing: NaN });
  expect(on('inputs').at(-1).broadcasts[0].output).toEqual([0, 0]);
});
