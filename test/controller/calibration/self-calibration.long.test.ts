import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { loadFleet, Simulation } from '../../../dist/index.js';
import { radioFleet, runRadios, WORLDS } from '../../support/radio-worlds.mjs';

const asBought = () =>
  loadFleet(fileURLToPath(new URL('../../data/cases/radios-as-bought.yaml', import.meta.url)));

it.for(WORLDS)('radios as bought, by $name: within $most m, with an honest sigma', (world) => {
  const { error, gap, honest } = runRadios(radioFleet(103, world));
  expect(error).toBeLessThan(world.most);
  expect(gap).toBeGreaterThan(0);
  expect(honest).toBeGreaterThan(0.95);
});

it('a fleet learns its biases and saves them, and with those needs no second tour', () => {
  const saved = new Map();
  const run = () => {
    const tours = [];
    const wrapPorts = ({ id }, ports) => ({
      ...ports,
      calibration: { load: () => saved.get(id), save: (learnt) => saved.set(id, learnt) },
      telemetry: {
        state() {},
        event: ({ message }) => /tour/.test(message) && tours.push(id),
      },
    });
    const { checks } = new Simulation(asBought(), { wrapPorts }).run();
    expect(checks.filter(({ passed }) => !passed)).toEqual([]);
    return tours;
  };
  expect(run()).toEqual(expect.arrayContaining(['f1', 'f2']));
  const { scale, bias, peers } = saved.get('f1');
  const truth = { a: [0.55, 1.6], b: [0.2, 3.1], c: [0.3, 4], d: [0.45, 3.1] };
  for (const [id, [long, distance]] of Object.entries(truth)) {
    const learnt = (scale.value - 1) * distance + bias.value + peers[id].value;
    expect(Math.abs(learnt - long), id).toBeLessThan(0.08);
  }
  expect(run()).toEqual([]);
});

it('people who walk by a fleet of sound radios are taken for no fault', () => {
  const said = [];
  const telemetry = { state() {}, event: ({ message }) => said.push(message) };
  const { error } = runRadios(radioFleet(103, { kind: 'range', blocked: true, calibrated: true }), {
    wrapPorts: (_, ports) => ({ ...ports, telemetry }),
  });
  expect(error).toBeLessThan(0.12);
  expect(said).toContainEqual(expect.stringContaining('something is in the way'));
  expect(said.filter((message) => /wheel|contradict|testing itself/.test(message))).toEqual([]);
});
