// Followers that have only a lidar, in a room of 8 x 4.5 m full of legs, behind three leaders.
import { Random } from '../../dist/controller/random.js';
import { parseFleet, Simulation } from '../../dist/index.js';
import { FAULTS } from './lab.js';
import { drawMap } from './rooms.js';

const LEADERS = { a: [0, 0], b: [2.4, 0], c: [0.9, 1.6] };
const WEIGHTS = { f1: { a: 3, b: 1, c: 1 }, f2: { a: 1, b: 3, c: 1 } };
const STARTS = { f1: [0.4, 0.9, 0], f2: [1.0, -0.4, 1.57] };
const ROOM = { left: -1.3, right: 6.7, bottom: -1.5, top: 3 };
const TRAVEL = 3;
/** A pose is wrong when it is out by so many metres or radians. */
const WRONG = { position: 0.3, heading: 0.3 };

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const mapValues = (table, make) =>
  Object.fromEntries(Object.entries(table).map(([id, value]) => [id, make(value, id)]));

function placeOf(weights) {
  const total = Object.values(weights).reduce((a, b) => a + b);
  const along = (k) =>
    Object.entries(weights).reduce((sum, [id, w]) => sum + w * LEADERS[id][k], 0);
  return [along(0) / total, along(1) / total];
}

/** From a point to the track of a body that sets out from `from`. */
function offTrack([x, y], from) {
  return Math.hypot(x - Math.max(from[0], Math.min(x, from[0] + TRAVEL)), y - from[1]);
}

/** Legs in fours, as tables and chairs have them, or else one by one. None is in a robot's way. */
function furnish(about, poses, { count = 36, radius = [0.015, 0.03], sides = [0.4, 0.8] }) {
  const tracks = [...Object.values(LEADERS), ...Object.values(WEIGHTS).map(placeOf)];
  const free = ([x, y]) =>
    x > ROOM.left + 0.15 &&
    x < ROOM.right - 0.15 &&
    y > ROOM.bottom + 0.15 &&
    y < ROOM.top - 0.15 &&
    tracks.every((from) => offTrack([x, y], from) > 0.35) &&
    poses.every((pose) => apart(pose, [x, y]) > 0.3);
  const legs = [];
  while (legs.length < count) {
    const centre = [about(ROOM.left, ROOM.right), about(ROOM.bottom, ROOM.top)];
    const [reach, turn] = [about(...sides) / Math.SQRT2, about(0, Math.PI)];
    const corners = (reach > 0 ? [0, 1, 2, 3] : [0]).map((k) =>
      [Math.cos, Math.sin].map((f, axis) => centre[axis] + reach * f(turn + (k * Math.PI) / 2)),
    );
    if (!corners.every((at) => free(at) && legs.every((leg) => apart(leg.at, at) > 0.12))) continue;
    const size = about(...radius);
    legs.push(...corners.map((at) => ({ at, radius: size })));
  }
  return legs;
}

function walls() {
  const { left, right, bottom, top } = ROOM;
  const [x, y] = [(left + right) / 2, (bottom + top) / 2];
  return [
    ...[bottom - 0.05, top + 0.05].map((at) => ({ at: [x, at], size: [right - left, 0.1] })),
    ...[left - 0.05, right + 0.05].map((at) => ({ at: [at, y], size: [0.1, top - bottom] })),
  ];
}

let map;
/** The walls alone, as SLAM would leave them before the furniture came. */
export function roomMap() {
  return (map ??= drawMap(
    (x, y) => x < ROOM.left || x > ROOM.right || y < ROOM.bottom || y > ROOM.top,
    -2,
  ));
}

/** How f1 and f2 begin. Each gives their true poses, and may edit the fleet. */
export const BEGINNINGS = {
  'placed right': { poses: (about) => mapValues(STARTS, (start) => nudged(start, about)) },
  'placed 1.5 m wrong': { poses: (about) => elsewhere(about, 1.5) },
  'given no start': {
    poses: (about) => elsewhere(about, about(0.3, 1.2)),
    edit: (file) => Object.values(file.followers).forEach((follower) => delete follower.start),
  },
  restarted: {
    poses: (about) => mapValues(STARTS, (start) => nudged(start, about)),
    edit(file) {
      for (const agent of ['f1', 'f2'])
        file.sim.events.push({ at: 35, for: 1, agent, fault: 'crash' });
    },
  },
};

function nudged([x, y, heading], about) {
  return [x + about(-0.07, 0.07), y + about(-0.07, 0.07), heading + about(-0.1, 0.1)];
}

