import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, type TestContext } from 'vitest';
import { hasSocat } from '../hal/serial/harness.js';
import { relativeError } from '../support/fleets.js';
import { deploy, exampleFleet } from '../support/hil.js';
import { hasMosquitto, startMosquitto } from '../support/mosquitto.js';

const expected = JSON.parse(
  readFileSync(new URL('../data/paper.expected.json', import.meta.url), 'utf8'),
);

/** Runs a bundled fleet on a Mosquitto of its own, and expects it to meet the bars in its file. */
async function meetsItsBars(test: TestContext, name: string, args: string[]) {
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
  return { result, rows, folder: site.folder, processes: Object.keys(hil.pids()) };
}

describe.skipIf(!hasMosquitto).concurrent('in real time', { timeout: 400_000 }, () => {
  it("the paper's fleet, as seven processes, is contained and learns", async (test) => {
    const { result, rows, folder, processes } = await meetsItsBars(test, 'paper', []);
    expect(processes).toEqual(['l5', 'l6', 'l7', 'f1', 'f2', 'f3', 'f4']);
    for (const id of processes.slice(3)) {
      const { learning, K1, maxError } = result.followers[id];
      expect(learning.status).toBe('adopted');
      expect(relativeError(K1, expected.exact[id].K1)).toBeLessThan(0.01);
      expect(maxError).toBeLessThan(1e-3);
      const saved = readFileSync(join(folder, 'paper', id, 'gains.json'), 'utf8');
      expect(JSON.parse(saved).gains.K1).toEqual(K1);
    }
    expect(rows.slice(0, 2)).toEqual(['t,id,y1,y2', '0,l5,2,1']);
    expect(rows.length).toBe(1 + 7 * 12_001);
  });

  // One after the other, beside the paper's.
  describe('with clocks 5 s apart, the ground fleet keeps within 0.10 m RMS', () => {
    it.for(['serial', 'mqtt'])('over %s', { concurrent: false }, async (via, test) => {
      if (via === 'serial' && !hasSocat) test.skip();
      const args = ['--via', via, '--clock-skew', '5', '--processes', '3', '--duration', '75'];
      const { processes } = await meetsItsBars(test, 'ground', args);
      expect(processes).toEqual(['a,d,f3,f6', 'b,f1,f4', 'c,f2,f5']);
    });
  });
});
