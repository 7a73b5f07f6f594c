import { parseFleet } from '../../config/load.js';
import { World } from '../../sim/world.js';

export const RATE = 20;

/** One exact robot, f, at the origin and facing +x, with anchors at (3, 4) and (-2, 0). */
export function fleetWith(truth = {}, edit = (file) => void file) {
  const file = {
    leaderModel: 'constant-velocity',
    leaders: { a: { position: [3, 4] }, b: { position: [-2, 0] } },
    followers: {
      f: {
        neighbors: ['a', 'b'],
        robot: { radius: 0.1, maxSpeed: 0.5, lag: 0.2 },
        sensor: { kind: 'range-bearing' },
        learning: { enabled: false },
        sim: { pose: [0, 0, 0], ...truth },
      },
    },
    sim: {},
  };
  const { sim } = file.followers.f;
  Object.assign(sim, { sensor: { rangeNoise: 0, bearingNoise: 0, ...truth['sensor'] } });
  edit(file);
  return parseFleet(JSON.stringify(file), 'fleet.json');
}

export const worldWith = (truth = {}, edit?) => new World(fleetWith(truth, edit).scenario);

export function drive(world: World, speed: number, turnRate = 0, id = 'f') {
  world.body(id).send({ time: world.time, values: Float64Array.of(speed, 0, turnRate) });
}

/** Moves the world on, and gives all that one body measured meanwhile. */
export function run(world: World, seconds: number, id = 'f', each = () => {}) {
  const readings = [];
  const first = Math.round(world.time * RATE) + 1;
  for (let tick = first; tick < first + Math.round(seconds * RATE); tick++) {
    world.advance(tick / RATE);
    each();
    for (const { id: owner, sensors } of world.bodies) {
      for (let one = sensors.take(); one; one = sensors.take()) {
        if (owner === id) readings.push(structuredClone(one));
      }
    }
  }
  return readings;
}

export const ofKind = (readings, kind) => readings.filter((reading) => reading.kind === kind);
export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

/** The distance that a first-order lag covers from rest, for each unit of its target speed. */
export const lagged = (seconds: number, lag = 0.2) => seconds + lag * Math.expm1(-seconds / lag);
