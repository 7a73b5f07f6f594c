import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkFleet } from '../../dist/index.js';
import { load, simulate, statusOf, variant, worst } from '../support/fleets.js';

const unlearning = (file) => (file.defaults.learning.enabled = false);

describe("the paper's fleet", () => {
  it('is within 1e-3 of hull points worked out by hand, from 110 s on', () => {
    // S squared is -2 I, so w(t) = w cos(rt) + S w sin(rt) / r, with r the root of 2.
    const shares = { f1: [0.5, 0.5, 0], f4: [0.0625, 0.1875, 0.75] };
    let furthest = 0;
    const run = simulate(variant('paper'), {
      each({ world }) {
        if (world.time < 110) return;
        const [c, s] = [
          Math.cos(Math.SQRT2 * world.time),
          Math.sin(Math.SQRT2 * world.time) / Math.SQRT2,
        ];
        for (const [id, [a, b, d]] of Object.entries(shares)) {
          const [x, y] = [2 * a - b + 0.4 * d, a + b + 0.4 * d];
          const [y1, y2] = world.body(id).output;
          furthest = Math.max(
            furthest,
            Math.hypot(y1 - c * x - s * (x - 3 * y), y2 - c * y - s * (x - y)),
          );
        }
      },
    });
    expect(furthest).toBeGreaterThan(0);
    expect(furthest).toBeLessThan(1e-3);
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
  });

  it('stays contained with 50 ms of latency and 20% loss', () => {
    const run = simulate(
      variant('paper', (file) => (file.sim.network = { latency: 0.05, loss: 0.2 })),
    );
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
    expect(run.all.map(({ learning }) => learning.status)).toEqual(Array(4).fill('adopted'));
  });

  it.each([
    [
      'readings that are 55 ms late',
      (file) => (file.defaults.sim = { sensor: { latency: 0.055 } }),
    ],
    ['a sensor at a quarter of its rate', (file) => (file.defaults.sensor = { rate: 25 })],
    ['reordered messages', (file) => (file.sim.network = { latency: 0.01, jitter: 0.1 })],
    ['the fixed hull observer', (file) => (file.hullObserver.kind = 'fixed')],
    ['huge hull gains', (file) => (file.hullObserver = { beta1: 1e5, beta2: 1e5, beta3: 1e5 })],
    ['a huge mu', (file) => Object.values(file.followers).forEach((f) => (f.observer.mu = 1e4))],
  ])('is contained with %s', (_, edit) => {
    const run = simulate(variant('paper', (file) => [unlearning(file), edit(file)]));
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
  });

  it('starts with no knowledge of the leaders and finds S and D', () => {
    const heard = [];
    const spy = (link) => ({
      take: () => link.take(),
      send(message) {
        heard.push([...message.S, ...message.D]);
        link.send(message);
      },
    });
    simulate(variant('paper'), {
      duration: 15,
      wrapPorts: (spec, ports) => (spec.id === 'f4' ? { ...ports, link: spy(ports.link) } : ports),
    });
    expect(heard[0]).toEqual(Array(8).fill(0));
    [1, -3, 1, -1, 1, 0, 0, 1].forEach((entry, i) => expect(heard.at(-1)[i]).toBeCloseTo(entry, 9));
  });

  it('carries a crashed leader forward, drops it, and takes it back', () => {
    const live = {};
    const run = simulate(
      variant(
        'paper',
        (file) => (file.sim.events = [{ at: 70, for: 5, agent: 'l5', fault: 'crash' }]),
      ),
      { each: (s) => (live[s.world.time] = statusOf(s, 'f1').neighbors[0].live) },
    );
    expect([live[71.9], live[72.1], live[75.1]]).toEqual([true, false, true]);
    expect(run.events.some(({ message }) => message.includes('no guidance from l5'))).toBe(true);
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
  });
});

it('follows leaders whose S is a three-state rotation', () => {
  const run = simulate({
    version: 1,
    name: 'rotation',
    leaderModel: {
      S: [
        [0, 1, 0],
        [-1, 0, -1],
        [0, 1, 0],
      ],
      D: [[1, 0, 0]],
    },
    leaders: { a: { state: [1, 0, 2] }, b: { state: [0, -1, 1] } },
    followers: {
      f: {
        neighbors: ['a', 'b'],
        model: {
          A: [
            [0, 1],
            [1, 0],
          ],
          B: [[0], [1]],
          C: [[1, 0]],
        },
      },
    },
    sim: { duration: 100 },
    expect: { after: 90, maxError: 1e-3 },
  });
  expect(run.passed).toBe(true);
  expect(run.followers.f.optimum.gainError).toBeLessThan(0.01);
});

it('contains random plants on random acyclic graphs, and learns their optima', () => {
  const entry = fc.integer({ min: -15, max: 15 }).map((tenths) => tenths / 10);
  const rows = (r, c) =>
    fc.array(fc.array(entry, { minLength: c, maxLength: c }), { minLength: r, maxLength: r });
  const follower = fc
    .tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 2 }))
    .chain(([n, m]) =>
      fc.record({
        model: fc.record({ A: rows(n, n), B: rows(n, m), C: rows(1, n) }),
        state: rows(1, n),
        edges: fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 4 })), {
          minLength: 1,
          maxLength: 3,
        }),
      }),
    );
  fc.assert(
    fc.property(fc.array(follower, { minLength: 1, maxLength: 4 }), (plants) => {
      const ids = ['a', 'b'];
      const followers = {};
      for (const [i, { model, state, edges }] of plants.entries()) {
        const neighbors = Object.fromEntries(
          edges.map(([k, weight]) => [ids[k % ids.length], weight]),
        );
        followers[`f${i}`] = { neighbors, model, cost: { Q: 10 }, sim: { state: state[0] } };
        ids.push(`f${i}`);
      }
      const file = {
        version: 1,
        name: 'random',
        leaderModel: {
          S: [
            [0, 0.5],
            [-0.5, 0],
          ],
          D: [[1, 0]],
        },
        leaders: { a: { state: [1, 0] }, b: { state: [0, -2] } },
        followers,
        sim: { duration: 400 },
        expect: { after: 390 },
      };
      fc.pre(checkFleet(load(file)).every(({ severity }) => severity !== 'error'));
      const run = simulate(file);
      expect(worst(run, 'maxError')).toBeLessThan(1e-3);
      for (const { optimum } of run.all) expect(optimum.costRatio).toBeLessThan(1.001);
    }),
    { seed: 7, numRuns: 20, endOnFailure: true },
  );
});
