import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, test } from 'vitest';
import { InputError, parseFleet } from '../../../dist/index.js';
import { BagReadings } from '../../../dist/runtime/bag/readings.js';
import { replayReadings } from '../../../dist/runtime/bag/replay.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { corral, scratch } from '../../support/cli.js';
import { save } from '../../support/fleets.js';
import { circleFleet, circleMessages, circlePose, START } from './circle.js';
import { message, writeBag, type Layout } from './write.js';

const hasLz4 = spawnSync('lz4', ['-V']).status === 0;
if (!hasLz4) console.warn('lz4 is not installed: bags that are compressed with it are skipped.');

const load = (file: object) => parseFleet(JSON.stringify(file), 'fleet.json');
const fleet = load(circleFleet());
const MESSAGES = circleMessages(6);

async function bagOf(layout: Layout, messages = MESSAGES) {
  const folder = join(scratch(), 'bag');
  return { folder, files: await writeBag(folder, messages, layout) };
}

function read(path: string, by = fleet) {
  const bag = new BagReadings(path, by);
  return { items: [...bag], warnings: bag.warnings, damaged: bag.damaged };
}

const LAYOUTS: Layout[] = [
  { storage: 'db3' },
  { storage: 'db3', wal: true },
  { storage: 'db3', compression: 'file' },
  { storage: 'db3', compression: 'message' },
  { storage: 'mcap' },
  { storage: 'mcap', compression: 'zstd' },
  { storage: 'mcap', compression: 'file' },
  { storage: 'mcap', compression: 'message' },
];

test.each([
  ...LAYOUTS,
  { storage: 'mcap', files: 12 },
  ...(hasLz4 ? [{ storage: 'mcap', compression: 'lz4' }] : []),
] as Layout[])(
  'a bag in %j gives every reading and command, and is left as it was',
  async (layout) => {
    const { folder } = await bagOf(layout);
    const before = readdirSync(folder);
    const { items, warnings } = read(folder);
    expect([warnings, readdirSync(folder)]).toEqual([[], before]);

    const ofC = items.filter(({ reading }) => reading?.peer === 'c').map(({ reading }) => reading);
    expect(ofC.map(({ time, range }) => [time, range])).toEqual(
      Array.from({ length: 61 }, (_, k) => {
        const { x, y } = circlePose(k / 10);
        return [expect.closeTo(k / 10, 5), expect.closeTo(Math.hypot(2 - x, 3.5 - y), 9)];
      }),
    );
    const commands = items.flatMap(({ command }) => command ?? []);
    expect([commands.length, ...commands[0].values]).toEqual([61, 0.15, 0, 0.25]);
  },
);

test('`corral replay` follows a robot that somebody else drove, with no ROS installed', async () => {
  const { files } = await bagOf({ storage: 'mcap', compression: 'zstd' }, circleMessages(30));
  const trace = join(scratch(), 'trace.csv');
  const env = { PATH: process.env.PATH };
  const run = await corral(['replay', save(circleFleet()), files[0], '--trace', trace, '--json'], {
    env,
  });
  expect(run.status, run.stderr).toBe(0);
  expect(JSON.parse(run.stdout)).toMatchObject({
    ...{ startTime: START, warnings: [] },
    followers: { f1: { located: true, resets: 0 } },
  });
  const rows = readFileSync(trace, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(','));
  const errors = rows
    .filter(([t]) => Number(t) > 3)
    .map(([t, , x, y]) => Math.hypot(x - circlePose(+t).x, y - circlePose(+t).y));
  expect(errors.length).toBeGreaterThan(500);
  expect(Math.max(...errors)).toBeLessThan(0.03);
});

test("under use_sim_time, time is that of /clock and not the recorder's", async () => {
  const slow = MESSAGES.flatMap((one, i) => {
    const clock = message('/clock', 'rosgraph_msgs/msg/Clock', 0, { clock: toTime(one.time) });
    return [clock, one].map((each) => ({ ...each, time: 5000 + i }));
  });
  const { folder } = await bagOf({ storage: 'db3' }, slow);
  const { items } = read(folder, load(circleFleet({ ros2: { useSimTime: true } })));
  expect(items.at(-1).arrival).toBeCloseTo(6, 5);
});

