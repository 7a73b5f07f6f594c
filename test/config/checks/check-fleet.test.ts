import fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { checkFleet } from '../../../config/checks/check-fleet.js';
import { placesOf } from '../../../config/checks/places.js';
import { parseFleet } from '../../../config/load.js';
import { matrices, seeded, sizes } from '../../controller/math/matrices.js';

const M = (text: string): number[][] => JSON.parse(text);
const parse = (fleet: object) => parseFleet(JSON.stringify({ version: 1, ...fleet }), 'fleet.json');
const said = (fleet: object) =>
  checkFleet(parse(fleet)).map(
    ({ severity, agent, message, remedy }) => `${severity} ${agent ?? '-'}: ${message} ${remedy}`,
  );
const saying = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

const scalar = (a: number) => ({ A: [[a]], B: [[1]], C: [[1]] });
const linear = (follower: object, top: object = {}) => ({
  rate: 100,
  leaderModel: { S: [[0]], D: [[1]] },
  leaders: { a: { state: [1] } },
  followers: { f: { neighbors: ['a'], model: scalar(0), ...follower } },
  ...top,
});
const ledBy = (S: Matrix) =>
  linear(
    {},
    {
      leaderModel: { S: S.to2DArray(), D: Matrix.eye(1, S.rows).to2DArray() },
      leaders: { a: { state: new Array(S.rows).fill(1) } },
    },
  );

describe('leaders', () => {
  const bases = sizes(4)
    .chain((n) => matrices(n + 1, n + 1))
    .map((T) => T.add(Matrix.eye(T.rows).mul(Math.E)));
  const chain = (T: Matrix, growth: number) => {
    const J = Matrix.eye(T.rows).mul(growth);
    for (let i = 1; i < T.rows; i++) J.set(i - 1, i, 1);
    return T.mmul(J).mmul(inverse(T));
  };

  it('may be a chain of integrators in any basis', () => {
    fc.assert(
      fc.property(bases, (T) => void expect(said(ledBy(chain(T, 0)))).toEqual([])),
      seeded,
    );
  });

  it('may not grow exponentially, in any basis', () => {
    const property = fc.property(bases, (T) => {
      expect(said(ledBy(chain(T, 0.002)))).toEqual(saying(/^error -: the leaders are unstable/));
    });
    fc.assert(property, seeded);
  });

  it('may not hide slow growth beside a mode on the axis', () => {
    expect(said(ledBy(Matrix.diag([0, 1e-6, -1])))).toEqual(saying(/eigenvalue at 0.000001,/));
  });

  it('need independent outputs, as followers do', () => {
    const twice = [[1], [2]];
    const fleet = linear(
      { model: { ...scalar(0), C: twice } },
      { leaderModel: { S: [[0]], D: twice } },
    );
    expect(said(fleet)).toEqual(saying(/D has 2 rows but rank 1/, /C has 2 rows but rank 1/));
  });
});

describe('a plant', () => {
  it('must show its unstable modes, but may hide stable ones', () => {
    const hiding = (pole: number) =>
      linear({
        model: {
          A: [
            [0, 0],
            [0, pole],
          ],
          B: [[1], [1]],
          C: [[1, 0]],
        },
      });
    expect(said(hiding(2))).toEqual(saying(/^error f: .*not detectable.* at 2 /));
    expect(said(hiding(-2))).toEqual([]);
  });

  it('may not have a zero where the leaders have a pole', () => {
    const model = { A: M('[[0, 1], [-1, -1]]'), B: [[0], [1]], C: [[0, 1]] };
    expect(said(linear({ model }))).toEqual(saying(/\(6\) have no solution.*has a zero/));
  });

  it('that followers share is faulted once, with their names', () => {
    const neighbors = ['a'];
    const fleet = linear(
      {},
      {
        defaults: { model: { ...scalar(-1), B: [[0]] } },
        followers: { f: { neighbors }, g: { neighbors }, h: { neighbors } },
      },
    );
    expect(said(fleet)).toEqual(saying(/^error f: the regulator.*likewise g and h/));
  });
});

describe('gains', () => {
  it('of an integrator hold up to twice the rate', () => {
    const starting = (K: number) => said(linear({ learning: { initialGain: [[K]] } }));
    expect(starting(-199)).toEqual([]);
    expect(starting(-201)).toEqual(
      saying(/^error f: the starting gain is unstable.*stable at 200 Hz/),
    );
    expect(starting(0)).toEqual(
      saying(/^error f: the starting gain does not stabilise.*pole at 0 /),
    );
  });

  it('that are optimal but too stiff are refused unless they go unused', () => {
    const cost = { Q: 300 ** 2, W: 1 };
    expect(said(linear({ cost }))).toEqual(
      saying(/^error f: the optimal gain is unstable at a rate of 100/),
    );
    const learning = { enabled: false, initialGain: [[-1]] };
    expect(said(linear({ cost, learning }))).toEqual(saying(/^warning f: the optimal gain/));
  });

  it("are refused for a discount that meets the paper's bound yet leaves an unstable pole", () => {
    const I = M('[[1, 0], [0, 1]]');
    const fleet = linear(
      {
        model: { A: M('[[0.5, 0.1], [0, 0]]'), B: [[0], [1]], C: I },
        cost: { Q: 1, W: 1, discount: 1.5 },
      },
      {
        leaderModel: { S: M('[[0.5, 0.1], [-5, -0.5]]'), D: I },
        leaders: { a: { state: [1, 0] } },
      },
    );
    expect(said(fleet)).toEqual(saying(/^error f: with a discount of 1.5 .* pole at 0.487/));
  });
});

