// Robots with the ground example's sensors and network cross a ring, or pass a door half each way,
// on 20 seeds. A time runs from power-on until all are within 0.1 m of their places for good.
import { doorway, ring, travel } from '../support/rooms.js';
import { median } from './measure.mjs';

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);

function rows(name, file, bar) {
  const runs = SEEDS.map((seed) => travel(file, seed)).map(({ arrival, gap }) => [arrival, gap]);
  const times = runs.map(([arrival]) => arrival);
  const gap = Math.min(...runs.map(([, gap]) => gap));
  return [
    { name: `${name}: median`, value: median(times), unit: 's', atMost: bar },
    { name: `${name}: worst`, value: Math.max(...times), unit: 's', atMost: file.sim.duration },
    { name: `${name}: least gap`, value: gap, unit: 'm', atLeast: 0 },
  ];
}

export default function () {
  return [
    ...rows('20 across 4 m', ring(20, 4), 36),
    ...rows('50 across 8 m', ring(50, 8), 80),
    ...rows('20 through 0.8 m', doorway(0.8)),
  ];
}
