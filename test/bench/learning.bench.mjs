// What learning achieves in simulation: the figures of docs/method.md.
import {
  actuatorsOff,
  exampleFile,
  MANOEUVRES,
  positionOnly,
  realisedCost,
  scipy,
  simulation,
  slowRobot,
} from '../support/method-cases.js';
import { randomFleet, withAndWithoutLearning } from '../support/random-plants.js';
import { honesty, twoWay } from '../support/two-way.js';

const seeds = (count, first = 1) => Array.from({ length: count }, (_, i) => first + i);
const followersOf = (file, options) => Object.entries(simulation(file, options).run().followers);
const worst = (followers, figure) => Math.max(...followers.map(([id, each]) => figure(each, id)));

function edited(name, edit) {
  const file = exampleFile(name);
  edit(file);
  return file;
}

function gainError({ K1 }, id) {
  const best = scipy.exact[id].K1.flat();
  return (100 * Math.hypot(...K1.flat().map((k, i) => k - best[i]))) / Math.hypot(...best);
}

function methods() {
  return ['identify', 'paper'].flatMap((method) =>
    [0, 0.001, 0.01, 0.05].flatMap((noise) => {
      const file = edited('paper', ({ defaults }) => {
        defaults.learning.method = method;
        defaults.sensor = { noise };
      });
      const all = seeds(noise ? 10 : 1).flatMap((seed) => followersOf(file, { seed }));
      const adopted = all.filter(([, { learning }]) => learning.status === 'adopted');
      const name = `${method}, noise ${noise}`;
      const rows = [{ name: `${name}: adopted`, value: adopted.length, unit: `of ${all.length}` }];
      if (adopted.length === 0) return rows;
      const cost = worst(adopted, ({ optimum }) => 100 * (optimum.costRatio - 1));
      return [
        ...rows,
        {
          name: `${name}: K1 off by`,
          value: worst(adopted, gainError),
          unit: '%',
          atMost: noise ? undefined : 1,
        },
        { name: `${name}: cost over the optimum`, value: cost, unit: '%' },
        { name: `${name}: RMS error`, value: worst(all, ({ rmsError }) => rmsError), unit: '' },
      ];
    }),
  );
}

function wrongModels() {
  const error = (file) => worst(followersOf(file), ({ maxError }) => maxError);
  const corners = seeds(16).map((bits) => [1, 2, 4, 8].map((bit) => (bits & bit ? 1.15 : 0.85)));
  const ids = ['f', 'g', 'cart', 'r1', 'r2', 'robot', 'tb3_0', 'alpha', 'x9', 'follower-10'];
  const plants = seeds(100, 1001).map((seed) => withAndWithoutLearning(randomFleet(seed)));
  const count = (key) => plants.filter((result) => result[key]).length;
  return [
    {
      name: "the paper's fleet, each B 15% off: error",
      value: Math.max(...corners.map((factors) => error(edited('paper', actuatorsOff(factors))))),
      unit: '',
      atMost: 0.01,
    },
    {
      name: 'position-only.yaml meets its expect',
      value: ids.filter((id) => simulation(positionOnly(id)).run().passed).length,
      unit: 'of 10 ids',
      atLeast: 10,
    },
    { name: 'random plants: held by the starting gain', value: count('held'), unit: 'of 100' },
    { name: 'random plants: error at least halved', value: count('better'), unit: 'of 100' },
    { name: 'random plants: worse off', value: count('worse'), unit: 'of 100', atMost: 0 },
  ];
}

function slowRobots() {
  return ['differential', 'omni'].flatMap((drive) =>
    Object.entries(MANOEUVRES).map(([name, turns]) => ({
      name: `lag 1.2 s, ${drive}, ${name}: cost saved`,
      value: seeds(5).map((seed) => {
        const [learnt, modelled] = [true, false].map(
          (learning) => realisedCost(slowRobot({ drive, turns, learning }), { seed }).cost,
        );
        return 100 * (1 - learnt / modelled);
      }),
      unit: '%',
      atLeast: 15,
    })),
  );
}

function cycles() {
  const runs = seeds(20).map((seed) => {
    const meter = honesty();
    const { followers } = simulation(edited('ground', twoWay), { seed }).run(meter.each);
    return [worst(Object.entries(followers), ({ rmsError }) => rmsError), meter.worst()];
  });
  const most = (k) => Math.max(...runs.map((run) => run[k]));
  return [
    { name: 'two-way ground fleet: RMS error', value: most(0), unit: 'm', atMost: 0.1 },
    { name: 'two-way ground fleet: RMS of error over sigma', value: most(1), unit: '', atMost: 2 },
  ];
}

export default () => [...methods(), ...wrongModels(), ...slowRobots(), ...cycles()];
