import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { hullTimeConstant } from '../../dist/config/checks/cycles.js';
import { checkFleet, hullWeights } from '../../dist/index.js';
import { load, seeds, simulate, statusOf, variant, worst } from '../support/fleets.js';
import { honesty, twoWay } from '../support/two-way.js';

const bothWays = () =>
  parse(readFileSync(new URL('../data/cases/both-ways.yaml', import.meta.url), 'utf8'));
const LEADERS = ['a', 'b', 'c'];

/** Each follower follows an earlier agent, so a leader reaches it, and up to `more` of any others. */
const graphs = (minLength, maxLength, more) =>
  fc
    .array(
      fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 4 })), {
        minLength: 1,
        maxLength: 1 + more,
      }),
      { minLength, maxLength },
    )
    .map((lists) => {
      const ids = [...LEADERS, ...lists.keys()].map(String);
      return lists.map((edges, i) => {
        const pick = (k, place) => ids[k % (place === 0 ? LEADERS.length + i : ids.length)];
        const weights = new Map(edges.map(([k, weight], place) => [pick(k, place), weight]));
        weights.delete(String(i));
        return {
          id: String(i),
          neighbors: Array.from(weights, ([id, weight]) => ({ id, weight })),
        };
      });
    });

function laplacian(followers, leaders) {
  const ids = followers.map(({ id }) => id);
  const [L1, L2] = [ids, leaders].map(({ length }) => Matrix.zeros(ids.length, length));
  for (const [i, { neighbors }] of followers.entries()) {
    for (const { id, weight } of neighbors) {
      L1.set(i, i, L1.get(i, i) + weight);
      if (leaders.includes(id)) L2.set(i, leaders.indexOf(id), -weight);
      else L1.set(i, ids.indexOf(id), -weight);
    }
  }
  return { L1, L2 };
}

function expectDenseWeights(followers) {
  const { L1, L2 } = laplacian(followers, LEADERS);
  const weights = hullWeights(followers);
  const sparse = followers.map(({ id }) =>
    LEADERS.map((leader) => weights.get(id).get(leader) ?? 0),
  );
  expect(inverse(L1).mmul(L2).add(sparse).norm()).toBeLessThan(1e-9);
}

const row = (count) =>
  Array.from({ length: count }, (_, i) => ({
    id: `f${i}`,
    neighbors: [i === 0 ? 'left' : `f${i - 1}`, i === count - 1 ? 'right' : `f${i + 1}`].map(
      (id) => ({ id, weight: 1 }),
    ),
  }));
const entries = (followers, rest = (i) => ({ sim: { state: [i] } })) =>
  Object.fromEntries(
    followers.map(({ id, neighbors }, i) => [
      id,
      {
        neighbors: Object.fromEntries(neighbors.map(({ id, weight }) => [id, weight])),
        ...rest(i),
      },
    ]),
  );

describe('hull weights', () => {
  it('equal -inv(L1) L2 on random graphs', () => {
    fc.assert(fc.property(graphs(1, 12, 3), expectDenseWeights), { seed: 1, numRuns: 200 });
  });

  it('do so too where the graph is too well connected to eliminate', () => {
    const followers = Array.from({ length: 200 }, (_, i) => ({
      id: String(i),
      neighbors: [
        ...[1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 199].map((step) => String((i + step) % 200)),
        ...LEADERS.slice(i, i + 1),
      ].map((id, k) => ({ id, weight: 1 + ((i * k) % 5) })),
    }));
    expectDenseWeights(followers);
  });

  it('are evenly spaced along a row of 20,000', () => {
    const weights = hullWeights(row(20_000));
    for (const i of [0, 7000, 19_999]) {
      expect(weights.get(`f${i}`).get('right')).toBeCloseTo((i + 1) / 20_001, 11);
    }
  });
});

