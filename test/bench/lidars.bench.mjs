// The simulated world alone, with no controllers: 100 robots with 360-ray lidars at 10 Hz drive in
// circles in Nav2's 30 x 15 m depot, which is looked for in $CORRAL_TEST_DATA/maps.
import { join } from 'node:path';
import { parseFleet } from '../../dist/index.js';
import { Scorer } from '../../dist/sim/score.js';
import { World } from '../../dist/sim/world.js';
import { seconds } from './measure.mjs';

const ROBOTS = 100;
const DURATION = 5;

export default function () {
  const data = process.env.CORRAL_TEST_DATA;
  if (!data) {
    console.warn('CORRAL_TEST_DATA is not set: skipped.');
    return [];
  }
  const file = {
    leaderModel: 'constant-velocity',
    map: join(data, 'maps/depot.yaml'),
    leaders: { a: { position: [9, 7] }, b: { position: [11, 9] } },
    defaults: { neighbors: ['a', 'b'], robot: {}, lidar: { rate: 10, targetRadius: 0.04 } },
    followers: Object.fromEntries(Array.from({ length: ROBOTS }, (_, i) => [`f${i}`, {}])),
  };
  const { scenario, followers } = parseFleet(JSON.stringify(file), 'fleet.json');
  const world = new World(scenario);
  const scorer = new Scorer(scenario, followers);
  for (const body of world.bodies) body.send({ time: 0, values: Float64Array.of(0.1, 0, 1) });
  let rays = 0;
  const time = seconds(() => {
    for (let tick = 1; tick <= DURATION * scenario.rate; tick++) {
      world.advance(tick / scenario.rate);
      scorer.observe(world);
      for (const { sensors } of world.bodies) {
        for (let one = sensors.take(); one; one = sensors.take()) rays += one.ranges?.length ?? 0;
      }
    }
  });
  return [
    {
      name: '100 lidars in the depot',
      value: DURATION / time,
      unit: 'times real time',
      atLeast: 1,
    },
    { name: 'a ray', value: (1e9 * time) / rays, unit: 'ns' },
  ];
}
