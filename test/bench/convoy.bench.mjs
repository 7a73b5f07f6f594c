// A convoy through a door and across Nav2's depot (with CORRAL_TEST_DATA), on 20 seeds each.
import { depotMap, travel, trials } from '../support/convoys.js';

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 20) }, (_, i) => i + 1);

export default function convoy() {
  return Object.entries(trials(depotMap)).flatMap(([name, { file, files, length }]) => {
    const runs = SEEDS.map((seed) => {
      const { state, contacts, gap, miss, inside, time } = travel(file, { files, seed });
      return {
        failed: Number(state !== 'arrived'),
        contacts: contacts.length,
        gap,
        miss,
        inside,
        time,
      };
    });
    const all = (key) => runs.map((run) => run[key]);
    const most = (key) => Math.max(...all(key));
    const slowness = length && {
      value: (most('time') * file.mission.speed) / length,
      unit: '',
      atMost: 1.5,
    };
    return [
      {
        name: 'runs that did not arrive',
        value: all('failed').reduce((a, b) => a + b),
        unit: '',
        atMost: 0,
      },
      { name: 'contacts', value: all('contacts').reduce((a, b) => a + b), unit: '', atMost: 0 },
      { name: 'least gap', value: Math.min(...all('gap')), unit: 'm' },
      { name: 'centre from the goal, worst', value: most('miss'), unit: 'm', atMost: 0.2 },
      {
        name: 'share of time in the hull, worst',
        value: Math.min(...all('inside')),
        unit: '',
        atLeast: 0.95,
      },
      { name: 'time, worst', value: most('time'), unit: 's' },
      ...(slowness ? [{ name: 'time over that of a straight line, worst', ...slowness }] : []),
    ].map((row) => ({ ...row, name: `${name}: ${row.name}` }));
  });
}
