/** The estimator on recordings of real robots, which docs/estimation.md credits. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadFleet } from '../../config/load.js';
import { readSensorLog } from '../../config/sensor-log.js';
import { Random } from '../../controller/random.js';
import type { FollowerSpec } from '../../controller/spec.js';
import { type LogRecord, LogReplay } from '../../sim/log-replay.js';

const folder = process.env.CORRAL_TEST_DATA;
const ROBOTS = { mrclam6: [1, 2, 3, 4, 5], 'uwb-a': [3, 4, 5, 6, 7] };
/** What a gated EKF on position and heading achieves when it is told the true start. */
const BASELINE = { mrclam6: 0.275, 'uwb-a': 0.136 };

interface Trial {
  spec?: Partial<FollowerSpec>;
  edit?: (record: LogRecord, random: Random) => LogRecord | undefined;
  from?: number;
}

/** The RMS distance from the motion-capture track. */
function rmsError(name: string, { spec, edit = (record) => record, from = 3 }: Trial): number {
  const stem = join(folder, 'logs', name);
  const fleet = loadFleet(`${stem}.yaml`);
  const lines = readFileSync(`${stem}.truth.csv`, 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => line.split(',').map(Number)).filter(([t]) => t >= from);
  const truth = new Map(rows.map(([t, , x, y]) => [Math.round(t * fleet.rate), [x, y]]));
  const squares: number[] = [];
  const followers = [{ ...fleet.followers[0], ...spec }];
  const replay = new LogReplay({ ...fleet, followers }, (time, _, { x, y }) => {
    const place = truth.get(Math.round(time * fleet.rate));
    if (place) squares.push((x - place[0]) ** 2 + (y - place[1]) ** 2);
  });
  const random = new Random(1, name);
  for (const record of readSensorLog(`${stem}.jsonl`, fleet)) {
    const edited = edit(record, random);
    if (edited) replay.take(edited);
  }
  replay.finish();
  expect(squares.length).toBeGreaterThan(0.99 * truth.size);
  return Math.sqrt(mean(squares));
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

const outliers: Trial['edit'] = (record, random) =>
  record.kind === 'sighting' && random.uniform() < 0.1
    ? { ...record, range: record.range + 3 * random.uniform() }
    : record;
const blind: Trial['edit'] = (record) =>
  record.kind === 'sighting' && record.time > 5 && record.time < 10 ? undefined : record;

describe.skipIf(!folder)(
  `real recordings${folder ? '' : ' (skipped: CORRAL_TEST_DATA is not set)'}`,
  () => {
    it.for<[keyof typeof ROBOTS, string, Trial]>([
      ['mrclam6', 'as recorded', {}],
      ['mrclam6', 'with a tenth of the ranges up to 3 m long', { edit: outliers }],
      [
        'mrclam6',
        'with no start, once peers have been seen',
        { spec: { start: undefined }, from: 120 },
      ],
      ['uwb-a', 'as recorded', {}],
      ['uwb-a', 'with a tenth of the ranges up to 3 m long', { edit: outliers }],
      ['uwb-a', 'from 1 s after 5 s with no ranges', { edit: blind, from: 11 }],
    ])("%s %s: the mean error is under the plain EKF's", async ([set, , trial], { annotate }) => {
      const errors = ROBOTS[set].map((robot) => rmsError(`${set}-r${robot}`, trial));
      await annotate(
        `${errors.map((e) => e.toFixed(3)).join(' ')}, mean ${mean(errors).toFixed(3)} m`,
      );
      expect(mean(errors)).toBeLessThan(BASELINE[set]);
    });
  },
);
