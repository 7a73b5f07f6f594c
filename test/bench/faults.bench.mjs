// Each fault and hardship of test/support/lab.js, by range and bearing and by range alone, on 20 seeds.
import {
  FAULTS,
  HARDSHIPS,
  LAYOUTS,
  SENSORS,
  tryFault,
  tryHardship,
  tryLayout,
} from '../support/lab.js';

const SEEDS = Array.from({ length: 20 }, (_, i) => 101 + i);

function runAll(cases, attempt, kind) {
  return cases.flatMap((each) =>
    SEEDS.map((seed) => {
      const { mode, driven, deluded, gap, worst, missed } = attempt(each, kind, seed);
      if (missed.length > 0)
        console.error(`${kind}, ${each.name}, seed ${seed}: ${missed.join('; ')}`);
      return {
        driven: mode === 'stopped' ? driven : 0,
        deluded,
        gap,
        worst,
        missed: missed.length > 0,
      };
    }),
  );
}

export default function () {
  return SENSORS.flatMap((kind) => {
    const faulty = runAll(
      FAULTS.filter(({ bearings }) => !bearings || kind !== 'range'),
      tryFault,
      kind,
    );
    const sound = runAll(HARDSHIPS, tryHardship, kind);
    const all = [...faulty, ...sound];
    const most = (runs, key) => Math.max(...runs.map((run) => run[key]));
    const misses = (runs) => runs.filter(({ missed }) => missed).length;
    return [
      {
        name: `${kind}: of ${faulty.length} faulty runs, those that miss a bar`,
        value: misses(faulty),
        unit: '',
        atMost: 0,
      },
      {
        name: `${kind}: driven before stopping`,
        value: most(faulty, 'driven'),
        unit: 'm',
        atMost: kind === 'range' ? 2.5 : 1,
      },
      {
        name: `${kind}: running on a false pose`,
        value: most(all, 'deluded'),
        unit: 's',
        atMost: 5,
      },
      {
        name: `${kind}: least gap`,
        value: Math.min(...all.map(({ gap }) => gap)),
        unit: 'm',
        atLeast: 0,
      },
      {
        name: `${kind}: of ${sound.length} sound runs, those that miss a bar`,
        value: misses(sound),
        unit: '',
        atMost: 0,
      },
      {
        name: `${kind}: their worst RMS error`,
        value: most(sound, 'worst'),
        unit: 'm',
        atMost: 0.1,
      },
      ...LAYOUTS.flatMap((layout) => {
        const runs = SEEDS.map((seed) => tryLayout(layout, kind, seed));
        const name = `${kind}: ${layout.name}`;
        return [
          {
            name: `${name}, named`,
            value: runs.filter(({ named }) => named).length,
            unit: 'of 20',
          },
          { name: `${name}, on a false pose`, value: most(runs, 'deluded'), unit: 's' },
        ];
      }),
    ];
  });
}
