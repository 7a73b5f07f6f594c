import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

export const dataPath = (name: string) => new URL(`data/${name}`, import.meta.url).pathname;
export const dataFleet = (name: string) => parse(readFileSync(dataPath(`${name}.yaml`), 'utf8'));

export const HOSTILE = '<img src=x onerror="document.title=1">';

/** Two robots behind three leaders that keep driving east. One has a name meant to do harm. */
export function yard() {
  const leader = (x: number, y: number) => ({
    radius: 0.1,
    sim: {
      route: {
        speed: 0.05,
        waypoints: [
          [x, y],
          [x + 100, y],
        ],
      },
    },
  });
  return {
    name: 'yard',
    rate: 20,
    leaderModel: 'constant-velocity',
    leaders: { a: leader(0, 0), b: leader(3, 0), c: leader(1.5, 3) },
    defaults: {
      robot: { drive: 'differential', radius: 0.1, maxSpeed: 0.3, maxTurnRate: 2.8, lag: 0.15 },
      sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.02, bearingNoise: 0.02 },
      cost: { Q: 9, W: 1 },
      learning: { enabled: false },
    },
    followers: {
      f1: { neighbors: { a: 3, b: 1, c: 1 }, sim: { pose: [-0.3, 1, 0] } },
      [HOSTILE]: { neighbors: { a: 1, b: 3, c: 1 }, sim: { pose: [2, 1.4, 1] } },
    },
    sim: { duration: 600 },
  };
}

/**
 * Saves the yard in `folder`, with lidars, a box in the way of f1, and a map whose one wall runs
 * along y = -1. The other robot goes blind.
 */
export function furnishedYard(folder: string) {
  const cells = Buffer.alloc(80 * 60, 254).fill(0, 80 * 59);
  writeFileSync(join(folder, 'yard.pgm'), Buffer.concat([Buffer.from('P5 80 60 255\n'), cells]));
  const map = { image: 'yard.pgm', resolution: 0.1, origin: [-2, -1.1, 0], negate: 0 };
  const thresholds = { occupied_thresh: 0.65, free_thresh: 0.25 };
  writeFileSync(join(folder, 'yard.yaml'), JSON.stringify({ ...map, ...thresholds }));
  const fleet = yard();
  Object.assign(fleet.defaults, { lidar: { rate: 5 } });
  const events = [{ at: 3, agent: HOSTILE, fault: 'blind' }];
  const sim = { duration: 7, events, obstacles: [{ at: [0.35, 0.85], size: [0.2, 0.3] }] };
  writeFileSync(join(folder, 'fleet.json'), JSON.stringify({ ...fleet, map: 'yard.yaml', sim }));
  return join(folder, 'fleet.json');
}

/** The carts of line.yaml, learning briefly on a bad network, with a crash early on. */
export function troubledLine() {
  const fleet = dataFleet('line');
  fleet.defaults.learning = { duration: 4 };
  fleet.sim = {
    duration: 40,
    network: { latency: 0.02, jitter: 0.02, loss: 0.1 },
    events: [{ at: 1, for: 0.5, agent: 'f1', fault: 'crash' }],
  };
  delete fleet.expect;
  return fleet;
}
