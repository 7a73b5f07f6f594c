import { expect, test } from 'vitest';
import { between, fitFrame, place } from '../../../dist/controller/formation/frame.js';
import { planFormation } from '../../../dist/controller/formation/planning/packing.js';
import { Route } from '../../../dist/controller/formation/route.js';
import { MapFiles } from '../../../dist/config/map/files.js';
import { Clearance } from '../../../dist/controller/room/clearance.js';
import { convexHull, depthIn } from '../../../dist/controller/room/polygon.js';
import { floor, SLOTS, twoRooms } from '../../support/convoys.js';

const RADIUS = 0.1;
const SQUARE = Object.values(SLOTS);
const grid = (count, pitch) =>
  Array.from({ length: count ** 2 }, (_, i) =>
    [i % count, Math.floor(i / count)].map((k) => (k - (count - 1) / 2) * pitch),
  );

function plan(slots, points, files, [x, y], goals, origin = [0, 0, 0]) {
  const member = (slot, i) => ({ id: `r${i}`, slot, radius: RADIUS, maxSpeed: 0.22 });
  const spec = { leaders: slots.map(member), followers: points.map(member), speed: 0.15, goals };
  const map = { ...new MapFiles('', files).grid('floor.yaml'), origin };
  const party = { spec, margin: 0.03, clearance: Clearance.of({ map }) };
  const work = planFormation(party, { x, y, turn: 0, scale: 1 }, goals);
  let step = work.next();
  let longest = 0;
  for (; !step.done; step = work.next()) longest = Math.max(longest, step.value);
  const { shape, plan: made } = step.value;
  const { start, legs = [], failure } = made;
  const moves = legs.flatMap((leg) => leg.slice(1).map((to, i) => [leg[i], to]));
  const frames = moves.flatMap(([from, to]) =>
    Array.from({ length: 21 }, (_, k) => shape.centred(between(from, to, k / 20))),
  );
  const route = legs.length > 0 && new Route(shape, start, legs);
  return { frames, failure, longest, route, shape, gap: () => leastGap(map, slots, frames) };
}

/** From the hull to the nearest wall, by trying the centre of every wall cell in every frame. */
function leastGap({ cells, width, resolution, origin: [x, y, turn] }, slots, frames) {
  const toWorld = { x, y, turn, scale: resolution };
  const walls = [...cells.keys()]
    .filter((i) => cells[i] !== 0)
    .map((i) => place(toWorld, [(i % width) + 0.5, Math.floor(i / width) + 0.5]));
  const gaps = frames.map((frame) => {
    const hull = convexHull(slots.map((slot) => place(frame, slot)));
    const near = walls.filter(([u, v]) => Math.hypot(u - frame.x, v - frame.y) < 4);
    return Math.min(...near.map((wall) => -depthIn(hull, ...wall)));
  });
  return Math.min(...gaps) - resolution / 2;
}

const leastOf = (frames) => Math.min(...frames.map(({ scale }) => scale));

test('the fit of a frame gives back the one that placed the slots', () => {
  const frame = { x: 3, y: -2, turn: 2.5, scale: 0.6 };
  const slots = [
    [0, 0],
    [2, 0],
    [0.5, 1],
  ];
  const fitted = fitFrame(
    slots,
    slots.map((slot) => place(frame, slot)),
  );
  for (const key of Object.keys(frame)) expect(fitted[key]).toBeCloseTo(frame[key], 12);
});

test('a square shrinks for a door no more than it must, grows again, and never sweeps a wall', () => {
  const { frames, gap, longest } = plan(SQUARE, grid(2, 1.2), twoRooms(1.6), [2.5, 4], [[9.5, 4]]);
  expect(gap()).toBeGreaterThan(RADIUS + 0.03);
  expect(3 * leastOf(frames)).toBeGreaterThan(1.1);
  expect(frames.at(-1)).toEqual({ x: 9.5, y: 4, turn: 0, scale: 1 });
  expect(longest).toBeLessThan(200);
});

