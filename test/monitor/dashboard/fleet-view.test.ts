import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventsCsv, robotsCsv } from '../../../monitor/dashboard/csv.js';
import { FleetView, MAX_EVENTS, MAX_UNLISTED } from '../../../monitor/dashboard/fleet-view.js';
import { convexHull, nearHull } from '../../../monitor/drawing/hull.js';
import { follower, leader, NO_LEARNING } from './states.js';

function watch(followers: string[] = []) {
  const world = { now: 0, overflow: 0 };
  const roster = { name: 'lab', leaders: [], followers };
  const view = new FleetView(
    roster,
    () => world.now,
    () => world.overflow++,
  );
  const robot = (id: string) => view.snapshot().robots.find((one) => one.id === id);
  const presence = (id: string, connection: string, rate = 5) =>
    view.connection({ id, connection, rate } as never);
  return { world, view, robot, presence };
}

test('trouble comes first, and the rest in the order that a person would count', () => {
  const { world, view, presence } = watch(['unheard']);
  view.state(follower('quiet', [0, 0]));
  world.now = 10;
  view.state(leader('a', [0, 0]));
  for (const id of ['f10', 'f2', 'killed']) view.state(follower(id, [0, 0]));
  view.state(follower('blind', [0, 0], { mode: 'stopped', reason: 'no sightings' }));
  const learning = { ...NO_LEARNING, status: 'rejected', reason: 'a bad fit' };
  view.state(follower('unlucky', [0, 0], { learning }));
  presence('killed', 'lost');

  expect(view.snapshot().robots.map(({ id, condition, note }) => [id, condition, note])).toEqual([
    ['killed', 'lost', 'its connection to the broker broke'],
    ['blind', 'stopped', 'no sightings'],
    ['quiet', 'stale', 'no recent telemetry'],
    ['unheard', 'absent', 'not heard from yet'],
    ['unlucky', 'running', 'learning rejected: a bad fit'],
    ['f2', 'running', ''],
    ['f10', 'running', ''],
    ['a', 'running', ''],
  ]);
});

test("data go stale by the robot's own rate, whatever its clock says", () => {
  const { world, view, robot, presence } = watch();
  presence('slow', 'online', 0.5);
  view.state(follower('slow', [0, 0]));
  view.state({ ...follower('fast', [0, 0]), timestamp: 1e12 });
  world.now = 2;
  expect([robot('fast').condition, robot('slow').condition]).toEqual(['stale', 'running']);
  world.now = 6.1;
  expect(robot('slow').condition).toBe('stale');
  view.state(follower('fast', [0, 0]));
  expect(robot('fast').condition).toBe('running');
});

test('a follower above a tetrahedron is outside the hull, though its shadow is inside', () => {
  const { view, robot } = watch();
  const corners = { a: [0, 0, 0], b: [4, 0, 0], c: [0, 4, 0], d: [0, 0, 4] };
  for (const [id, place] of Object.entries(corners)) view.state(leader(id, place));
  view.state(follower('in', [1, 1, 1], { error: 1 }));
  view.state(follower('above', [1, 1, 3], { error: 1 }));
  view.state(follower('unplaced', [1, 1, 1], { located: false, mode: 'searching' }));
  expect(robot('in').inside).toBe(true);
  expect(robot('above')).toMatchObject({ inside: false, note: 'outside the hull' });
  expect(robot('unplaced').inside).toBeUndefined();
});

