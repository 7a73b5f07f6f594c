import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { deploy, procession } from '../support/hil.js';

it("plays a fleet file's faults, stalls and orders on real processes", async (test) => {
  const events = [
    { at: 5, for: 3, order: 'stop' },
    { at: 10, for: 3, agent: 'f1', set: { network: { stalled: true } } },
    {
      at: 15,
      agent: 'f1',
      set: { wheels: { left: { motor: 'reversed' }, right: { motor: 'reversed' } } },
    },
  ];
  const site = deploy({
    ...procession(),
    sim: { duration: 25, events },
    expect: { stopped: { f1: '' } },
  });
  test.onTestFinished(() => site.close());
  const trace = join(site.folder, 'trace.csv');
  const { status, stdout, stderr } = await site.run('hil', ['--json', '--trace', trace]);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).followers.f1.warnings.join()).toMatch(/no guidance from a/);

  const rows = readFileSync(trace, 'utf8').split('\n');
  const y = (time) => Number(rows.find((row) => row.startsWith(`${time},f1,`)).split(',')[3]);
  expect(Math.abs(y(7.9) - y(6.5))).toBeLessThan(0.002);
  expect(y(10) - y(8)).toBeGreaterThan(0.1);
});
