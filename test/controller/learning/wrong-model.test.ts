import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { checkFleet } from '../../../dist/index.js';
import { load, seeds, simulate, variant, worst } from '../../support/fleets.js';
import { actuatorsOff } from '../../support/method-cases.js';
import { randomFleet, withAndWithoutLearning } from '../../support/random-plants.js';

const cart = (id = 'f', keys = {}) => {
  const file = parse(
    readFileSync(new URL('../../data/cases/position-only.yaml', import.meta.url), 'utf8'),
  );
  return { ...file, rate: 50, followers: { [id]: { ...file.followers.f, ...keys } } };
};
const lasting = (file, duration, events = []) => ({
  ...file,
  sim: { duration, events },
  expect: { after: duration - 10 },
});
const said = ({ events }) => events.filter(({ kind }) => kind === 'learning');
const timeOf = (run, words) => said(run).find(({ message }) => message.includes(words))?.time;

/** Ports whose base changes each command, and whose store is watched. */
function rig(change = (u, time) => (void time, u), stored = undefined) {
  const saves = [];
  const wrapPorts = (spec, ports) => {
    if (spec.role === 'leader') return ports;
    const send = ({ time, values }) =>
      ports.base.send({ time, values: values.map((u) => change(u, time)) });
    const save = (gains) => void saves.push({ time: ports.clock.now, gains });
    return { ...ports, base: { send }, store: { load: () => saves.at(-1)?.gains ?? stored, save } };
  };
  return { wrapPorts, saves };
}

describe('a wrong model, with outputs alone measured', () => {
  it.each([
    ['an instant network', {}],
    ['a late and lossy one', { latency: 0.05, loss: 0.2 }],
  ])("is mended in the paper's fleet with each B 15% off, on %s", (_, network) => {
    const file = variant('paper', actuatorsOff([0.85, 1.15, 0.85, 1.15]));
    file.sim = { duration: 80, network };
    file.expect.after = 70;
    expect(worst(simulate(file), 'maxError')).toBeLessThan(0.01);
  });

  it.each(['f', 'cart', 'r2'])(
    'is mended in a cart five times slower than it says, called %s',
    (id) => {
      const { K1, maxError } = simulate(lasting(cart(id), 80)).followers[id];
      expect(maxError).toBeLessThan(0.02);
      // For p'' = u - p' with Q = 9, the optimum is u = -3 p - (sqrt(7) - 1) p'.
      expect(K1[0][0]).toBeCloseTo(-3, 1);
      expect(K1[0][1]).toBeCloseTo(1 - Math.sqrt(7), 1);
    },
  );

  it('is never made worse in random plants', () => {
    const results = seeds(4).map((seed) => withAndWithoutLearning(randomFleet(seed)));
    expect(results.filter(({ worse }) => worse)).toEqual([]);
    expect(results.filter(({ better }) => better)).toHaveLength(4);
  });
});

describe('learning again', () => {
  it('follows a weakening of the actuator, and only that', () => {
    const run = simulate(
      lasting(cart(), 220),
      rig((u, time) => (time > 120 ? 0.7 * u : u)),
    );
    expect(timeOf(run, 'the plant has changed')).toBeGreaterThan(120);
    expect(run.followers.f.maxError).toBeLessThan(0.005);
  });

  it("follows an operator's order, which a follower that does not learn refuses", () => {
    const order = [{ at: 90, order: 'relearn' }];
    const run = simulate(lasting(cart(), 160, order));
    expect(timeOf(run, 'an operator asked')).toBeCloseTo(90, 1);
    expect(said(run).filter(({ message }) => message.startsWith('adopted'))).toHaveLength(2);

    let answers;
    simulate(lasting(cart('f', { learning: { enabled: false } }), 11), {
      each: (simulation) => (answers ??= simulation.order({ id: '1', kind: 'relearn' }, ['f'])),
    });
    expect(answers.get('f')).toContain('learning.enabled is false');
  });
});

describe('saved gains', () => {
  const adopted = timeOf(simulate(lasting(cart(), 70)), 'adopted');
  // From the adoption until the restart, the actuator is reversed.
  const reversed = (until) => (u, time) => (time > adopted && time < until ? -u : u);
  const restart = (at) => [{ at, for: 0.1, agent: 'f', fault: 'crash' }];

  it('are only those that have passed their trial', () => {
    const passing = rig();
    simulate(lasting(cart(), 90), passing);
    expect(passing.saves.map(({ time }) => Math.round(time - adopted))).toEqual([20]);

    const interrupted = rig();
    const { learning, K1 } = simulate(
      lasting(cart(), adopted + 12, restart(adopted + 10)),
      interrupted,
    ).followers.f;
    expect(interrupted.saves).toEqual([]);
    expect(learning.status).toBe('waiting');
    expect(K1).toEqual(simulate(lasting(cart(), 11)).followers.f.K1);
  });

  it('say after a restart that a gain was taken back, and the follower learns anew', () => {
    const run = simulate(lasting(cart(), 160, restart(adopted + 5)), rig(reversed(adopted + 2)));
    expect(timeOf(run, 'rejected: the learnt gain was taken back')).toBeLessThan(adopted + 5);
    expect(timeOf(run, 'an earlier run took a learnt gain back, as it did worse')).toBeDefined();
    expect(run.followers.f.learning.status).toBe('adopted');
    expect(run.followers.f.maxError).toBeLessThan(0.02);
  });

  it('of the first release are still watched, as they may never have had their trial', () => {
    const run = simulate(
      { ...lasting(cart(), 110), expect: { after: 0 } },
      rig(undefined, { K1: [[2, 0]] }),
    );
    expect(timeOf(run, 'the error ran away')).toBeLessThan(10);
    expect(run.followers.f.maxError).toBeLessThan(100);
    expect(run.followers.f.K1[0][0]).toBeCloseTo(-3, 1);
  });

  it('of the first release that are only the starting gain are not taken for learnt', () => {
    const { K1 } = simulate(lasting(cart(), 11)).followers.f;
    const run = simulate(lasting(cart(), 20), rig(undefined, { K1 }));
    expect(said(run)[0].message).toContain('took a learnt gain back');
    expect(run.followers.f.learning.status).toBe('exploring');
  });
});

describe('a limit on the input', () => {
  it('holds, and the observer and learning go by what was applied', () => {
    // Following takes 0.625, so the limit cuts deeply into the probe.
    const sent = [];
    const run = simulate(
      lasting(cart('f', { maxInput: 0.7 }), 110),
      rig((u) => (sent.push(Math.abs(u)), u)),
    );
    expect(sent.filter((u) => u > 0.7)).toEqual([]);
    expect(sent.filter((u) => u === 0.7).length).toBeGreaterThan(200);
    expect(run.followers.f.K1[0][1]).toBeCloseTo(1 - Math.sqrt(7), 1);
    expect(run.followers.f.maxError).toBeLessThan(0.02);
  });

  it('is warned of when following the leaders takes more', () => {
    // By the model, u = p' + p''/5, for an amplitude of 1.118 at 0.5 rad/s: 0.562.
    const warnings = (maxInput) => checkFleet(load(cart('f', { maxInput })));
    expect(warnings(0.57)).toEqual([]);
    expect(warnings(0.55)).toMatchObject([{ message: expect.stringContaining('0.562') }]);
  });

  it('must have one number for each input', () => {
    expect(() => load(cart('f', { maxInput: [1, 2] }))).toThrow(/maxInput has 2 numbers/);
  });
});