test('it turns to face a door that is askew', () => {
  const turned = { x: 0, y: 0, turn: 0.6, scale: 1 };
  const [from, to] = [
    [3, 3.5],
    [9, 3.5],
  ].map((point) => place(turned, point));
  const { frames, gap } = plan(SQUARE, grid(2, 0.7), twoRooms(1.5), from, [to], [0, 0, 0.6]);
  expect(gap()).toBeGreaterThan(RADIUS + 0.03);
  const [x, y] = place(turned, [6, 3]);
  const inDoor = frames.find((frame) => Math.hypot(frame.x - x, frame.y - y) < 0.2);
  expect(Math.abs(inDoor.turn - 0.6)).toBeLessThan(0.2);
});

test('a line that cannot shrink enough goes through end first', () => {
  const [ends, points] = [
    [
      [0, -1.5],
      [0, 1.5],
    ],
    [-1, -0.5, 0, 0.5, 1].map((y) => [0, y]),
  ];
  const { frames, gap } = plan(ends, points, twoRooms(0.7), [3, 3], [[9, 3]]);
  expect(gap()).toBeGreaterThan(RADIUS + 0.03);
  expect(frames.at(-1).turn).toBeCloseTo(0);
});

test('a triangle whose centre is one of its corners ends with that corner on each goal in turn', () => {
  const slots = [
    [0, 0],
    [2.5, 0],
    [1, 2],
  ];
  const { frames, gap } = plan(
    slots,
    [[1.2, 0.7]],
    twoRooms(1.2),
    [1, 2],
    [
      [8, 4],
      [8, 1],
    ],
  );
  expect(gap()).toBeGreaterThan(RADIUS + 0.03);
  expect(frames.some(({ x, y }) => Math.hypot(x - 8, y - 4) < 1e-9)).toBe(true);
  expect(Math.hypot(frames.at(-1).x - 8, frames.at(-1).y - 1)).toBeLessThan(1e-9);
});

test('the hull goes round a post one cell wide, which its leaders alone would straddle', () => {
  const { gap } = plan(
    SQUARE,
    grid(2, 1.2),
    floor(14, 9, [[7, 4.5, 7.05, 4.55]]),
    [2.5, 4.5],
    [[11.5, 4.5]],
  );
  expect(gap()).toBeGreaterThan(RADIUS + 0.03);
});

test('a door that the leaders would pass is refused when the followers would not fit', () => {
  const attempt = (points) => plan(SQUARE, points, twoRooms(1.6), [2.5, 4], [[9.5, 4]]).failure;
  expect(attempt([])).toBeUndefined();
  expect(attempt(grid(5, 0.5))).toMatch(
    /^no way to \(9.50, 4.00\): the formation needs a width of 1.\d+ m/,
  );
});

test('it packs its robots close only where no roomy way exists', () => {
  const crowd = grid(3, 0.2);
  const narrow = [
    [5.9, 0, 6.1, 2.3],
    [5.9, 3.7, 6.1, 7],
  ];
  const highest = (blocks) => {
    const { frames } = plan(SQUARE, crowd, floor(12, 10, blocks), [2.5, 3], [[9.5, 3]]);
    return Math.max(...frames.map(({ y }) => y));
  };
  expect(highest(narrow)).toBeGreaterThan(7);
  expect(highest([...narrow, [5.9, 7, 6.1, 10]])).toBeCloseTo(3, 0);
});

test('a goal in a wall is named before any way is looked for', () => {
  expect(
    plan(
      SQUARE,
      [],
      twoRooms(1.6),
      [2.5, 4],
      [
        [9.5, 4],
        [6, 6],
      ],
    ).failure,
  ).toMatch(/no room at the goal \(6.00, 6.00\)/);
});

test('along a route the centre keeps to its speed, and no leader is asked for more than it has', () => {
  const { route, shape } = plan(SQUARE, grid(2, 1.2), twoRooms(1.6), [2.5, 4], [[9.5, 4]]);
  const places = () => [[0, 0], ...SQUARE].map((slot) => place(shape.centred(route.frame), slot));
  const fastest = [0, 0, 0, 0, 0];
  for (let before = places(); !route.ended; before = places()) {
    route.advance(0.1);
    places().forEach(
      ([x, y], i) =>
        (fastest[i] = Math.max(fastest[i], Math.hypot(x - before[i][0], y - before[i][1]) / 0.1)),
    );
  }
  expect(fastest[0]).toBeCloseTo(0.15, 3);
  expect(Math.max(...fastest)).toBeLessThan(0.22);
});
