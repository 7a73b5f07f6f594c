// A follower's resident memory, read by `ps` every five seconds for SOAK_MINUTES (30 unless set).
// Runs of `corral hil` go side by side, with learning on: the paper's first follower at 100 Hz over
// MQTT, a ground robot at 20 Hz over serial ports, and, with CORRAL_TEST_DATA, one with a lidar that
// follows its leaders to and fro in Nav2's depot. Growth is the median of the last quarter of the
// samples less that of the second; the first is left for warming up.
import { setTimeout as sleep } from 'node:timers/promises';
import { depotMap } from '../support/convoys.js';
import { deploy, exampleFleet, memoryOf, paperTrio } from '../support/hil.js';

const SECONDS = 60 * Number(process.env.SOAK_MINUTES ?? 30);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function inTheDepot() {
  const leader = (x, y) => {
    const waypoints = Array.from({ length: SECONDS / 20 + 2 }, (_, i) => [x + 6 * (i % 2), y]);
    return { sim: { route: { speed: 0.1, waypoints } } };
  };
  const f1 = {
    neighbors: ['a', 'b', 'c'],
    robot: { preset: 'turtlebot3-burger' },
    sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.05, bearingNoise: 0.05 },
    lidar: { rate: 10, maxRange: 12 },
    sim: { pose: [3.5, 7, 1] },
  };
  const leaders = { a: leader(2, 6), b: leader(2, 9), c: leader(5, 7.5) };
  return { rate: 20, leaderModel: 'constant-velocity', map: depotMap, leaders, followers: { f1 } };
}

async function soak(name, fleet, via, most = 120) {
  const site = deploy({ ...fleet, expect: undefined });
  try {
    const hil = site.start('hil', ['--via', via, '--duration', `${2 * SECONDS + 60}`]);
    await hil.said(/the run has started/);
    const samples = [];
    for (const end = Date.now() + SECONDS * 1000; Date.now() < end; await sleep(5000)) {
      samples.push(memoryOf(hil.pids().f1));
    }
    const quarter = (k) =>
      median(samples.slice((k * samples.length) / 4, ((k + 1) * samples.length) / 4));
    return [
      { name: `${name}: peak`, value: Math.max(...samples), unit: 'MB', atMost: most },
      { name: `${name}: growth`, value: quarter(3) - quarter(1), unit: 'MB', atMost: 3 },
    ];
  } finally {
    await site.close();
  }
}

export default async function () {
  const rows = await Promise.all([
    soak('linear plant, MQTT', paperTrio(), 'mqtt'),
    soak('ground robot, serial', exampleFleet('slow-motors'), 'serial'),
    depotMap ? soak('lidar and map, MQTT', inTheDepot(), 'mqtt', 150) : [],
  ]);
  return [{ name: 'length', value: SECONDS / 60, unit: 'min' }, ...rows.flat()];
}
