import { describe, expect, it } from 'vitest';
import { Random } from '../../controller/random.js';
import { OCCUPIED, type Grid } from '../../controller/spec.js';
import { Polygon } from '../../sim/room/shapes.js';
import { Walls } from '../../sim/room/walls.js';
import { World } from '../../sim/world.js';
import { drive, fleetWith, mean, ofKind, rms, run, worldWith } from './rig.js';

describe('the walls of a turned map', () => {
  const random = new Random(1, 'walls');
  const [width, height, resolution, yaw] = [60, 40, 0.1, 0.4];
  const cells = new Uint8Array(width * height).map(() => Number(random.uniform() < 0.02));
  const walls = Walls.of({ width, height, resolution, origin: [-1, 2, yaw], cells });
  const inWorld = (u, v): [number, number] => [
    -1 + resolution * (u * Math.cos(yaw) - v * Math.sin(yaw)),
    2 + resolution * (u * Math.sin(yaw) + v * Math.cos(yaw)),
  ];
  const squares = [...cells.keys()]
    .filter((i) => cells[i] === OCCUPIED)
    .map((i) => [i % width, Math.floor(i / width)])
    .map(
      ([u, v]) =>
        new Polygon([inWorld(u, v), inWorld(u + 1, v), inWorld(u + 1, v + 1), inWorld(u, v + 1)]),
    );
  // Some are off the map.
  const points = Array.from({ length: 1000 }, () =>
    inWorld(80 * random.uniform() - 10, 60 * random.uniform() - 10),
  );
  const nearest = (x, y) => Math.max(0, Math.min(...squares.map((it) => it.distance(x, y))));
  const within = (limit, value) => (value > limit ? Infinity : expect.closeTo(value, 6));

  it('stop a ray where the first of their squares does', () => {
    const rays = points.map(([x, y]) => {
      const angle = 2 * Math.PI * random.uniform();
      return { x, y, dx: Math.cos(angle), dy: Math.sin(angle) };
    });
    const exact = rays.map(
      (ray) => nearest(ray.x, ray.y) && Math.min(...squares.map((it) => it.cast(ray))),
    );
    expect(exact.filter((range) => range < 4).length).toBeGreaterThan(200);
    expect(rays.map((ray) => walls.cast(ray, 4))).toEqual(exact.map((range) => within(4, range)));
  });

  it('are as far from a point as the nearest of their squares', () => {
    expect(points.map(([x, y]) => walls.distance(x, y, 0.5))).toEqual(
      points.map(([x, y]) => within(0.5, nearest(x, y))),
    );
  });
});