describe('a bag that is not as it should be', () => {
  test('is read up to where its recorder was killed', async () => {
    const { files } = await bagOf({ storage: 'mcap' });
    const whole = read(files[0]).items;
    const bytes = readFileSync(files[0]);
    writeFileSync(files[0], bytes.subarray(0, 0.7 * bytes.length));
    const { items, warnings, damaged } = read(files[0]);
    expect([warnings, damaged]).toEqual([[expect.stringContaining('is cut short')], false]);
    expect(items.length).toBeGreaterThan(whole.length / 3);
    expect(items).toEqual(whole.slice(0, items.length));
  });

  test('loses only the message that is garbled, and names a topic that is missing', async () => {
    const messages = MESSAGES.filter(({ topic }) => topic !== '/f1/odom').map((one, i) =>
      i === 7 ? { ...one, data: one.data.subarray(0, 9) } : one,
    );
    const { warnings } = read((await bagOf({ storage: 'db3' }, messages)).folder);
    expect(warnings).toEqual([
      '1 message did not decode',
      'f1 got nothing from its device odometry: the bag has no /f1/odom',
    ]);
  });

  test('is refused with its topics if none is in the namespace', async () => {
    const { folder } = await bagOf({ storage: 'db3' });
    const elsewhere = load(circleFleet({ ros2: { namespace: '/lab/{id}' } }));
    expect(() => read(folder, elsewhere)).toThrow(
      /no reading.*namespace.*has \/f1\/odom[^]*\/lab\/f1\/odom/,
    );
  });

  test('is refused if its clock jumps by a year, rather than ticked through', async () => {
    const messages = [...MESSAGES, { ...MESSAGES[0], time: START + 3e7 }];
    const { folder } = await bagOf({ storage: 'mcap' }, messages);
    expect(() => read(folder)).toThrow(/jumps 29999994 s ahead, 6.0 s in/);
  });

  test.each([
    ['#ROSBAG V2.0\n', 'a bag of ROS 1'],
    ['', 'neither SQLite nor MCAP'],
    ['\x28\xb5\x2f\xfd\x00\xa0', 'too much memory'],
  ])('that starts %j is refused with the cause', (text, cause) => {
    const path = join(scratch(), 'bag.db3');
    writeFileSync(path, text, 'latin1');
    expect(() => read(path)).toThrow(cause);
  });

  test('is refused if a query without end stands in for its messages', () => {
    const path = join(scratch(), 'bag.db3');
    const database = new sqlite.Database(path);
    database.exec(`CREATE TABLE topics(id, name, type, serialization_format);
      CREATE VIEW messages AS WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id FROM n)
      SELECT id, 1 topic_id, 1 timestamp, x'00' data FROM n`);
    database.close();
    expect(() => read(path)).toThrow('not a bag');
  });

  test.each(LAYOUTS)(
    'in %j is replayed or refused, in 2 s and 200 MB, whatever its damage',
    async (layout) => {
      const [path] = (await bagOf(layout, circleMessages(1))).files;
      const sound = readFileSync(path);
      const peak = process.resourceUsage().maxRSS;
      const property = fc.property(
        fc.gen(),
        fc.integer({ min: 1, max: 12 }),
        fc.boolean(),
        (draw, edits, cut) => {
          const place = () => draw(() => fc.noBias(fc.nat(sound.length - 8)));
          const bytes = Buffer.from(sound);
          for (let i = 0; i < edits; i++)
            bytes.set(draw(fc.uint8Array, { minLength: 1, maxLength: 8 }), place());
          writeFileSync(path, cut && edits < 4 ? bytes.subarray(0, place()) : bytes);
          const began = process.cpuUsage();
          try {
            replayReadings(fleet, new BagReadings(path, fleet));
          } catch (error) {
            expect(error).toBeInstanceOf(InputError);
          }
          expect(process.cpuUsage(began).user).toBeLessThan(2e6);
        },
      );
      fc.assert(property, {
        seed: 1,
        numRuns: Number(process.env.CORRAL_FUZZ_RUNS ?? 30),
        endOnFailure: true,
      });
      expect(process.resourceUsage().maxRSS - peak).toBeLessThan(200 << 10);
    },
  );
});
