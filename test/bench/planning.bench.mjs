// The whole tick of a robot with a 360-ray lidar, timed by the wall clock inside the simulator, on
// three seeds. Each run is made three times, and does the same work, so the least of a tick's three
// times leaves out what else the machine was doing. One run as it came is given beside that.
// The depot needs CORRAL_TEST_DATA.
import { performance } from 'node:perf_hooks';
import { travel } from '../support/rooms.js';
import { crossing, fitLidar, FURNITURE, MAPS, onMap, spotsOn } from '../support/scenes.js';
import { mean } from './measure.mjs';

function tickTimes(file, seed) {
  const times = [];
  travel(file, seed, (simulation) => {
    if (simulation.ticks > 1) return;
    const node = simulation.nodes.find(({ status }) => status.id === 'f0');
    const tick = node.tick.bind(node);
    node.tick = () => {
      const start = performance.now();
      tick();
      times.push(performance.now() - start);
    };
  });
  return times;
}

const p99 = (times) => times.toSorted((a, b) => a - b)[Math.floor(0.99 * times.length)];

function rows(name, scene) {
  const seeds = [1, 2, 3];
  const runs = [0, 1, 2].map(() => seeds.flatMap((seed) => tickTimes(scene(seed), seed)));
  const own = runs[0].map((_, i) => Math.min(...runs.map((times) => times[i])));
  return [
    { name: `${name}: mean`, value: mean(own), unit: 'ms' },
    { name: `${name}: p99`, value: p99(own), unit: 'ms', atMost: 1 },
    { name: `${name}: p99 of the last run`, value: p99(runs[2]), unit: 'ms' },
  ];
}

const walledIn = (about) => ({
  duration: 80,
  obstacles: [...FURNITURE['through table legs'](about).obstacles, { at: [2.5, 0], size: [1, 1] }],
});

export default function () {
  const depot = process.env.CORRAL_TEST_DATA && MAPS['the depot'];
  if (!depot) console.log('CORRAL_TEST_DATA is not set: the depot is skipped.');
  const spots = depot && spotsOn(depot);
  return [
    ...rows('out of a dead end', (seed) => crossing(seed, FURNITURE['out of a dead end'])),
    ...rows('through legs, to a place in a box', (seed) => crossing(seed, walledIn)),
    ...(depot ? rows('across the depot', (seed) => onMap(depot, spots, 1, seed, fitLidar)) : []),
  ];
}
