import { describe, expect, it } from 'vitest';
import { drive, mean, ofKind, rms, run, worldWith } from './rig.js';

const BEARING = Math.atan2(4, 3);
const seen = (readings, peer) => ofKind(readings, 'sighting').filter((one) => one.peer === peer);

describe('a sighting of an anchor at (3, 4)', () => {
  it.each([
    ['turned', { mount: [0, 0, 0.5] }, 'a', 5, BEARING - 0.5],
    ['mirrored', { mirrored: true }, 'a', 5, -BEARING],
    ['mislabelled', { labels: { a: 'b', b: 'a' } }, 'b', 5, BEARING],
    ['nameless', { nameless: true }, '', 5, BEARING],
    [
      'scaled and biased',
      { rangeScale: 1.05, commonBias: 0.3, rangeBias: { a: 0.1 } },
      'a',
      5.65,
      BEARING,
    ],
  ])('can be %s', (_, sensor, peer, range, bearing) => {
    expect(run(worldWith({ sensor }), 0.2)).toContainEqual(
      expect.objectContaining({
        peer,
        range: expect.closeTo(range, 9),
        bearing: expect.closeTo(bearing, 9),
      }),
    );
  });

  it('is a slant range between the true heights', () => {
    const world = worldWith({ sensor: { height: 0.2 } }, ({ leaders }) => {
      leaders.a = { position: [3, 4], height: 1, sim: { height: 2.2 } };
      leaders.b.height = 1.7;
    });
    const readings = run(world, 0.2);
    expect(seen(readings, 'a')[0].range).toBeCloseTo(Math.sqrt(29), 9);
    expect(seen(readings, 'b')[0].range).toBeCloseTo(2.5, 9);
  });

  it('is of where the anchor really is, from the start or once it is moved', () => {
    const world = worldWith({}, (file) => {
      file.leaders.a.sim = { position: [6, 8] };
      file.sim.events = [{ at: 1, agent: 'a', set: { position: [0, 1] } }];
    });
    const ranges = seen(run(world, 2), 'a').map(({ range }) => range);
    expect([ranges[0], ranges.at(-1)]).toEqual([10, 1]);
  });
});

it.each([
  [true, ['a', 'b']],
  [['b'], ['b']],
])('repeats its last readings with new stamps when frozen is %j', (frozen, stuck) => {
  const events = [{ at: 1, agent: 'f', set: { sensor: { frozen } } }];
  for (const kind of ['range', 'relative']) {
    const world = worldWith({ sensor: { kind } }, (file) => (file.sim = { events }));
    drive(world, 0.2);
    const readings = run(world, 3).filter(({ time }) => time >= 1);
    const repeats = (peer) => {
      const own = readings.filter((one) => one.peer === peer);
      expect(own.length).toBeGreaterThanOrEqual(20);
      return new Set(own.map(({ range, values }) => range ?? values[0])).size === 1;
    };
    expect(['a', 'b'].filter(repeats)).toEqual(stuck);
  }
});

it('gives a slow error its size and its correlation time', () => {
  const world = worldWith({ sensor: { rangeWander: 0.1, wanderTime: 0.5 } });
  const errors = seen(run(world, 600), 'a').map(({ range }) => range - 5);
  expect(rms(errors)).toBeCloseTo(0.1, 2);
  const covariance = mean(errors.slice(5).map((error, i) => error * errors[i]));
  expect(covariance / rms(errors) ** 2).toBeCloseTo(Math.exp(-1), 1);
});

describe('something in the way', () => {
  // In the line to b from 1.8 s to 2.2 s.
  const route = {
    speed: 1,
    waypoints: [
      [-1, -2],
      [-1, 2],
    ],
  };
  const errorsOf = (sensor, sim) =>
    seen(
      run(
        worldWith({ sensor }, (file) => (file.sim = sim)),
        4,
      ),
      'b',
    ).map(({ time, range }) => [time, range - 2]);

  it('hides a peer from a camera', () => {
    const times = errorsOf({}, { people: [{ route }] }).map(([time]) => time);
    expect(times.filter((time) => time > 1.7 && time < 2.3)).toEqual([1.75, 2.25]);
  });

  it("lengthens a radio's range by one amount while it lasts", () => {
    const long = errorsOf({ kind: 'range' }, { people: [{ route }] }).filter(
      ([, error]) => error > 0,
    );
    expect(long.map(([time]) => time)).toEqual([1.85, 1.95, 2.05, 2.15]);
    expect(new Set(long.map(([, error]) => error)).size).toBe(1);
    expect(Math.abs(long[0][1] - 0.45)).toBeLessThanOrEqual(0.15);
  });

  it.each([
    ['room', 0],
    ['all', 0.4],
  ])('counts a robot or not, with blockedBy: %s', (blockedBy, error) => {
    const sensor = { kind: 'range', blockedBy, blockedBias: [0.4, 0.4] };
    expect(errorsOf(sensor, { unheardRobots: [{ at: [-1, 0] }] })[0][1]).toBeCloseTo(error, 9);
  });

  it('is not the post that an anchor hangs on', () => {
    expect(errorsOf({}, { obstacles: [{ at: [-2, 0], radius: 0.1 }] })).toHaveLength(40);
  });
});

it('sees an unheard robot without a name', () => {
  const world = worldWith({}, (file) => (file.sim.unheardRobots = [{ at: [0, 0.6] }]));
  expect(seen(run(world, 0.2), '')[0]).toMatchObject({ range: 0.6, bearing: Math.PI / 2 });
});

describe("a leader's reports", () => {
  const errorsOf = (reports, events = []) => {
    const route = {
      speed: 0.2,
      waypoints: [
        [0, 1],
        [100, 1],
      ],
    };
    const world = worldWith({}, (file) => {
      file.leaders.a = { sim: { route, reports } };
      file.sim.events = events;
    });
    return run(world, 50, 'a').map(({ time, x, y }) => [x - 0.2 * time, y - 1]);
  };

  it('step by the stated size after each stretch, and stay within one step', () => {
    const errors = errorsOf({ step: 0.05, stepEvery: 0.3 });
    const jumps = errors
      .slice(1)
      .map(([x, y], i) => Math.hypot(x - errors[i][0], y - errors[i][1]));
    expect(jumps.filter((jump) => jump > 1e-9)).toEqual(Array(33).fill(expect.closeTo(0.05, 9)));
    expect(Math.max(...errors.map((error) => Math.hypot(...error)))).toBeLessThan(0.05 + 1e-9);
  });

  it('go wrong and freeze for a while', () => {
    const errors = errorsOf({ rate: 1 }, [
      { at: 10, for: 5, agent: 'a', set: { reports: { offset: [0, 2] } } },
      { at: 20, for: 5, agent: 'a', set: { reports: { frozen: true } } },
    ]);
    const expected = [
      [0, 0],
      [0, 2],
      [0, 0],
      [-1, 0],
      [0, 0],
    ];
    expect([9, 10, 15, 24, 25].map((second) => errors[second - 1])).toEqual(
      expected.map((error) => error.map((value) => expect.closeTo(value, 9))),
    );
  });
});