describe('a lidar', () => {
  /** Free from -2 to 2 along both axes. */
  const map: Grid = {
    width: 42,
    height: 42,
    resolution: 0.1,
    origin: [-2.1, -2.1, 0],
    cells: new Uint8Array(42 * 42).map((_, i) =>
      Number((i % 42) % 41 === 0 || Math.floor(i / 42) % 41 === 0),
    ),
  };
  const toWall = (angle) => 2 / Math.max(Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle)));

  function lidarWorld(truth = {}, sim = {}, lidar = {}, walled = false) {
    const { scenario } = fleetWith({ lidar: { noise: 0, ...truth } }, (file) => {
      file.followers.f.lidar = lidar;
      file.sim = sim;
    });
    return new World({ ...scenario, room: walled ? { map } : undefined });
  }
  const firstScan = (world) => ofKind(run(world, 0.1), 'scan')[0];

  it('measures the walls along each ray, counter-clockwise from its mount', () => {
    const { angleMin, angleStep, ranges } = firstScan(
      lidarWorld({}, {}, { mount: [0, 0, 0.3] }, true),
    );
    expect([...ranges]).toEqual(
      Array.from({ length: 360 }, (_, k) =>
        expect.closeTo(toWall(0.3 + angleMin + k * angleStep), 6),
      ),
    );
  });

  const sim = {
    obstacles: [
      { at: [2, 0], size: [1, 1], yaw: Math.PI / 4 },
      { at: [0, 1], radius: 0.25 },
      { at: [0, 3], radius: 1 },
    ],
    people: [{ at: [-1, 0] }],
    unheardRobots: [{ at: [0, -1.5] }],
  };
  const quarters = ({ ranges }) => [0, 90, 180, 270].map((ray) => Number(ranges[ray].toFixed(4)));

  it('sees the nearest of boxes, discs, people and robots, and nothing between', () => {
    const scan = firstScan(lidarWorld({}, sim));
    expect(quarters(scan)).toEqual([1.2929, 0.75, 0.8, 1.4]);
    expect(scan.ranges[359]).toBeCloseTo(scan.ranges[1], 9);
    expect(scan.ranges[45]).toBe(Infinity);
  });

  it('can be mirrored, and limited in range', () => {
    const truth = { mirrored: true, minRange: 0.78, maxRange: 1.3 };
    expect(quarters(firstScan(lidarWorld(truth, sim)))).toEqual([1.2929, Infinity, 0.8, NaN]);
  });

  it("sees between a person's legs", () => {
    const { ranges } = firstScan(lidarWorld({}, { people: [{ at: [1, 0], legs: true }] }));
    expect([354, 0, 6].map((ray) => ranges[ray] < 1)).toEqual([true, false, true]);
  });

  it('is the only source of sightings with a targetRadius, which robots then show', () => {
    const readings = run(lidarWorld({}, sim, { targetRadius: 0.04, rate: 5 }), 1);
    expect(new Set(readings.map(({ kind }) => kind))).toEqual(new Set(['odometry', 'scan']));
    expect(ofKind(readings, 'scan').map(quarters)).toEqual(
      Array(5).fill([1.2929, 0.75, 0.8, 1.46]),
    );
  });

  it('has the stated noise and bad rays', () => {
    const scans = ofKind(run(lidarWorld({ noise: 0.02, badRays: 0.1 }, {}, {}, true), 20), 'scan');
    const errors = scans.flatMap(({ ranges, angleStep }) =>
      [...ranges].map((range, k) => range - toWall(k * angleStep)),
    );
    expect(mean(errors.map((error) => Number(Number.isNaN(error))))).toBeCloseTo(0.1, 2);
    expect(rms(errors.filter(Number.isFinite))).toBeCloseTo(0.02, 3);
  });

  it('measures each ray at its own time when it sweeps', () => {
    const world = lidarWorld({ sweep: true }, {}, { rate: 5 }, true);
    drive(world, 0, 1);
    const { ranges, angleStep, timeStep } = ofKind(run(world, 3), 'scan').at(-1);
    const { heading } = world.body('f');
    const errors = (step) =>
      [...ranges].map((range, k) => range - toWall(heading + k * (angleStep + step)));
    expect(timeStep).toBeCloseTo(-1 / (5 * 360), 12);
    expect(rms(errors(timeStep))).toBeLessThan(0.003);
    expect(rms(errors(0))).toBeGreaterThan(0.05);
  });

  it('repeats a scan while frozen, and is silent while blind', () => {
    const events = [
      { at: 1, for: 1, agent: 'f', set: { lidar: { frozen: true } } },
      { at: 2, for: 1, agent: 'f', fault: 'blind' },
    ];
    const world = lidarWorld({}, { events }, { rate: 2 }, true);
    drive(world, 0.2);
    const scans = ofKind(run(world, 3), 'scan');
    expect(scans.map(({ time }) => time)).toEqual([0.5, 1, 1.5, 3]);
    expect(scans.map(({ ranges }) => ranges[0] === scans[0].ranges[0])).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });
});

it.each([
  [0.2, true],
  [-0.2, false],
])('presses a bumper only with its front half: driving at %f m/s', (speed, pressed) => {
  const obstacles = [{ at: [2 * speed, 0], radius: 0.1 }];
  const world = worldWith({ robot: { bumper: true } }, (file) => (file.sim = { obstacles }));
  drive(world, speed);
  const bumps = ofKind(run(world, 1.3), 'contact').map(({ bumper }) => bumper);
  expect([bumps[20], bumps.at(-1)]).toEqual([false, pressed]);
});

it('walks a person from the start time, round and round, or up to a robot in the way', () => {
  const route = {
    speed: 1,
    waypoints: [
      [2, 0],
      [-1, 0],
    ],
  };
  const people = [
    { route, start: 1 },
    { route, repeat: true },
    { route, waits: true },
  ];
  const world = worldWith({}, (file) => (file.sim = { people }));
  run(world, 3.5);
  const [late, returning, waiting] = world.scenery.people.map(({ output }) => output[0]);
  expect(late).toBeCloseTo(-0.5, 9);
  expect(Math.abs(returning + 0.5)).toBeLessThanOrEqual(0.05 + 1e-9);
  expect(Math.abs(waiting - 0.55)).toBeLessThanOrEqual(0.05 + 1e-9);
});

it('starts a robot that has no pose clear of obstacles and inside the fence', () => {
  const world = worldWith({ pose: undefined }, (file) => {
    file.fence = [
      [-3, -1],
      [9, -1],
      [9, 2.5],
      [-3, 2.5],
    ];
    file.sim.obstacles = [{ at: [0.5, 2], radius: 2 }];
  });
  const [x, y] = world.body('f').output;
  expect(Math.hypot(x - 0.5, y - 2)).toBeGreaterThan(2.1);
  expect(Math.abs(y - 0.75)).toBeLessThan(1.65);
});