describe("the observer's coupling gain", () => {
  // With A = 1 and E = R = 1, F = 1 + sqrt(2): the observer is stable for mu x degree above 0.414.
  const withMu = (mu: number) =>
    said(linear({ neighbors: { a: 2 }, model: scalar(1), observer: { E: 1, R: 1, mu } }));

  it('passes from the bound (20) up, however large', () => {
    expect([withMu(0.25), withMu(1e4)]).toEqual([[], []]);
  });

  it('gets a warning below it, and is refused once the observer is unstable', () => {
    expect(withMu(0.21)).toEqual(saying(/^warning f: mu is 0.21, below the 0.25/));
    expect(withMu(0.2)).toEqual(saying(/^error f: .*unstable, with a pole at 0.0343/));
  });
});

describe('the discounted policy', () => {
  it('needs a discount', () => {
    expect(said(linear({ policy: 'discounted' }))).toEqual(
      saying(/^error f: .*needs cost.discount/),
    );
  });

  it('is told the error that it leaves', () => {
    // Holding x = u at rest, (x - 1)^2 + u^2 is least at x = 1/2.
    const follower = {
      model: scalar(-1),
      policy: 'discounted',
      cost: { Q: 1, W: 1, discount: 1e-6 },
    };
    expect(said(linear(follower))).toEqual(saying(/^warning f: .*steady error of up to 0.5 /));
  });
});

describe('the layout', () => {
  const robot = { drive: 'omni', radius: 0.1, maxSpeed: 0.3, lag: 0.15 };
  const at = (x: number, y: number) => ({ position: [x, y] });
  const triangle = { a: at(0, 0), b: at(4, 0), c: at(0, 4) };
  const driven = { a: {}, b: {}, c: {} };
  const ground = (leaders: object, graph: Record<string, object>, kind = 'range-bearing') => ({
    leaderModel: 'constant-velocity',
    leaders,
    defaults: { robot, sensor: { kind, rangeNoise: 0.05 } },
    followers: Object.fromEntries(
      Object.entries(graph).map(([id, neighbors]) => [id, { neighbors }]),
    ),
  });
  const all = ['a', 'b', 'c'];

  it('puts each follower of any acyclic graph at the weighted mean of its neighbours', () => {
    const graphs = fc.array(fc.array(fc.tuple(fc.nat(), sizes(9)), { minLength: 1 }), {
      minLength: 1,
    });
    const property = fc.property(graphs, (picks) => {
      const ids = [...all, ...picks.map((_, k) => `f${k}`)];
      const entries = picks.map((edges, k) => [
        `f${k}`,
        Object.fromEntries(edges.map(([pick, weight]) => [ids[pick % (k + 3)], weight])),
      ]);
      const fleet = parse(ground(triangle, Object.fromEntries(entries.reverse())));
      const places = placesOf(fleet);
      for (const { id, neighbors } of fleet.followers) {
        for (const axis of [0, 1]) {
          const pulls = neighbors.map(
            (peer) =>
              peer.weight * (places.get(peer.id)!.start[axis] - places.get(id)!.start[axis]),
          );
          expect(pulls.reduce((a, b) => a + b)).toBeCloseTo(0, 10);
        }
      }
    });
    fc.assert(property, seeded);
  });

  it('warns of bodies that would overlap, and not of those that just clear', () => {
    const pair = (x: number) => said(ground(triangle, { f: ['a', 'b'], g: { a: 4 - x, b: x } }));
    expect(pair(2.19)).toEqual(saying(/^warning g: .*overlap f, at \(2.19, 0\)/));
    expect(pair(2.21)).toEqual([]);
    expect(pair(0.05)).toEqual(saying(/^warning g: .*overlap a/));
  });

  it('finds overlaps that the weights force when the leaders could be anywhere', () => {
    const graph = { f: all, g: { a: 2, b: 2, c: 2 }, h: { a: 2, b: 2, c: 3 } };
    expect(said(ground(driven, graph))).toEqual(saying(/^warning g: .*overlap f, wherever/));
  });

  it('needs three neighbours out of line for ranges alone', () => {
    const ranging = (
      leaders: object,
      graph: Record<string, object> = { f: { a: 3, b: 1, c: 1 } },
    ) => said(ground(leaders, graph, 'range'));
    expect([ranging(triangle), ranging(driven)]).toEqual([[], []]);
    expect(ranging(triangle, { f: ['a', 'b'] })).toEqual(saying(/^error f: .*has 2 neighbours/));
    expect(ranging({ ...triangle, c: at(8, 0) })).toEqual(saying(/^error f: .*settle in line/));
    expect(ranging({ ...triangle, c: at(8, 0.1) })).toEqual(saying(/^warning f: .*start in line/));
    const leaving = { sim: { route: { speed: 0.1, waypoints: M('[[8, 0], [8, 5]]') } } };
    expect(ranging({ ...triangle, c: leaving })).toEqual(saying(/^warning f: .*start in line/));
  });

  it('knows that a follower between two leaders is in line with them, wherever they are', () => {
    const fleet = ground(driven, { f: ['a', 'b'], g: { a: 3, b: 1, f: 1 } });
    Object.assign(fleet.followers.g, { sensor: { kind: 'range' } });
    expect(said(fleet)).toEqual(saying(/^error g: .*settle in line/));
  });

  it.each([
    [5, []],
    [10_000, saying(/^warning f9999: the graph is 10000 layers deep/)],
  ])('judges the depth of a chain of %d', (depth, expected) => {
    const links = Array.from({ length: depth }, (_, k) => [
      `f${k}`,
      { neighbors: [k ? `f${k - 1}` : 'a'] },
    ]);
    const followers = Object.fromEntries(links.reverse());
    expect(said(linear({}, { defaults: { model: scalar(0) }, followers }))).toEqual(expected);
  });
});
