// Fleets whose radios are as bought, in each world of test/support/radio-worlds.mjs, on 20 seeds.
import { radioFleet, runRadios, WORLDS } from '../support/radio-worlds.mjs';

const SEEDS = Array.from({ length: 20 }, (_, i) => 101 + i);

export default function () {
  return WORLDS.flatMap((world) => {
    const { name, most } = world;
    const runs = SEEDS.map((seed) => {
      const { error, gap, honest } = runRadios(radioFleet(seed, world));
      if (error > most || gap <= 0)
        console.error(`${name}, seed ${seed}: ${error} m, gap ${gap} m`);
      return { error, gap, honest };
    });
    const all = (key) => runs.map((run) => run[key]);
    return [
      { name: `${name}: RMS error`, value: all('error'), unit: 'm' },
      { name: `${name}: the worst`, value: Math.max(...all('error')), unit: 'm', atMost: most },
      { name: `${name}: least gap`, value: Math.min(...all('gap')), unit: 'm', atLeast: 0 },
      {
        name: `${name}: least within 3 sigma`,
        value: 100 * Math.min(...all('honest')),
        unit: '%',
        atLeast: 95,
      },
    ];
  });
}
