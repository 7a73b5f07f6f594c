import { describe, expect, it } from 'vitest';
import { runResult } from '../../sim/result.js';
import { Scorer } from '../../sim/score.js';
import { World } from '../../sim/world.js';
import { drive, fleetWith, lagged, run } from './rig.js';

/** Scores f as it is driven along x with no controller. */
function scored(speed, seconds, edit) {
  const fleet = fleetWith({}, edit);
  const world = new World(fleet.scenario);
  const scorer = new Scorer(fleet.scenario, fleet.followers, fleet.expect);
  scorer.observe(world);
  for (const { id } of world.bodies) drive(world, speed, 0, id);
  run(world, seconds, 'f', () => scorer.observe(world));
  return { fleet, ...scorer.result() };
}
const verdicts = ({ checks }) => checks.map(({ name, passed }) => [name, passed]);

describe('a contact', () => {
  const expectation = { minClearance: 0, maxCollisions: 0 };

  it.each([
    ['crate', { sim: { obstacles: [{ name: 'crate', at: [1.5, 0], size: [1, 1] }] } }],
    ['person 1', { sim: { people: [{ at: [1.2, 0] }] } }],
    ['unheard robot 1', { sim: { unheardRobots: [{ at: [1.1, 0] }] } }],
    [
      'the fence',
      {
        fence: [
          [-3, -1],
          [1, -1],
          [1, 5],
          [-3, 5],
        ],
      },
    ],
    ['a', { leaders: { a: { position: [1.3, 0], radius: 0.3 }, b: { position: [-2, 0] } } }],
  ])('with %s, 0.9 m ahead, is a collision', (other, keys) => {
    const score = scored(0.2, 5, (file) => Object.assign(file, keys, { expect: expectation }));
    expect(score.contacts).toEqual([
      { time: expect.closeTo(4.73, 1), robot: 'f', other, moving: true },
    ]);
    expect(score.clearance.gap).toBeCloseTo(0.9 - 0.2 * lagged(5), 9);
    expect(verdicts(score)).toEqual([
      ['minClearance', false],
      ['maxCollisions', false],
    ]);
  });

  it('is no collision when a person walks into the back of a robot', () => {
    const people = [
      {
        route: {
          speed: 1,
          waypoints: [
            [-1, 0],
            [3, 0],
          ],
        },
      },
    ];
    const score = scored(0.2, 3, (file) =>
      Object.assign(file, { sim: { people }, expect: expectation }),
    );
    expect(score.contacts).toMatchObject([{ robot: 'f', other: 'person 1', moving: false }]);
    expect(verdicts(score)).toEqual([
      ['minClearance', false],
      ['maxCollisions', true],
    ]);
  });

  it('between two robots is listed once, under the one that drove into it', () => {
    const score = scored(0.2, 5, ({ followers }) => {
      followers.e = { ...followers.f, sim: { pose: [1, 0, 0], robot: { stuck: 'stalled' } } };
    });
    expect(score.contacts).toMatchObject([{ robot: 'f', other: 'e', moving: true }]);
  });
});

it('counts the distance that a robot drives, and not that which it is carried', () => {
  const events = [{ at: 2, for: 1, agent: 'f', set: { pose: [9, 9, 0] } }];
  const { distances } = scored(0.2, 5, (file) => (file.sim = { events }));
  expect(distances).toEqual({ f: expect.closeTo(0.2 * (lagged(5) - 1.05), 4) });
});

it("measures the share of time inside the leaders' hull", () => {
  const score = scored(0.2, 10, (file) => {
    const corners = { a: [1, 1], b: [-1, -1], c: [1, -1], d: [-1, 1], within: [0.5, 0.2] };
    for (const [id, position] of Object.entries(corners)) file.leaders[id] = { position };
    file.expect = { insideHull: 0.6 };
  });
  expect(score.followers.f.insideHull).toBeCloseTo((1.1 / 0.2 + 0.2) / 10, 2);
  expect(verdicts(score)).toEqual([['insideHull', false]]);
});

it('judges arrival by the centre of a formation that has turned and shrunk', () => {
  // Slots (1, 0) and (1, 2), turned by a quarter and halved about the origin.
  const score = scored(0.2, 5.2, (file) => {
    const robot = { lag: 0.2 };
    file.leaders.a = { robot, slot: [1, 0], sim: { pose: [0, 0.5, 0] } };
    file.leaders.b = { robot, slot: [1, 2], sim: { pose: [-1, 0.5, 0] } };
    file.mission = {
      goals: [
        [5, 5],
        [1, 0],
      ],
    };
    file.expect = { arrival: 0.195, arriveBy: 4 };
  });
  expect(score.arrival).toMatchObject({ distance: expect.closeTo(0, 6), time: 4.25 });
  expect(verdicts(score)).toEqual([
    ['arrival', true],
    ['arriveBy', false],
  ]);
});

it.each([
  [{ stopped: { f: 'Mounting' }, rmsError: 0.01 }, 'stopped', true],
  [{ stopped: { f: 'encoder' } }, 'stopped', false],
  [{ stopped: { f: 'mounting' } }, 'running', false],
  [{ stopped: {} }, 'stopped', false],
  [{ stopped: {} }, 'running', true],
  [{ warned: { f: 'dropped b' } }, 'running', true],
  [{ warned: { f: 'dropped a' } }, 'running', false],
] as const)('holds %j against a robot that ends %s: %s', (expectation, mode, passed) => {
  const { fleet, ...score } = scored(0, 1, (file) => (file.expect = expectation));
  const result = runResult(fleet, fleet.scenario, score, (id) => ({
    mode: id === 'f' ? mode : 'running',
    reason: "the sensor's mounting is wrong",
    warnings: ['dropped b, whose range repeats'],
    learning: { status: 'off', reason: '' },
  }));
  expect(result.passed).toBe(passed);
});
