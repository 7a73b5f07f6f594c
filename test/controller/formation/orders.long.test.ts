import { expect, test } from 'vitest';
import { convoy, floor, start, twoRooms } from '../../support/convoys.js';

const LEADERS = ['a', 'b', 'c', 'd'];
const EVERYONE = [...LEADERS, 'f1', 'f2'];

/** A small convoy at the origin of an open floor, unless it is put elsewhere. */
function small({
  events = [],
  goals = [[2, 0]],
  at = [0, 0],
  files = undefined,
  operated = true,
  mission = true,
} = {}) {
  const file = convoy(at, goals, files && 'floor.yaml');
  file.followers = { f1: file.followers.f1, f2: file.followers.f2 };
  file.sim.events = events;
  if (!mission) file.mission = { speed: 0.15 };
  const trip = start(file, { files, operated });
  const centre = (ids = LEADERS) =>
    [0, 1].map((axis) => ids.reduce((sum, id) => sum + trip.at(id)[axis], 0) / ids.length);
  return {
    ...trip,
    centre,
    states: () => [...new Set(trip.missions().map(({ state }) => state))].join(),
    order(order, ids = undefined) {
      const answers = trip.simulation.order(order, ids);
      trip.run(0.05);
      return [...new Set(answers.values())].join();
    },
    /** The farthest that any of them moves in some seconds. */
    motion(seconds, ids = EVERYONE) {
      const before = ids.map(trip.at);
      trip.run(seconds);
      return Math.max(
        ...ids.map((id, i) => Math.hypot(...trip.at(id).map((x, axis) => x - before[i][axis]))),
      );
    },
  };
}

function expectArrival(trip, [x, y]) {
  trip.run(40, trip.ended);
  expect(trip.states()).toBe('arrived');
  expect(Math.hypot(trip.centre()[0] - x, trip.centre()[1] - y)).toBeLessThan(0.05);
  expect(trip.simulation.result().contacts).toEqual([]);
}

test('with only the first seven ports, the mission starts by itself and passes its goals in turn', () => {
  const trip = small({
    operated: false,
    goals: [
      [1, 0],
      [1, 1],
    ],
  });
  trip.run(20, () => trip.centre()[1] > 0.1);
  expect(trip.centre()[0]).toBeCloseTo(1, 1);
  expectArrival(trip, [1, 1]);
});

test('with an operator no robot moves before an order, and one that reaches one leader moves them all', () => {
  const trip = small({ mission: false });
  expect(trip.motion(4)).toBe(0);
  expect(trip.order({ kind: 'go' })).toMatch(/no mission/);
  expect(trip.order({ kind: 'go', to: [0, 1] }, ['c'])).toBe('');
  expectArrival(trip, [0, 1]);
  expect(new Set(trip.missions().map(({ order }) => order)).size).toBe(1);
});

test('followers whose sensors have no noise do not take a long wait for a frozen sensor', () => {
  const file = convoy([0, 0], [[1, 0]]);
  file.followers = { f1: file.followers.f1 };
  delete file.defaults.sensor;
  delete file.defaults.sim.sensor;
  const trip = start(file, { operated: true });
  trip.run(30);
  trip.simulation.order({ kind: 'go' });
  trip.run(20, trip.ended);
  expect(trip.events.filter(({ level }) => level !== 'info')).toEqual([]);
  expect(trip.missions()[0].state).toBe('arrived');
});

test('leaders travel nose first, whichever way they faced', () => {
  const trip = small();
  trip.run(9);
  for (const id of LEADERS) expect(trip.status(id).command[0], id).toBeGreaterThan(0.1);
});

test('a pause stands until go, and a cancel drops the goal', () => {
  const trip = small({ mission: false });
  trip.order({ kind: 'go', to: [3, 0] });
  trip.run(5);
  trip.order({ kind: 'pause' });
  trip.run(1);
  expect([trip.motion(2, LEADERS) < 0.001, trip.states()]).toEqual([true, 'paused']);
  trip.order({ kind: 'go' });
  expect(trip.motion(3, LEADERS)).toBeGreaterThan(0.2);
  trip.order({ kind: 'cancel' });
  expect([trip.states(), trip.order({ kind: 'go' })]).toEqual([
    'idle',
    expect.stringMatching(/no mission/),
  ]);
});