test('in the plane, nearness to the hull agrees with the sides of its polygon', () => {
  const point = fc.tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -20, max: 20 }));
  const property = fc.property(fc.array(point, { minLength: 3 }), point, (points, [x, y]) => {
    const hull = convexHull(points);
    fc.pre(hull.length > 2);
    const depths = hull.map(([ax, ay], i) => {
      const [bx, by] = hull[(i + 1) % hull.length];
      return ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / Math.hypot(bx - ax, by - ay);
    });
    const depth = Math.min(...depths);
    fc.pre(depth >= 0 || depth < -1);
    expect(nearHull([x, y], points, 0.5)).toBe(depth >= 0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('only a halted answer to this very stop counts as an acknowledgement', () => {
  const { view } = watch(['f1', 'f2', 'f3', 'f4']);
  view.ordered('stop', { order: 'new', by: 'a test', reason: '' });
  view.ack({ id: 'f1', order: 'new', halted: true } as never);
  view.ack({ id: 'f2', order: 'old', halted: true } as never);
  view.ack({ id: 'f3', order: 'new', halted: false } as never);
  view.state(follower('f4', [0, 0], { mode: 'halted' }));
  expect(view.snapshot().order).toMatchObject({
    acknowledged: ['f1', 'f4'],
    missing: ['f2', 'f3'],
  });
  view.state(follower('f4', [0, 0]));
  expect(view.snapshot().order.missing).toEqual(['f2', 'f3', 'f4']);
});

test('scans fade when they stop coming, and of a crowd only the one picked is sent', () => {
  const { world, view } = watch();
  const scanning = (picked?: string) =>
    view.snapshot(0, picked).robots.flatMap(({ id, view }) => (view?.scan.length ? id : []));
  const report = (id: string) => {
    view.state(follower(id, [0, 0]));
    view.view({ id, timestamp: 0, scan: [1, 2], plan: [], way: [] });
  };
  ['f1', 'f2'].forEach(report);
  expect(scanning()).toEqual(['f1', 'f2']);
  for (let i = 3; i < 50; i++) report(`f${i}`);
  expect(scanning('f7')).toEqual(['f7']);
  world.now = 3;
  view.state(follower('f7', [0, 0]));
  expect(scanning('f7')).toEqual([]);
});

test('the mission is as the leader that is worst off tells it, while that one is heard', () => {
  const { world, view } = watch();
  const tell = (id: string, state: string, reason = '') =>
    view.state(
      leader(id, [0, 0], { mission: { state, reason, goal: [1, 2], length: 5, remaining: 3 } }),
    );
  tell('a', 'moving');
  tell('b', 'holding', 'f3 lags');
  expect(view.snapshot().mission).toMatchObject({
    state: 'holding',
    reason: 'f3 lags',
    goal: [1, 2],
  });
  world.now = 10;
  tell('a', 'moving');
  expect([view.snapshot().mission.state, view.steered]).toEqual(['moving', ['a', 'b']]);
});

test("a flood of names, events and long texts is bounded, and leaves room for the fleet's own", () => {
  const { world, view, robot } = watch(['f1']);
  for (let i = 0; i < MAX_UNLISTED + 50; i++) {
    view.state(follower(`x${i}`, [0, 0]));
    view.event({ id: `x${i}`, level: 'info', message: 'a'.repeat(5000) } as never);
  }
  view.state(follower('f1', [0, 0]));
  expect(robot('f1').condition).toBe('running');
  expect(view.ids).toHaveLength(MAX_UNLISTED + 1);
  expect(world.overflow).toBe(2 * 50);
  expect(view.events).toHaveLength(MAX_EVENTS);
  expect(view.events[0].message.length).toBeLessThan(400);

  world.now = 60;
  view.state(follower('newcomer', [0, 0]));
  expect(view.ids).toEqual(['f1', 'newcomer']);
});

test('names and messages stay text in a spreadsheet', () => {
  const { view } = watch();
  view.state(follower('=1+1', [0, 0], { mode: 'stopped', reason: 'said "no",\nthen left' }));
  view.event({ id: '@me', level: 'warn', message: ' -2+3' } as never);
  expect(robotsCsv(view.snapshot())).toContain(
    `\r\n"'=1+1","follower","stopped","said ""no"",\nthen left",`,
  );
  expect(eventsCsv(view.snapshot())).toContain(`,"'@me","warn","' -2+3"\r\n`);
});
