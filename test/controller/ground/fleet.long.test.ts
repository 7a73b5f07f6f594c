import { describe, expect, it } from 'vitest';
import { Random } from '../../../controller/random.js';
import { seeds, simulate, statusOf, variant, worst } from '../../support/fleets.js';
import { among, block, ring, travel } from '../../support/rooms.js';

function rangeOnly(file) {
  file.defaults.sensor.kind = 'range';
  file.expect = { after: 100, rmsError: 0.15, minClearance: 0 };
}

function scatter(file, seed) {
  const random = new Random(seed, 'starts');
  const taken = Object.values(file.leaders).map((leader) => leader.sim.route.waypoints[0]);
  for (const follower of Object.values(file.followers)) {
    let spot;
    do spot = [7 * random.uniform() - 2, 7 * random.uniform() - 2];
    while (taken.some(([x, y]) => Math.hypot(x - spot[0], y - spot[1]) < 0.45));
    taken.push(spot);
    follower.sim.pose = [...spot, 7 * random.uniform()];
  }
}

function expectMet(file, options) {
  const run = simulate(file, options);
  expect(run.checks.map(({ name }) => name)).toEqual(['rmsError', 'minClearance']);
  expect(
    run.checks.filter(({ passed }) => !passed),
    `seed ${run.seed}`,
  ).toEqual([]);
  return run;
}

describe('the ground fleet is contained with no contact', () => {
  it('as it is', () => {
    expect(worst(expectMet(variant('ground')), 'rmsError')).toBeLessThan(0.05);
  });

  it.each([
    ['from random starts', () => {}],
    ['from random starts by range alone', rangeOnly],
    [
      'with motors eight times slower than it believes',
      (file) => (file.defaults.sim.robot = { lag: 1.2 }),
    ],
    ['with sightings that are 0.3 s late', (file) => (file.defaults.sim.sensor.latency = 0.3)],
    ['with relative positions for sightings', (file) => (file.defaults.sensor = { noise: 0.02 })],
    [
      'with a biased sensor that is mounted off centre and faces left',
      (file) =>
        Object.assign(file.defaults.sensor, {
          mount: [0.08, 0.03, 1.57],
          rangeBias: { a: 0.5, f1: 0.3 },
        }),
    ],
  ])('%s', (_, edit) => {
    const file = variant('ground', (file) => [scatter(file, 1), edit(file)]);
    expectMet(file, { duration: file.expect.after + 20 });
  });

  it('with a camera that sees 70 degrees', () => {
    const file = variant('ground', (file) => (file.defaults.sensor.fieldOfView = 1.2));
    expectMet(file, { duration: 100 });
  });

  it('once it has finished learning', () => {
    const file = variant('ground', (file) => [
      (file.defaults.learning.enabled = true),
      (file.expect.after = 120),
    ]);
    for (const { learning, optimum } of expectMet(file, { duration: 140 }).all) {
      expect(learning.status).toBe('adopted');
      expect(optimum.costRatio).toBeLessThan(1.05);
    }
  });

  const faults = [
    ['crash', 5],
    ['blind', 8],
    ['mute', 5],
  ];
  it.each(faults.flatMap((fault) => ['a', 'f1', 'f5'].map((agent) => [...fault, agent])))(
    'within 30 s of a %s of %s s to %s',
    (fault, seconds, agent) => {
      const file = variant('ground', (file) => {
        file.sim.events = [{ at: 10, for: seconds, agent, fault }];
        file.expect.after = 10 + seconds + 30;
      });
      expectMet(file, { duration: file.expect.after + 5 });
    },
  );
});

describe('robots that are in the way', () => {
  it.each([
    ['a ring by range alone', ring(20, 4, (file) => (file.defaults.sensor.kind = 'range'))],
    ['a block too tight to drive through', block()],
    ['that block with slow motors', block((file) => (file.defaults.sim.robot = { lag: 1.2 }))],
  ])('twenty cross %s, and all arrive', (_, file) => {
    const { arrival, gap } = travel(file, 1);
    expect(arrival).toBeLessThan(file.expect.after);
    expect(gap).toBeGreaterThan(0);
  });

  it.each(['range-bearing', 'range'])(
    'one that was dead from the start is passed, by %s',
    (kind) => {
      const file = among(
        [
          [
            [-2, 0, 0],
            [2, 0],
          ],
          [
            [0, 0, 0],
            [0, 2],
          ],
        ],
        (file) => {
          file.defaults.sensor.kind = kind;
          file.sim.events = [{ at: 0, agent: 'f1', fault: 'crash' }];
        },
      );
      for (const seed of seeds(2)) {
        const run = simulate(file, { seed });
        expect(run.clearance.gap).toBeGreaterThan(0);
        expect(run.followers.f0.maxError).toBeLessThan(0.1);
      }
    },
  );

  it('two that want the same place stop short of each other', () => {
    const run = simulate(
      among([
        [
          [-1, 0, 0],
          [0, 0],
        ],
        [
          [1, 0.2, 0],
          [0, 0],
        ],
      ]),
    );
    expect(run.clearance.gap).toBeGreaterThan(0);
    expect(worst(run, 'maxError')).toBeLessThan(0.45);
  });
});

it('at 5 ticks a second, with late sightings, robots do not weave', () => {
  const file = variant('ground', (file) => {
    file.rate = file.defaults.sensor.rate = 5;
    file.defaults.sim.sensor.latency = 0.01;
  });
  const turns = [];
  const each = (s) => s.world.time > 60 && turns.push(statusOf(s, 'f1').command[2]);
  expectMet(file, { each });
  expect(Math.hypot(...turns) / Math.sqrt(turns.length)).toBeLessThan(0.5);
});

it('a robot keeps within its limits, and sits still once it has arrived', () => {
  let moves = 0;
  const run = simulate(
    among([
      [
        [-1, 0, 2],
        [1, 1],
      ],
    ]),
    {
      each(simulation) {
        const [forward, left, turn] = statusOf(simulation, 'f0').command;
        if (Math.hypot(forward, left) > 0.22 + 1e-12 || Math.abs(turn) > 2.84)
          throw new Error('over its limits');
        if (simulation.world.time > 40 && (forward || turn)) moves++;
      },
    },
  );
  expect(moves).toBe(0);
  expect(run.followers.f0.maxError).toBeLessThan(0.05);
});

it('a follower that does not know where it is does not mislead those that follow it', () => {
  let furthest = 0;
  let located = 0;
  simulate(
    variant(
      'ground',
      (file) => (file.sim.events = [{ at: 0, for: 30, agent: 'f1', fault: 'blind' }]),
    ),
    {
      duration: 30,
      each(simulation) {
        const { estimate, mode } = statusOf(simulation, 'f5');
        const [x, y] = simulation.world.body('f5').output;
        if (mode !== 'running') return;
        located++;
        furthest = Math.max(furthest, Math.hypot(estimate[0] - x, estimate[1] - y));
      },
    },
  );
  expect(located).toBeGreaterThan(400);
  expect(furthest).toBeLessThan(0.4);
});

it('sightings that name nobody are matched to the robots expected there', () => {
  const file = variant('ground', (file) => {
    for (const follower of Object.values(file.followers)) follower.start = follower.sim.pose;
  });
  const nameless = (reading) => (reading?.kind === 'sighting' ? { ...reading, peer: '' } : reading);
  expectMet(file, {
    duration: 80,
    wrapPorts: (_, ports) => ({
      ...ports,
      sensors: { take: () => nameless(ports.sensors.take()) },
    }),
  });
});
