// A follower's resident memory, read by `ps` every five seconds for SOAK_MINUTES (30 unless set).
// Two runs of `corral hil` go side by side, with learning on: the paper's first follower at 100 Hz
// over MQTT, and a ground robot at 20 Hz over serial ports. Growth is the median of the last quarter
// of the samples less that of the second; the first is left for warming up.
import { setTimeout as sleep } from 'node:timers/promises';
import { deploy, exampleFleet, memoryOf, paperTrio } from '../support/hil.js';

const SECONDS = 60 * Number(process.env.SOAK_MINUTES ?? 30);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function soak(name, fleet, via) {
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
      { name: `${name}: peak`, value: Math.max(...samples), unit: 'MB', atMost: 120 },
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
  ]);
  return [{ name: 'length', value: SECONDS / 60, unit: 'min' }, ...rows.flat()];
}
