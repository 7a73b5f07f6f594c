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