describe('linear followers on a cycle', () => {
  const unlearning = { learning: { enabled: false } };

  it('settle at 1, 2 and 3 between leaders at 0 and 4', () => {
    const places = [];
    const run = simulate(bothWays(), {
      each: ({ world }) =>
        ['f1', 'f2', 'f3'].forEach((id, i) => (places[i] = world.body(id).output[0])),
    });
    expect(run.passed).toBe(true);
    places.forEach((place, i) => expect(place).toBeCloseTo(i + 1, 3));
  });

  it("reach 1e-3 on random graphs, with the paper's unstable plants and a late network", () => {
    const paper = variant('paper');
    const plants = Object.values(paper.followers).map(({ model, sim }) => ({ model, sim }));
    fc.assert(
      fc.property(graphs(3, 7, 3), (followers) => {
        fc.pre(load({ ...bothWays(), ...fleetOf(followers) }).followers.some(onCycle));
        expect(worst(simulate(fleetOf(followers)), 'maxError')).toBeLessThan(1e-3);
      }),
      { seed: 3, numRuns: 8, endOnFailure: true },
    );
    function fleetOf(followers) {
      return {
        ...paper,
        leaders: Object.fromEntries(
          Object.values(paper.leaders).map((leader, i) => [LEADERS[i], leader]),
        ),
        defaults: { ...paper.defaults, ...unlearning },
        followers: entries(followers, (i) => plants[i % 4]),
        sim: { duration: 50, network: { latency: 0.02, loss: 0.1 } },
        expect: { after: 45 },
      };
    }
    function onCycle({ neighbors }) {
      return neighbors.some(({ hops }) => hops);
    }
  });

  const crashing = (agents, duration) => {
    const file = bothWays();
    Object.assign(file.defaults, unlearning);
    const events = agents.map((agent) => ({ at: 10, for: 20, agent, fault: 'crash' }));
    return {
      ...file,
      sim: { duration, events, network: { latency: 0.05 } },
      expect: { after: duration - 1 },
    };
  };

  it('go on by the far leader when the near one is lost', () => {
    let place;
    const run = simulate(crashing(['left'], 29), {
      each: ({ world }) => (place = world.body('f1').output[0]),
    });
    expect(place).toBeCloseTo(4, 2);
    expect(run.events.filter(({ message }) => message.startsWith('stopped'))).toEqual([]);
  });

  it('stop when cut off from every leader, though they still hear each other, and start again', () => {
    const seen = {};
    const run = simulate(crashing(['left', 'right'], 50), {
      each: (s) => (seen[s.world.time] = ['f1', 'f2', 'f3'].map((id) => statusOf(s, id).reason)),
    });
    expect(seen[11.5]).toEqual(['', '', '']);
    for (const time of [12.5, 29]) {
      expect(seen[time]).toEqual(Array(3).fill(expect.stringMatching(/cut off from every leader/)));
    }
    expect(seen[31]).toEqual(['', '', '']);
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
  });

  it('manage over a link that carries only the members of the first release', () => {
    const wrapPorts = (_, ports) => ({
      ...ports,
      link: {
        take: () => ports.link.take(),
        send: (message) => ports.link.send({ ...message, hops: undefined, leaderAge: undefined }),
      },
    });
    expect(worst(simulate(crashing([], 20), { wrapPorts }), 'maxError')).toBeLessThan(1e-3);
  });
});

describe('check', () => {
  const rowOf = (count, beta2) =>
    load({ ...bothWays(), rate: 100, hullObserver: { beta2 }, followers: entries(row(count)) });

  it.each([0.5, 10, 1e4])(
    'finds the slowest mode of the sampled hull observer, at beta2 = %s',
    (beta2) => {
      const { followers } = rowOf(12, beta2);
      const share = -Math.expm1((-beta2 * 2) / 100);
      const step = Matrix.eye(12).sub(laplacian(followers, ['left', 'right']).L1.mul(share / 2));
      const radius = Math.max(...new EigenvalueDecomposition(step).realEigenvalues);
      expect(hullTimeConstant(followers) * -Math.log(radius) * 100).toBeCloseTo(1, 1);
    },
  );

  it('warns of a group that is slow to settle, and of no other', () => {
    const slow = (count) =>
      checkFleet(rowOf(count, 10)).filter(({ message }) => /time constant/.test(message));
    expect(slow(3)).toEqual([]);
    expect(slow(40)).toMatchObject([{ severity: 'warning' }]);
  });

  it('refuses robots that could each find themselves only after the other', () => {
    const file = variant('ground', (file) => {
      file.defaults.sensor.kind = 'range';
      file.followers = { f: { neighbors: ['a', 'b', 'g'] }, g: { neighbors: ['c', 'd', 'f'] } };
    });
    const waits = () =>
      checkFleet(load(file)).filter(({ message }) => /wait for each other/.test(message));
    expect(waits()).toMatchObject([{ severity: 'error' }]);
    file.followers.g.neighbors.push('a');
    expect(waits()).toEqual([]);
  });
});

it('ground robots with two-way edges hold 0.10 m, and are no surer than they should be', () => {
  for (const seed of seeds(2)) {
    const meter = honesty();
    const run = simulate(variant('ground', twoWay), { seed, each: meter.each });
    expect(run.passed).toBe(true);
    expect(meter.worst()).toBeLessThan(2);
  }
});