test('the stop halts leaders too, and after a resume and a restart the mission still waits', () => {
  const trip = small({
    events: [
      { at: 5, for: 2, order: 'stop' },
      { at: 8, for: 1, agent: 'a', fault: 'crash' },
    ],
  });
  trip.run(5.1);
  expect(
    EVERYONE.flatMap((id) => [...trip.status(id).command].filter((value) => value !== 0)),
  ).toEqual([]);
  expect(trip.order({ kind: 'go' })).toMatch(/halted/);
  trip.run(1);
  expect(trip.motion(6, LEADERS)).toBeLessThan(0.001);
  expect(trip.status('a').mission).toMatchObject({
    state: 'paused',
    reason: expect.stringMatching(/emergency stop/),
  });
  trip.order({ kind: 'go' });
  expectArrival(trip, [2, 0]);
});

test('a leader that restarts after the arrival does not run the mission again', () => {
  const events = [{ at: 20, for: 1, agent: 'a', fault: 'crash' }];
  const trip = small({
    operated: false,
    goals: [
      [0.6, 0],
      [0.6, 0.6],
    ],
    events,
  });
  trip.run(19);
  expect([trip.states(), trip.motion(6, LEADERS) < 0.001, trip.states()]).toEqual([
    'arrived',
    true,
    'arrived',
  ]);
});

test.for([
  ['a', 'crash'],
  ['c', 'mute'],
  ['f1', 'crash'],
])('the formation holds while %s is lost by a %s, names it, and goes on', ([agent, fault]) => {
  const trip = small({ events: [{ at: 5, for: 6, agent, fault }] });
  trip.run(8);
  expect(trip.motion(2.5, LEADERS)).toBeLessThan(0.03);
  expect(trip.status('b').warnings).toContain(`the formation holds: ${agent} is not heard`);
  expectArrival(trip, [2, 0]);
});

test('when the first leader is left out the next takes over, and it can be taken back', () => {
  const trip = small({ events: [{ at: 5, for: 8, agent: 'a', fault: 'crash' }] });
  trip.run(8);
  expect(trip.order({ kind: 'leave-out', agent: 'z' }, ['b'])).toMatch(/not in the formation/);
  trip.order({ kind: 'leave-out', agent: 'a' }, ['b', 'c', 'd']);
  expect(trip.motion(20, ['a'])).toBeLessThan(0.001);
  expect(trip.states()).toBe('arrived');
  expect(trip.centre(['b', 'd'])).toEqual([expect.closeTo(2, 1), expect.closeTo(0, 1)]);
  trip.order({ kind: 'take-back', agent: 'a' }, LEADERS);
  trip.order({ kind: 'go', to: [2, 1] });
  expectArrival(trip, [2, 1]);
});

test('a leader that returns after more than a minute starts nothing', () => {
  const trip = small({ events: [{ at: 3, for: 63, agent: 'd', fault: 'crash' }] });
  trip.run(65);
  expect([trip.motion(4, LEADERS) < 0.001, trip.states()]).toEqual([true, 'paused']);
});

test('the leaders wait for a follower that is slower than its file says', () => {
  const trip = small({
    goals: [[3, 0]],
    events: [{ at: 0, agent: 'f1', set: { robot: { maxSpeed: 0.08 } } }],
  });
  expectArrival(trip, [3, 0]);
  expect(trip.simulation.result().followers.f1.insideHull).toBe(1);
  expect(trip.simulation.world.time).toBeGreaterThan(1.3 * (3 / 0.15));
});

test('where there is no way it says so, and no leader has moved', () => {
  const trip = small({ files: twoRooms(0.8), at: [2.5, 4], goals: [[9.5, 4]] });
  expect([trip.motion(5, LEADERS), trip.states()]).toEqual([0, 'failed']);
  expect(trip.events).toContainEqual(
    expect.objectContaining({ level: 'warn', message: expect.stringMatching(/no way/) }),
  );
});

test('a joystick moves the formation while its messages come, and never into a wall', () => {
  const trip = small({ files: floor(5, 5), at: [2.5, 2.5], mission: false });
  const push = (seconds, speed) => {
    for (let t = 0; t < seconds; t += 0.1) {
      trip.order({ kind: 'twist', speed, lateral: 0, turnRate: 0 });
      trip.run(0.05);
    }
  };
  push(6, 0.1);
  expect(trip.centre()[0]).toBeGreaterThan(2.8);
  trip.run(1.2);
  expect(trip.motion(1, LEADERS)).toBeLessThan(0.005);
  push(25, 5);
  expect(trip.status('a').mission.reason).toMatch(/does not fit/);
  expect(trip.simulation.result().contacts).toEqual([]);
});

test('a joystick at rest leaves a mission alone, and one that moves pauses it', () => {
  const trip = small();
  trip.run(4);
  trip.order({ kind: 'twist', speed: 0, lateral: 0, turnRate: 0 });
  expect(trip.states()).toBe('moving');
  trip.order({ kind: 'twist', speed: 0, lateral: 0, turnRate: 0.05 });
  trip.run(1);
  expect(trip.states()).toBe('paused');
});
