import { FAULTS } from './faults.js';
import { SENSORS } from './hardware.js';
import { FAILURES } from './judge.js';

const sound = ({ faults }) => faults.length === 0;
const arrived = ({ absent }) => absent.length === 0;

/** The share of the fault-free scenarios that must arrive. */
export const BAR = 0.98;

export function arrivalShare(trials) {
  const all = trials.filter(sound);
  return all.length > 0 ? all.filter(arrived).length / all.length : 1;
}

const KINDS = [
  ['**All**', () => true],
  ['**With no fault**', sound],
  ...['anchors', 'driven', 'steered'].map((kind) => [
    kind === 'anchors' ? kind : `${kind} leaders`,
    (trial) => sound(trial) && trial.traits.leaders === kind,
  ]),
  ...Object.keys(SENSORS).map((kind) => [
    kind,
    (trial) => sound(trial) && trial.traits.sensor === kind,
  ]),
  ...Object.entries({ map: 'a map', lidar: 'lidars', people: 'people', fence: 'a fence' }).map(
    ([key, name]) => [name, (trial) => sound(trial) && trial.traits[key]],
  ),
  ['**With faults**', (trial) => !sound(trial)],
  ...Object.keys(FAULTS).map((name) => [name, ({ faults }) => faults.includes(name)]),
];

/** Markdown. Each cell counts scenarios, and a scenario is in every row that it belongs to. */
export function table(trials) {
  const head = ['scenarios', 'run', 'arrived', ...FAILURES];
  const rows = KINDS.map(([name, belongs]) => {
    const some = trials.filter(belongs);
    const failed = (kind) =>
      some.filter(({ failures }) => failures.some(([k]) => k === kind)).length;
    return [name, some.length, some.filter(arrived).length, ...FAILURES.map(failed)];
  }).filter(([, count]) => count > 0);
  return [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
