/** Fleets with steered leaders, on floors that are drawn here. Tests and benchmarks share them. */
import { resolve } from 'node:path';
import { parseFleet, Simulation } from '../../dist/index.js';

/** Nav2's depot, where CORRAL_TEST_DATA says that it is. */
export const depotMap =
  process.env.CORRAL_TEST_DATA && resolve(process.env.CORRAL_TEST_DATA, 'maps/depot.yaml');

const CELL = 0.05;
export const SLOTS = { a: [-1.5, -1.5], b: [1.5, -1.5], c: [1.5, 1.5], d: [-1.5, 1.5] };

/** The files of a walled floor, with blocks [left, bottom, right, top] on it. */
export function floor(width, height, blocks = []) {
  const [columns, rows] = [width, height].map((side) => Math.round(side / CELL));
  const pixels = Buffer.alloc(columns * rows).map((_, i) => {
    const [x, y] = [((i % columns) + 0.5) * CELL, height - (Math.floor(i / columns) + 0.5) * CELL];
    const inside = Math.min(x, y, width - x, height - y) > CELL;
    const blocked = blocks.some(([l, b, r, t]) => x > l && x < r && y > b && y < t);
    return inside && !blocked ? 254 : 0;
  });
  const yaml = `{ image: floor.pgm, resolution: ${CELL}, origin: [0, 0, 0], free_thresh: 0.196, occupied_thresh: 0.65 }`;
  return new Map([
    ['floor.yaml', Buffer.from(yaml)],
    ['floor.pgm', Buffer.concat([Buffer.from(`P5 ${columns} ${rows} 255\n`), pixels])],
  ]);
}

/** Two rooms of 6 x 7 m, with a door between them whose middle is at (6, 3). */
export function twoRooms(door) {
  return floor(12, 7, [
    [5.9, 0, 6.1, 3 - door / 2],
    [5.9, 3 + door / 2, 6.1, 7],
  ]);
}

const NEIGHBORS = {
  f1: { a: 4, b: 1, d: 1 },
  f2: { b: 4, a: 1, c: 1 },
  f3: { c: 4, b: 1, d: 1 },
  f4: { d: 4, a: 1, c: 1 },
  f5: ['f1', 'f2', 'f3'],
  f6: ['f1', 'f3', 'f4'],
};
const STARTS = {
  f1: [-0.8, -1.1],
  f2: [0.9, -0.7],
  f3: [1.1, 0.8],
  f4: [-0.7, 1],
  f5: [0.2, -0.5],
  f6: [-0.3, 0.2],
};

/** Four TurtleBots on a 3 m square, with six inside it. None knows which way it faces. */
export function convoy([x, y], goals, map = undefined) {
  const robot = { preset: 'turtlebot3-burger' };
  const odometry = { noise: 0.01, headingDrift: 0.003 };
  const pose = ([dx, dy], i) => [x + dx, y + dy, ((2.4 * i) % 6) - 3];
  const entries = (all, entry) =>
    Object.fromEntries(Object.entries(all).map(([id, value], i) => [id, entry(value, i, id)]));
  return {
    leaderModel: 'constant-velocity',
    ...(map && { map }),
    mission: { speed: 0.15, goals },
    leaders: entries(SLOTS, (slot, i) => ({
      robot,
      slot,
      sim: { pose: pose(slot, i), odometry, reports: { noise: 0.01, rate: 10 } },
    })),
    defaults: {
      robot,
      sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.05, bearingNoise: 0.05 },
      learning: { enabled: false },
      sim: { sensor: { dropouts: 0.035, outliers: 0.014 }, odometry },
    },
    followers: entries(NEIGHBORS, (neighbors, i, id) => ({
      neighbors,
      sim: { pose: pose(STARTS[id], i) },
    })),
    sim: { duration: 400, network: { latency: 0.03, jitter: 0.02, loss: 0.02 } },
  };
}

/** Adds 20% loss, a crash of a leader for 5 s, and a person on a route. Every robot gets a lidar. */
export function withTroubles(file, crashed, at, person) {
  const lidar = { rate: 5, maxRange: 3.5 };
  for (const agent of [file.defaults, ...Object.values(file.leaders)]) agent.lidar = lidar;
  file.sim.network = { latency: 0.08, jitter: 0.04, loss: 0.2 };
  file.sim.events = [{ at, for: 5, agent: crashed, fault: 'crash' }];
  file.sim.people = [person];
  return file;
}

