import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { deploy, exampleFleet } from './hil.js';
import { startMosquitto } from './mosquitto.js';

/** Runs a bundled fleet on a Mosquitto of its own, and expects it to meet the bars in its file. */
export async function meetsItsBars(test, name, args) {
  const broker = await startMosquitto();
  const site = deploy(exampleFleet(name));
  test.onTestFinished(() => site.close().then(broker.close));
  const trace = join(site.folder, 'trace.csv');
  const hil = site.start('hil', [
    '--broker',
    broker.url,
    '--json',
    '--trace',
    trace,
    '--state-dir',
    site.folder,
    ...args,
  ]);
  const { status, stdout, stderr } = await hil.done;
  expect(status, stderr).toBe(0);
  const result = JSON.parse(stdout);
  expect(result.checks.length).toBeGreaterThan(0);
  expect(result.cutShort).toBeFalsy();
  const rows = readFileSync(trace, 'utf8').trim().split('\n');
  return { result, rows, stderr, folder: site.folder, processes: Object.keys(hil.pids()) };
}
