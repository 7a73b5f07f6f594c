// The TurtleBot3 example, whose leaders are localised by an AMCL that steps 3 cm every 0.25 m.
import { readFileSync } from 'node:fs';
import { URL } from 'node:url';
import { parse } from 'yaml';
import { parseFleet } from '../../../dist/index.js';
import { simulateThroughRos } from './virtual-ros.mjs';

const EXAMPLE = new URL('../../../config/examples/turtlebot3.yaml', import.meta.url);

/** The leaders drive straight along x, at 0.05 m/s, for `metres`. */
export function amclFleet(metres, sim) {
  const file = parse(readFileSync(EXAMPLE, 'utf8'));
  for (const leader of Object.values(file.leaders)) {
    const [x, y] = leader.sim.route.waypoints[0];
    const route = {
      speed: 0.05,
      waypoints: [
        [x, y],
        [x + metres, y],
      ],
    };
    leader.sim = { route, reports: { step: 0.03, stepEvery: 0.25 } };
  }
  return { ...file, sim };
}

const fleetOf = (...args) => parseFleet(JSON.stringify(amclFleet(...args)), 'fleet.json');

/** The most radians that a follower turns in 3 m of travel, once it has had 30 s to settle. */
export function turning(seed) {
  const turned = new Map();
  const result = simulateThroughRos(fleetOf(5, { duration: 90 }), {
    seed,
    each({ world }) {
      for (const { id, heading } of world.bodies.filter((body) => body.id.startsWith('f'))) {
        const { sum, last } = turned.get(id) ?? { sum: 0, last: heading };
        const step = Math.abs(Math.atan2(Math.sin(heading - last), Math.cos(heading - last)));
        turned.set(id, { sum: world.time > 30 ? sum + step : 0, last: heading });
      }
    },
  });
  return { radians: Math.max(...[...turned.values()].map(({ sum }) => sum)), result };
}

/** How far out a leader ever is after a restart, having parked 0.22 m past AMCL's last pose. */
export function parkedError(seed) {
  const events = [{ at: 12, for: 2, agent: 'a', fault: 'crash' }];
  const errors = [];
  simulateThroughRos(fleetOf(0.48, { duration: 18, events }), {
    seed,
    each({ world, nodes: [{ status }] }) {
      const [[x, y], { estimate }] = [world.bodies[0].output, status];
      if (world.time > 14 && status.located)
        errors.push(Math.hypot(estimate[0] - x, estimate[1] - y));
    },
  });
  return errors.length > 60 ? Math.max(...errors) : Infinity;
}
