// Followers that find themselves by lidar alone, on 20 seeds for each way of beginning. In the other
// rooms and with the other lidars, the beginnings take turns, on 4 seeds.
import { attempt, BEGINNINGS, furnished, VARIANTS } from '../support/furnished.js';

const seeds = (count) =>
  Array.from({ length: Number(process.env.SEEDS ?? count) }, (_, i) => i + 1);

function rows(name, runs) {
  const all = (key) => runs.map((run) => run[key]);
  const most = (key) => Math.max(...all(key));
  return [
    { name: 'from its place at the end, worst', value: most('error'), unit: 'm', atMost: 0.1 },
    { name: 'least gap', value: Math.min(...all('gap')), unit: 'm', atLeast: 0 },
    { name: 'driving on a wrong pose, worst', value: most('wrong'), unit: 's', atMost: 2 },
    { name: 'without a pose', value: all('lost'), unit: 's' },
    {
      name: 'runs that missed',
      value: all('missed').filter(({ length }) => length).length,
      unit: '',
      atMost: 0,
    },
  ].map((row) => ({ ...row, name: `${name}: ${row.name}` }));
}

function run(...recipe) {
  const { error, gap, wrong, lost, missed } = attempt(furnished(...recipe));
  return { error, gap, wrong, lost, missed };
}

export default function finding() {
  const beginnings = Object.values(BEGINNINGS);
  return [
    ...Object.entries(BEGINNINGS).flatMap(([name, beginning]) =>
      rows(
        name,
        seeds(20).map((seed) => run(beginning, seed)),
      ),
    ),
    ...Object.entries(VARIANTS).flatMap(([name, variant]) =>
      rows(
        name,
        seeds(4).map((seed) => run(beginnings[seed % beginnings.length], seed, variant)),
      ),
    ),
  ];
}
