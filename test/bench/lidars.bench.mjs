// 100 robots with 360-ray lidars at 10 Hz and the map, in Nav2's 30 x 15 m depot, which is looked for
// in $CORRAL_TEST_DATA/maps. They start a metre from their places, which four leaders then move among
// the shelves. Processor time over all threads, controllers and start-up included.
import { join } from 'node:path';
import { Clearance } from '../../dist/controller/room/clearance.js';
import { parseFleet, Simulation } from '../../dist/index.js';
import { median, seconds } from './measure.mjs';

const ROBOTS = 100;
const duration = Number(process.env.LIDAR_SECONDS ?? 30);
const [WEST, EAST, SOUTH, NORTH] = [1, 27, 1, 14];

function depot(followers, map) {
  const leader = (x, y) => ({
    sim: {
      route: {
        speed: 0.05,
        waypoints: [
          [x, y],
          [x + 2, y],
        ],
      },
    },
  });
  const file = {
    leaderModel: 'constant-velocity',
    map,
    leaders: {
      sw: leader(WEST, SOUTH),
      se: leader(EAST, SOUTH),
      nw: leader(WEST, NORTH),
      ne: leader(EAST, NORTH),
    },
    defaults: {
      robot: {},
      sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.03, bearingNoise: 0.02 },
      lidar: { rate: 10 },
      learning: { enabled: false },
      sim: { sensor: { blockedBy: 'nothing' } },
    },
    followers: Object.fromEntries(followers.map((follower, i) => [`f${i + 1}`, follower])),
  };
  return parseFleet(JSON.stringify(file), 'fleet.json');
}

function follower([x, y]) {
  const [u, v] = [(x - WEST) / (EAST - WEST), (y - SOUTH) / (NORTH - SOUTH)];
  const shares = { sw: (1 - u) * (1 - v), se: u * (1 - v), nw: (1 - u) * v, ne: u * v };
  const neighbors = Object.fromEntries(
    Object.entries(shares).map(([id, share]) => [id, 3 * share]),
  );
  return { neighbors, sim: { pose: [x, y - 1, x] } };
}

export default function () {
  const data = process.env.CORRAL_TEST_DATA;
  if (!data) {
    console.warn('CORRAL_TEST_DATA is not set: skipped.');
    return [];
  }
  const map = join(data, 'maps/depot.yaml');
  const walls = Clearance.of(depot([follower([9, 7])], map).followers[0].room);
  const places = [];
  for (let x = WEST + 1; x < EAST; x += 1.3) {
    for (let y = SOUTH + 1.5; y < NORTH; y += 1.3) {
      if (Math.min(walls.at(x, y), walls.at(x, y - 1)) > 0.4) places.push([x, y]);
    }
  }
  const chosen = Array.from(
    { length: ROBOTS },
    (_, i) => places[Math.floor((i * places.length) / ROBOTS)],
  );
  const fleet = depot(chosen.map(follower), map);
  let result;
  const time = seconds(() => (result = new Simulation(fleet, { duration }).run()));
  const followers = Object.values(result.followers);
  return [
    {
      name: '100 lidar robots in the depot',
      value: duration / time,
      unit: 'times real time',
      atLeast: 1,
    },
    {
      name: 'running at the end',
      value: followers.filter(({ mode }) => mode === 'running').length,
      unit: 'robots',
      atLeast: ROBOTS,
    },
    { name: 'median distance driven', value: median(Object.values(result.distances)), unit: 'm' },
    { name: 'contacts', value: result.contacts.length, unit: '', atMost: 0 },
  ];
}
