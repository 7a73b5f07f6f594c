// What one robot with a lidar, or a few with a map, must get past. Each scene is drawn from a seed.
import { join } from 'node:path';
import { Random } from '../../dist/controller/random.js';
import { parseFleet } from '../../dist/index.js';
import { among, LATE } from './rooms.js';

/** A TurtleBot3's lidar, which takes its whole period over a scan. */
export function fitLidar(file) {
  file.defaults.lidar = { rate: 5, maxRange: 3.5, mount: [-0.032, 0, 0] };
  file.defaults.sim.lidar = { noise: 0.015, badRays: 0.02, minRange: 0.12, sweep: true };
}

/** From about (-2.5, 0), facing any way, to (2.5, 0). Its radios see through all that is in the way. */
export function crossing(seed, furnish, edit = (file) => void file) {
  const random = new Random(seed, 'scene');
  const about = (centre, spread) => centre + spread * (2 * random.uniform() - 1);
  const trip = [
    [about(-2.5, 0.2), about(0, 0.3), about(0, Math.PI)],
    [2.5, 0],
  ];
  return among([trip], (file) => {
    fitLidar(file);
    file.defaults.sim.sensor.blockedBy = 'nothing';
    Object.assign(file.sim, furnish(about));
    edit(file);
  });
}

const wall = (at, size) => ({ at, size });

/** The legs of four tables and their chairs, 0.55 m apart. */
const legs = (about) =>
  Array.from({ length: 36 }, (_, i) => ({
    at: [about(0.55 * ((i % 4) - 1.5), 0.03), about(0.55 * (Math.floor(i / 4) - 4), 0.03)],
    radius: 0.015,
  }));

export const FURNITURE = {
  'past a box': (about) => ({ obstacles: [{ at: [0, 0], size: [0.6, 1], yaw: about(0, 0.5) }] }),
  'through table legs': (about) => ({ obstacles: legs(about) }),
  'out of a dead end': () => ({
    obstacles: [wall([1.6, 0], [0.1, 1.5]), ...[0.7, -0.7].map((y) => wall([-0.2, y], [3.6, 0.1]))],
  }),
  'round a standing person': (about) => ({ people: [{ at: [0, about(0, 0.1)], legs: true }] }),
  'round an unheard robot': (about) => ({ unheardRobots: [{ at: [0, about(0, 0.1)] }] }),
};

/** Three people at 0.3 to 1.4 m/s who never look where they go: across its way, and along it. */
export function walkers(about) {
  const walker = (from, to) => ({
    route: { speed: about(0.85, 0.55), waypoints: [from, to] },
    start: about(4, 4),
    repeat: true,
    legs: about(0, 1) > 0,
  });
  return {
    people: [
      walker([about(-1, 1), -3.5], [about(-1, 1), 3.5]),
      walker([about(1, 1), 3.5], [about(1, 1), -3.5]),
      walker([5, about(0, 0.3)], [-5, about(0, 0.3)]),
    ],
  };
}

/** Other people's maps, with a box of anchors that holds their floor. */
export const MAPS = {
  'the TurtleBot3 world': { map: 'map.yaml', box: [-3, -3, 3, 3], inside: [-2, -0.5] },
  'the depot': { map: 'depot.yaml', box: [0, 0, 30.2, 15.35], inside: [5, 7] },
};
const mapPath = (name) => join(process.env.CORRAL_TEST_DATA, 'maps', name);

/** The centres of the cells that a disc can get to from `inside`, by plain dilation and flooding. */
function reachable({ cells, width, resolution, origin }, inside, radius) {
  const span = Math.ceil(radius / resolution) + 1;
  const gap = (steps) => Math.max(0, Math.abs(steps) - 0.5) * resolution;
  const disc = [];
  for (let v = -span; v <= span; v++) {
    for (let u = -span; u <= span; u++) {
      if (Math.hypot(gap(u), gap(v)) < radius) disc.push(v * width + u);
    }
  }
  const [column, row] = [0, 1].map((axis) =>
    Math.floor((inside[axis] - origin[axis]) / resolution),
  );
  const reached = new Set([row * width + column]);
  for (const cell of reached) {
    for (const next of [cell + 1, cell - 1, cell + width, cell - width]) {
      if (!reached.has(next) && disc.every((step) => cells[next + step] === 0)) reached.add(next);
    }
  }
  return [...reached].map((cell) =>
    [cell % width, Math.floor(cell / width)].map((at, k) => origin[k] + (at + 0.5) * resolution),
  );
}

/** Robots with no lidar, between `spots` that are drawn at random and at least 0.6 m apart. */
export function onMap({ map, box }, spots, count, seed, edit = (file) => void file) {
  const random = new Random(seed, 'spots');
  const drawn = [];
  while (drawn.length < 2 * count) {
    const [x, y] = spots[Math.floor(random.uniform() * spots.length)];
    if (drawn.every(([u, v]) => Math.hypot(x - u, y - v) > 0.6)) drawn.push([x, y]);
  }
  const trips = drawn.slice(count).map((place, i) => [[...drawn[i], 7 * random.uniform()], place]);
  const mapped = (file) => {
    file.map = mapPath(map);
    file.defaults.sim.sensor.blockedBy = 'nothing';
    for (const leader of Object.values(file.leaders)) leader.radius = 0;
    file.sim.duration = 260;
    edit(file);
  };
  return among(trips, mapped, box);
}

/** The spots on one of MAPS that a TurtleBot3 can reach with 0.1 m to spare. */
export function spotsOn({ map, inside }) {
  const file = among(
    [
      [
        [...inside, 0],
        [0, 0],
      ],
    ],
    (file) => {
      file.map = mapPath(map);
      file.leaders = { a: { position: inside } };
      file.followers.f0.neighbors = ['a'];
    },
  );
  return reachable(parseFleet(JSON.stringify(file), 'fleet.json').room.map, inside, 0.2);
}

/** Six robots on late bases, in an L-shaped fence: half must go round its corner, half want out. */
export function fenced(seed) {
  const random = new Random(seed, 'fence');
  const about = (centre) => centre + 0.5 * (random.uniform() - 0.5);
  const trips = [0, 1, 2, 3, 4, 5].map((i) => [
    [1 + 0.6 * (i % 3), -2.2 + 0.7 * Math.floor(i / 3), 7 * random.uniform()],
    [about(i % 2 ? -1.8 : 1), about(0.5 + 0.5 * i)],
  ]);
  return among(trips, (file) => {
    // prettier-ignore
    file.fence = [[-3, -3], [3, -3], [3, -1], [-1, -1], [-1, 3.5], [-3, 3.5]];
    file.defaults.sim.robot = LATE;
    file.sim.duration = 60;
  });
}
