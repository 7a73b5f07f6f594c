// Fleets whose radios are as bought, drawn at random, and how they fare.
import { stringify } from 'yaml';
import { Random } from '../../dist/controller/random.js';
import { parseFleet, Simulation } from '../../dist/index.js';

const CORNERS = { a: [0, 0], b: [4, 0], c: [4, 4], d: [0, 4] };
const WEIGHTS = {
  f1: { a: 4, b: 1, c: 1, d: 1 },
  f2: { a: 1, b: 1, c: 4, d: 1 },
  f3: { a: 1, b: 4, c: 1, d: 1, f1: 1 },
};

/** `most` is the bar for the RMS error, in metres. */
export const WORLDS = ['range', 'range-bearing'].flatMap((kind) =>
  Object.entries({
    anchors: { most: 0.1 },
    'moving leaders': { moving: true, most: 0.1 },
    'raised anchors': { raised: true, most: 0.1 },
    'blocked paths': { blocked: true, most: 0.12 },
  }).map(([name, world]) => ({ name: `${kind}, ${name}`, kind, ...world })),
);

/**
 * Three Burgers that start anywhere among four leaders on a 4 m square. Unless `calibrated`, each
 * pair's range reads 0.1 to 0.6 m long, and 5% on top. `raised` hangs the leaders' radios 1.5 to
 * 2.5 m up. With `blocked`, two people walk round the robots, and every body lengthens a range.
 */
export function radioFleet(seed, { kind, moving, raised, blocked, calibrated }) {
  const random = new Random(seed, 'radios');
  const between = (low, high) => low + (high - low) * random.uniform();
  const ids = [...Object.keys(CORNERS), ...Object.keys(WEIGHTS)];
  const leader = ([x, y]) => ({
    ...(raised && { height: between(1.5, 2.5) }),
    ...(moving
      ? {
          radius: 0.105,
          sim: {
            route: {
              speed: 0.05,
              waypoints: [
                [x, y],
                [x + 3, y],
                [x + 3, y + 4],
              ],
            },
          },
        }
      : { position: [x, y] }),
  });
  const poses = [];
  while (poses.length < 3) {
    const pose = [between(0.5, 3.5), between(0.5, 3.5), between(-3.1, 3.1)];
    if (poses.every(([x, y]) => Math.hypot(x - pose[0], y - pose[1]) > 0.6)) poses.push(pose);
  }
  const follower = ([id, neighbors], i) => {
    const rangeBias = Object.fromEntries(
      ids.filter((peer) => peer !== id).map((peer) => [peer, between(0.1, 0.6)]),
    );
    const sensor = {
      dropouts: 0.03,
      outliers: 0.01,
      ...(!calibrated && { rangeBias, rangeScale: 1.05 }),
      ...(blocked && { blockedBy: 'all', blocked: 'long' }),
    };
    const [robot, odometry] = [
      { speedScale: between(0.95, 1.05) },
      { noise: 0.01, headingDrift: 0.003 },
    ];
    return [id, { neighbors, sim: { pose: poses[i], sensor, robot, odometry } }];
  };
  const lap = [
    [-0.1, 0.4],
    [0.4, -0.1],
    [3.6, -0.1],
    [4.1, 0.4],
    [4.1, 3.6],
    [3.6, 4.1],
    [0.4, 4.1],
    [-0.1, 3.6],
  ].map((point) => point.map((v) => 2 + 0.86 * (v - 2)));
  const walker = (from, speed) => ({
    route: { speed, waypoints: [...lap.slice(from), ...lap.slice(0, from + 1)] },
    repeat: true,
    waits: true,
  });
  const text = stringify(
    {
      version: 1,
      leaderModel: 'constant-velocity',
      leaders: Object.fromEntries(Object.entries(CORNERS).map(([id, at]) => [id, leader(at)])),
      defaults: {
        robot: { preset: 'turtlebot3-burger' },
        sensor: { kind, rangeNoise: 0.08, ...(raised && { height: 0.2 }) },
        learning: { enabled: false },
      },
      followers: Object.fromEntries(Object.entries(WEIGHTS).map(follower)),
      sim: { duration: 120, seed, ...(blocked && { people: [walker(0, 0.15), walker(3, 0.4)] }) },
      expect: { after: 90, rmsError: 0.1 },
    },
    { aliasDuplicateObjects: false },
  );
  return parseFleet(text, 'radios.yaml');
}

/** The worst follower's RMS error, the least gap between robots, and the share of located time within 3 sigma. */
export function runRadios(fleet, options) {
  let [located, honest, gap] = [0, 0, Infinity];
  const simulation = new Simulation(fleet, options);
  const result = simulation.run(({ nodes, world }) =>
    nodes.forEach(({ status }, i) => {
      if (status.role !== 'follower') return;
      const {
        output: [x, y],
        radius,
      } = world.bodies[i];
      // People are left out, as a robot with only a radio cannot sense them.
      for (const { output, radius: other } of world.bodies.slice(0, i))
        gap = Math.min(gap, Math.hypot(output[0] - x, output[1] - y) - radius - other);
      if (!status.located) return;
      located++;
      if (Math.hypot(status.estimate[0] - x, status.estimate[1] - y) <= 3 * status.sigma) honest++;
    }),
  );
  const followers = Object.values(result.followers);
  return {
    error: Math.max(...followers.map(({ rmsError }) => rmsError)),
    gap,
    honest: honest / located,
    result,
    simulation,
  };
}
