import { describe, expect, test } from 'vitest';
import { convoy } from '../../../support/convoys.js';
import { simulate } from '../../../support/fleets.js';
import { among } from '../../../support/rooms.js';
import { fitLidar } from '../../../support/scenes.js';

const told = ({ events }, id) =>
  events.filter((event) => event.id === id && event.level === 'warn').map(({ message }) => message);

/** One robot that stands on its place, the origin, facing along x. */
const parked = (edit) =>
  // prettier-ignore
  among([[[0, 0, 0], [0, 0]]], (file) => {
    delete file.expect;
    file.sim.duration = 15;
    edit(file);
  });

test('a robot whose bumper is pressed as it stands waits, and then goes on by itself', () => {
  const press = (time, bumper) => ({ kind: 'contact', time, bumper, cliff: false });
  const touches = [press(5, true), press(7, false)];
  const wrapPorts = ({ id }, ports) => {
    const due = () => id === 'f0' && touches[0]?.time <= ports.clock.now;
    return { ...ports, sensors: { take: () => (due() ? touches.shift() : ports.sensors.take()) } };
  };
  const { events } = simulate(
    parked((file) => (file.defaults.sim.sensor.outliers = 0)),
    { wrapPorts },
  );
  const modes = events.filter(({ id, kind, time }) => id === 'f0' && kind === 'mode' && time > 4);
  expect(modes.map(({ time, message }) => [Math.round(time), message])).toEqual([
    [5, expect.stringMatching(/^stopped: its bumper was pressed as it stood/)],
    [10, 'running'],
  ]);
});

describe("a steered leader's own localiser", () => {
  const jumping = (...offsets) => {
    const file = convoy([3, 3], [[9, 3]]);
    file.followers = { f1: file.followers.f1 };
    file.sim.duration = 25;
    file.sim.events = offsets.map(([at, x]) => ({
      at,
      agent: 'a',
      set: { reports: { offset: [x, 0] } },
    }));
    return simulate(file);
  };

  test('that jumps and stays stops it, and its follower says that its place is in doubt', () => {
    const run = jumping([8, 1.4]);
    expect(told(run, 'a').join()).toMatch(/stopped: its reported position jumped by 1\.[45] m/);
    expect(told(run, 'f1').join()).toMatch(/a doubts its own position/);
  });

  test('that is out for one report does not', () => {
    expect(told(jumping([8, 1.4], [8.1, 0]), 'a').join()).not.toMatch(/jumped/);
  });
});

test.each([
  [1, ['b']],
  [0, []],
])(
  'a lidar that sees empty floor %i m from a robot, where it claims to be, names %j',
  (by, named) => {
    const file = parked((file) => {
      fitLidar(file);
      file.defaults.lidar.targetRadius = 0.1;
      file.followers.f0.start = [0, 0, 0];
      // prettier-ignore
      const places = { a: [-1.5, -1], b: [1.5, -1.4], c: [1.2, 1.3], d: [-1.2, 1.1] };
      for (const [id, position] of Object.entries(places))
        file.leaders[id] = { position, radius: 0.1 };
      file.sim.obstacles = [{ at: [-3, 0], size: [0.2, 2] }];
      file.leaders.b.sim = { position: [1.5 - by, -1.4] };
    });
    const warnings = told(simulate(file), 'f0');
    expect(warnings.flatMap((text) => /empty floor where (\w+)/.exec(text)?.[1] ?? [])).toEqual(
      named,
    );
  },
);

test('a reversed wheel carries a robot that looks for its neighbours under 0.4 m', () => {
  const file = parked((file) => {
    file.defaults.sensor.fieldOfView = 1;
    file.defaults.sim.wheels = { left: { motor: 'reversed', encoder: 'reversed' } };
    file.sim.duration = 45;
  });
  let farthest = 0;
  const each = ({ world }) =>
    void (farthest = Math.max(farthest, Math.hypot(...world.body('f0').output)));
  expect(simulate(file, { each }).followers.f0.reason).toMatch(/looked round/);
  expect(farthest).toBeLessThan(0.4);
});

/** A robot at (1, 1) with anchors at these true places, and the weights that put its place at their centre. */
const amongAnchors = (places, sensor, edit = () => {}) => {
  const file = {
    leaderModel: 'constant-velocity',
    leaders: Object.fromEntries(Object.entries(places).map(([id, position]) => [id, { position }])),
    followers: {
      f: {
        robot: { preset: 'turtlebot3-burger' },
        sensor: { kind: 'range-bearing', ...sensor },
        neighbors: Object.keys(places),
        learning: { enabled: false },
        sim: { pose: [1, 1, 3.9] },
      },
    },
    sim: { duration: 50 },
  };
  edit(file);
  let [wrong, last] = [0, [1, 1]];
  const each = ({ world, nodes }) => {
    const [x, y] = world.body('f').output;
    const { mode, estimate } = nodes.at(-1).status;
    if (mode === 'running' && Math.hypot(estimate[0] - x, estimate[1] - y) > 0.5)
      wrong += Math.hypot(x - last[0], y - last[1]);
    last = [x, y];
  };
  const run = simulate(file, { each });
  return { ...run.followers.f, said: told(run, 'f').join('\n'), wrong };
};
// prettier-ignore
const SQUARE = { a: [0, 0], b: [8, 0], c: [8, 8], d: [0, 8] };

describe('an anchor that is surveyed wrong', () => {
  const misplace = (id, position) => (file) =>
    (file.leaders[id] = { position, sim: { position: file.leaders[id].position } });

  test('stops a robot that has too few others to tell which it is', () => {
    const { a, c } = SQUARE;
    const run = amongAnchors({ a, c }, {}, misplace('c', [8.6, 8.6]));
    expect(run.mode).toBe('stopped');
    expect(run.reason).toMatch(/the position of (a or c|c or a) may be wrong/);
    expect(run.wrong).toBeLessThan(1.6);
  });

  test('is named before the robot has driven far on a false pose', () => {
    const run = amongAnchors(SQUARE, {}, misplace('a', [0.9, -0.9]));
    expect(run.said).toMatch(/contradict a:/);
    expect(run.wrong).toBeLessThan(0.5);
    expect(run.finalError).toBeLessThan(0.1);
  });
});

test.each([
  ['behind a wall is', [{ at: [7.5, 7.5], size: [0.8, 0.8] }], /^it has never seen c, /],
  ['in sight is not', [], /^$/],
])('a neighbour that is %s said to be taken on trust', (_, obstacles, warning) => {
  expect(amongAnchors(SQUARE, {}, (file) => (file.sim.obstacles = obstacles)).said).toMatch(
    warning,
  );
});

test('a camera does not drive by two neighbours, whose ids may be swapped, while it can see a third', () => {
  // prettier-ignore
  const places = { a: [0, -2], b: [-2, 0], c: [8, 8] };
  const run = amongAnchors(places, { fieldOfView: 1.6 }, (file) => {
    file.followers.f.sim.sensor = { labels: { a: 'b', b: 'a' } };
    file.sim.duration = 120;
  });
  expect(run.mode).toBe('stopped');
  expect(run.wrong).toBeLessThan(0.2);
});