/** The door's and the depot's missions, each with the length of the shortest line to its goal. */
export function trials(depot) {
  const door = () => convoy([2.5, 4], [[9.5, 4]], 'floor.yaml');
  const across = () => convoy([3, 7.5], [[28, 8.8]], depot);
  const walk = (start, ...waypoints) => ({ start, route: { speed: 0.6, waypoints } });
  const files = twoRooms(1.6);
  return {
    door: { file: door(), files, length: 7 },
    'door, with troubles': {
      file: withTroubles(door(), 'a', 28, { ...walk(6, [3.9, 6.5], [3.9, 0.5]), waits: true }),
      files,
    },
    ...(depot && {
      depot: { file: across(), length: 25 },
      'depot, with troubles': {
        file: withTroubles(across(), 'c', 110, walk(48, [10.5, 13], [10.5, 2])),
      },
    }),
  };
}

/** A simulation whose nodes have only the first seven ports, unless it is `operated`. */
export function start(file, { files = undefined, seed = 1, operated = false } = {}) {
  const events = [];
  const telemetry = { state() {}, event: (event) => events.push(event) };
  const wrapPorts = (_, { clock, sensors, base, link, interlock, store, orders }) => ({
    ...{ clock, sensors, base, link, interlock, telemetry, store },
    ...(operated && { orders }),
  });
  const fleet = parseFleet(JSON.stringify(file), 'fleet.json', files);
  const simulation = new Simulation(fleet, { seed, wrapPorts });
  const status = (id) => simulation.nodes.find((node) => node.status.id === id).status;
  const missions = () => fleet.leaders.map(({ id }) => status(id).mission);
  return {
    simulation,
    events,
    status,
    missions,
    at: (id) => [...simulation.world.body(id).output],
    /** Steps for some seconds, or until `done` says so. */
    run(seconds, done = () => false) {
      for (let tick = 0; tick < seconds * fleet.rate; tick++) {
        simulation.step();
        if (done()) break;
      }
    },
    ended: () => missions().every(({ state }) => state === 'arrived' || state === 'failed'),
  };
}

/** Runs a mission to its end, and gives the simulator's verdict on it. */
export function travel(file, options = {}) {
  const trip = start(file, options);
  trip.run(file.sim.duration, trip.ended);
  const { arrival, contacts, clearance, followers } = trip.simulation.result();
  return {
    ...trip,
    state: trip.missions()[0].state,
    time: trip.simulation.world.time,
    miss: arrival.distance,
    contacts,
    gap: clearance.gap,
    inside: Math.min(...Object.values(followers).map(({ insideHull }) => insideHull)),
  };
}

/** The most that a follower turns while three driven leaders, with these `reports`, go 3 m straight. */
export function turningUnderSteps(reports, seed, speed = 0.05) {
  const leader = (x, y) => ({
    radius: 0.1,
    sim: {
      reports,
      route: {
        speed,
        waypoints: [
          [x, y],
          [x + 4, y],
        ],
      },
    },
  });
  const trip = start(
    {
      leaderModel: 'constant-velocity',
      leaders: { a: leader(0, 0), b: leader(2.4, 0), c: leader(0.9, 1.6) },
      defaults: {
        robot: { preset: 'turtlebot3-burger' },
        sensor: { kind: 'range-bearing', rate: 5, rangeNoise: 0.03, bearingNoise: 0.02 },
        learning: { enabled: false },
      },
      followers: {
        f1: { neighbors: { a: 3, b: 1, c: 1 }, start: [0.66, 0.32, 0] },
        f2: { neighbors: { a: 1, b: 3, c: 1 }, start: [1.62, 0.32, 0] },
      },
    },
    { seed },
  );
  const turned = { f1: 0, f2: 0 };
  trip.run(0.5 / speed);
  trip.run(3 / speed, () => {
    for (const id in turned) turned[id] += Math.abs(trip.status(id).command[2]) / 20;
  });
  return { radians: Math.max(turned.f1, turned.f2), sigma: trip.status('a').sigma };
}
