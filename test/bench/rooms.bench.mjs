// The scenes of test/support/scenes.js, on 20 seeds each. A robot has arrived once it stays within
// 0.1 m of its place. The two maps need CORRAL_TEST_DATA.
import { travel } from '../support/rooms.js';
import { crossing, fenced, FURNITURE, MAPS, onMap, spotsOn, walkers } from '../support/scenes.js';

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);

function run(scene) {
  const runs = SEEDS.map((seed) => ({ ...travel(scene(seed), seed), simulation: undefined }));
  return (figure) => runs.map(figure);
}

const slowest = (name, each) => ({
  name: `${name}: slowest arrival`,
  value: Math.max(...each(({ arrival }) => arrival)),
  unit: 's',
  atMost: 260,
});
const tightest = (name, each) => ({
  name: `${name}: least gap`,
  value: Math.min(...each(({ gap }) => gap)),
  unit: 'm',
  atLeast: 0,
});

function passage(name, scene) {
  const each = run(scene);
  return [slowest(name, each), tightest(name, each)];
}

function amongWalkers() {
  const each = run((seed) => crossing(seed, walkers));
  const total = (figure) => each(figure).reduce((a, b) => a + b);
  const name = 'among three walkers';
  const impact = Math.max(...each(({ impact }) => impact));
  return [
    slowest(name, each),
    { name: `${name}: driven into`, value: total((r) => r.collisions), unit: 'times', atMost: 0 },
    { name: `${name}: walked into`, value: total((r) => r.contacts.length), unit: 'times' },
    { name: `${name}: its speed then`, value: impact, unit: 'm/s', atMost: 0.02 },
  ];
}

export default function () {
  const data = process.env.CORRAL_TEST_DATA;
  if (!data) console.log('CORRAL_TEST_DATA is not set: the two maps are skipped.');
  return [
    ...Object.entries(FURNITURE).flatMap(([name, furnish]) =>
      passage(name, (seed) => crossing(seed, furnish)),
    ),
    ...amongWalkers(),
    ...Object.entries(data ? MAPS : {}).flatMap(([name, map]) => {
      const spots = spotsOn(map);
      return passage(`three in ${name}`, (seed) => onMap(map, spots, 3, seed));
    }),
    tightest('six in a fence', run(fenced)),
  ];
}