/** So far from each start, in the room, and not where a leader would run into one that stands. */
function elsewhere(about, metres) {
  const taken = [];
  return mapValues(STARTS, ([x, y]) => {
    for (;;) {
      const way = about(-Math.PI, Math.PI);
      const at = [x + metres * Math.cos(way), y + metres * Math.sin(way)];
      const inside = at[0] > ROOM.left + 0.3 && at[1] > ROOM.bottom + 0.3;
      const clear = Object.values(LEADERS).every((from) => offTrack(at, from) > 0.35);
      if (!inside || !clear || taken.some((other) => apart(other, at) < 0.5)) continue;
      taken.push(at);
      return [...at, about(-Math.PI, Math.PI)];
    }
  });
}

/** `corral example turtlebot3` with its lidars as they are, in a room that is drawn from the seed. */
export function furnished(beginning, seed, { legs = {}, speed = 0.05, edit } = {}) {
  const random = new Random(seed, 'furnished');
  const about = (low, high) => low + (high - low) * random.uniform();
  const poses = beginning.poses(about);
  const file = {
    leaderModel: 'constant-velocity',
    leaders: mapValues(LEADERS, ([x, y]) => ({
      radius: 0.1,
      sim: {
        route: {
          speed,
          waypoints: [
            [x, y],
            [x + TRAVEL, y],
          ],
        },
      },
    })),
    defaults: {
      robot: { preset: 'turtlebot3-burger' },
      lidar: { rate: 5, maxRange: 3.5, mount: [-0.032, 0, 0], targetRadius: 0.04 },
      learning: { enabled: false },
      sim: {
        lidar: { noise: 0.015, badRays: 0.02, minRange: 0.12, sweep: true },
        odometry: { noise: 0.01, headingDrift: 0.003 },
        robot: { speedScale: 1.02 },
      },
    },
    followers: mapValues(WEIGHTS, (neighbors, id) => ({
      neighbors,
      start: STARTS[id],
      sim: { pose: poses[id] },
    })),
    sim: {
      duration: 65,
      seed,
      network: { latency: 0.04, loss: 0.05 },
      obstacles: [...walls(), ...furnish(about, Object.values(poses), legs)],
      events: [],
    },
  };
  beginning.edit?.(file);
  edit?.(file, about);
  return file;
}

const everyLidar = (keys) => (file) => Object.assign(file.defaults.lidar, keys);
const trueLidar = (keys) => (file) => Object.assign(file.defaults.sim.lidar, keys);

/** Other rooms and lidars. */
export const VARIANTS = {
  'no furniture': { legs: { count: 0 } },
  '80 legs': { legs: { count: 80 } },
  'legs as thick as the robots look': { legs: { count: 48, radius: [0.04, 0.04], sides: [0, 0] } },
  'chairs all alike': { legs: { count: 60, radius: [0.02, 0.02], sides: [0.42, 0.42] } },
  'a map of the walls': { edit: (file) => (file.map = roomMap()) },
  'a lidar of 10 Hz and 12 m': { edit: everyLidar({ rate: 10, maxRange: 12 }) },
  'a scan in every tick': { edit: (file) => (file.rate = file.defaults.lidar.rate = 10) },
  'a lidar at the nose, facing backwards': { edit: everyLidar({ mount: [0.07, 0.02, Math.PI] }) },
  'a lidar that sees 270 degrees': { edit: trueLidar({ fieldOfView: 4.71, rays: 540 }) },
  '3 cm of noise and 10% bad rays': { edit: trueLidar({ noise: 0.03, badRays: 0.1 }) },
  'scans 0.15 s late': { edit: trueLidar({ latency: 0.15 }) },
  'robots that show their whole bodies': { edit: everyLidar({ targetRadius: 0.1 }) },
  'a targetRadius that is a third too small': { edit: trueLidar({ targetRadius: 0.06 }) },
  'leaders at 0.12 m/s': {
    speed: 0.12,
    edit: (file) => file.sim.events.forEach((event) => (event.at = 10)),
  },
  'leaders by AMCL': {
    edit(file) {
      for (const leader of Object.values(file.leaders))
        leader.sim.reports = { step: 0.03, sigma: 0.1, latency: 0.1 };
    },
  },
  'poor odometry': {
    edit(file) {
      Object.assign(file.defaults.sim, {
        odometry: { noise: 0.03, headingDrift: 0.02 },
        robot: { speedScale: 0.92 },
      });
    },
  },
  'people walking by, and a box': {
    edit(file, about) {
      const walker = (y) => ({
        route: {
          speed: about(0.3, 1),
          waypoints: [
            [-1, y],
            [6, y],
          ],
        },
        repeat: true,
        legs: true,
        waits: true,
      });
      file.sim.people = [walker(1.15), walker(-0.9), { at: [about(2, 4), 2.2], legs: true }];
      file.sim.obstacles.push({ at: [about(2.6, 3.6), 1.1], size: [0.4, 0.25] });
    },
  },
};

