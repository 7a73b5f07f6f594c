// The estimator on recordings of real robots, which docs/estimation.md credits.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSensorLog } from '../../dist/config/sensor-log.js';
import { Random } from '../../dist/controller/random.js';
import { loadFleet } from '../../dist/index.js';
import { LogReplay } from '../../dist/sim/log-replay.js';

export const folder = process.env.CORRAL_TEST_DATA;

const RECORDINGS = {
  mrclam6: [1, 2, 3, 4, 5].map((robot) => `mrclam6-r${robot}`),
  'uwb-a': [3, 4, 5, 6, 7].map((robot) => `uwb-a-r${robot}`),
  plaza2: ['plaza2'],
};

const outliers = (record, random) =>
  record.kind === 'sighting' && random.uniform() < 0.1
    ? { ...record, range: record.range + 3 * random.uniform() }
    : record;
const blind = (record) =>
  record.kind === 'sighting' && record.time > 5 && record.time < 10 ? undefined : record;
const uncalibrated = (spec) => ({ ...spec, sensor: { ...spec.sensor, rangeBias: new Map() } });
const unstarted = (spec) => ({ ...spec, start: undefined });

/** `most` is the bar for the mean error, in metres. 0.275 and 0.136 are a plain EKF's that is told the true start. */
export const TRIALS = [
  { set: 'mrclam6', name: 'as recorded', most: 0.252 },
  {
    set: 'mrclam6',
    name: 'with a tenth of the ranges up to 3 m long',
    edit: outliers,
    most: 0.275,
  },
  { set: 'mrclam6', name: 'with no start, from 120 s', change: unstarted, from: 120, most: 0.275 },
  { set: 'uwb-a', name: 'with its rangeBias', most: 0.124 },
  { set: 'uwb-a', name: 'with a tenth of the ranges up to 3 m long', edit: outliers, most: 0.136 },
  { set: 'uwb-a', name: 'from 1 s after 5 s with no ranges', edit: blind, from: 11, most: 0.136 },
  { set: 'uwb-a', name: 'without its rangeBias', change: uncalibrated, most: 0.25 },
  { set: 'plaza2', name: 'as recorded', most: 0.5 },
];

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function replay(name, { change = (spec) => spec, edit = (record) => record, from = 3 }) {
  const stem = join(folder, 'logs', name);
  const fleet = loadFleet(`${stem}.yaml`);
  const lines = readFileSync(`${stem}.truth.csv`, 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => line.split(',').map(Number)).filter(([t]) => t >= from);
  const truth = new Map(rows.map(([t, , x, y]) => [Math.round(t * fleet.rate), [x, y]]));
  const ticks = [];
  const followers = [change(fleet.followers[0])];
  const run = new LogReplay({ ...fleet, followers }, (time, _, { x, y, located, sigma }) => {
    const place = truth.get(Math.round(time * fleet.rate));
    if (place) ticks.push({ error: Math.hypot(x - place[0], y - place[1]), located, sigma });
  });
  const random = new Random(1, name);
  for (const record of readSensorLog(`${stem}.jsonl`, fleet)) {
    const edited = edit(record, random);
    if (edited) run.take(edited);
  }
  run.finish();
  if (ticks.length < 0.99 * truth.size) throw new Error(`${name} ends before its track does`);
  return ticks;
}

/** Each robot's RMS distance from its track, their mean, and the shares of time located and, of that, within 3 sigma. */
export function tryRecordings(trial) {
  const runs = RECORDINGS[trial.set].map((name) => replay(name, trial));
  const errors = runs.map((ticks) => Math.sqrt(mean(ticks.map(({ error }) => error ** 2))));
  const within = (ticks) =>
    mean(
      ticks.filter(({ located }) => located).map(({ error, sigma }) => Number(error <= 3 * sigma)),
    );
  return {
    errors,
    error: mean(errors),
    located: mean(runs.flat().map(({ located }) => Number(located))),
    honest: within(runs.flat()),
    leastHonest: Math.min(...runs.map(within)),
  };
}