/** Runs a fleet. Of the worst follower: metres from its place at the end, and seconds driven on a wrong pose. */
export function attempt(file, { until = () => false, wrapPorts = (ports) => ports } = {}) {
  const events = [];
  const telemetry = { state() {}, event: (event) => events.push(event) };
  const expect = { after: file.sim.duration - 1 };
  const fleet = parseFleet(JSON.stringify({ ...file, expect }), 'furnished.json');
  const simulation = new Simulation(fleet, {
    wrapPorts: (_, ports) => wrapPorts({ ...ports, telemetry }),
  });
  const followers = Object.keys(file.followers).map((id) => {
    const body = simulation.world.body(id);
    return { body, index: simulation.world.bodies.indexOf(body), wrong: 0, lost: 0, driven: 0 };
  });
  while (!simulation.done && !until(events, simulation)) {
    simulation.step();
    for (const follower of followers) {
      const { body, index } = follower;
      const status = simulation.nodes[index]?.status;
      if (!status) continue;
      const turn = status.heading - body.heading;
      const astray =
        apart(status.estimate, body.output) > WRONG.position ||
        Math.abs(Math.atan2(Math.sin(turn), Math.cos(turn))) > WRONG.heading;
      const moving = status.command.some((value) => value !== 0);
      if (status.located && astray && moving) follower.wrong += 1 / fleet.rate;
      if (!status.located) follower.lost += 1 / fleet.rate;
      follower.driven += Math.abs(status.command[0]) / fleet.rate;
    }
  }
  const result = simulation.result();
  const most = (values) => Math.max(...values);
  const run = {
    error: most(Object.values(result.followers).map(({ maxError }) => maxError ?? Infinity)),
    wrong: most(followers.map(({ wrong }) => wrong)),
    lost: most(followers.map(({ lost }) => lost)),
    driven: followers[0].driven,
    gap: result.clearance?.gap ?? Infinity,
  };
  const alarm = events.find(({ message }) => /testing itself/.test(message));
  const missed = [
    run.gap <= 0 && 'contact',
    !(run.error <= 0.1) && `${run.error.toFixed(2)} m out`,
    run.wrong > 2 && `${run.wrong.toFixed(1)} s on a wrong pose`,
    alarm && `alarm: ${alarm.id} ${alarm.message}`,
  ];
  return { ...run, result, events, missed: missed.filter(Boolean) };
}

/** The lab's faults of the base, and those of a lidar. */
export const LIDAR_FAULTS = [
  ...FAULTS.filter(({ truth }) => truth && !truth.sensor),
  {
    name: 'a lidar mounted backwards',
    truth: { lidar: { mount: [-0.032, 0, 3.14] } },
    cause: /mounted backwards/,
  },
  {
    name: 'a lidar turned by a quarter',
    truth: { lidar: { mount: [-0.032, 0, 1.57] } },
    cause: /mounted turned/,
  },
  { name: 'a mirrored lidar', truth: { lidar: { mirrored: true } }, cause: /mirrored/ },
  { name: 'a frozen lidar', truth: { lidar: { frozen: true } }, cause: /frozen/ },
];

/** One follower with the fault, from the start or from `at` on. The run ends when it has named the cause. */
export function tryLidarFault({ truth, cause }, seed, at = 0) {
  const file = furnished(BEGINNINGS['placed 1.5 m wrong'], seed);
  delete file.followers.f2;
  file.sim.duration = 50;
  if (at > 0) file.sim.events.push({ at, agent: 'f1', set: truth });
  else Object.assign(file.followers.f1.sim, truth);
  const names = ({ id, level, message }) => id === 'f1' && level === 'warn' && cause.test(message);
  const run = attempt(file, { until: (events) => events.some(names) });
  const missed = [
    run.gap <= 0 && 'contact',
    !run.events.some(names) && `unnamed: ${run.events.at(-1).message}`,
    run.result.followers.f1.mode === 'stopped' &&
      at === 0 &&
      run.driven > 1 &&
      `drove ${run.driven.toFixed(2)} m`,
  ];
  return { ...run, missed: missed.filter(Boolean) };
}
