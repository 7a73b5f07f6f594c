import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { corral, example, scratch } from '../support/cli.js';
import { save, variant } from '../support/fleets.js';

it("ends with a table of each follower's error, gain and distance from the optimum", async () => {
  const { status, stdout } = await corral(['sim', example('paper')]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^f2 +\d\.\de-\d +\d\.\de-\d +adopted +\[1 1\.71\] +0\.\d\d% +1\.0000$/m);
});

it('writes the same trace for the same seed, a row an agent a tick, and another for another', async () => {
  const folder = scratch();
  const trace = async (name, seed) => {
    const path = join(folder, name);
    await corral(['sim', example('ground'), '--duration', '5', '--seed', seed, '--trace', path]);
    return readFileSync(path, 'utf8');
  };
  const [first, again, other] = await Promise.all([
    trace('a', '3'),
    trace('b', '3'),
    trace('c', '4'),
  ]);
  expect(again).toBe(first);
  expect(other).not.toBe(first);
  const lines = first.trimEnd().split('\n');
  expect(lines).toHaveLength(1 + 10 * 101);
  expect([lines[0], lines[5]]).toEqual(['t,id,y1,y2', '0,f1,3.8,1.5']);
});

it('exits with 1 when an expectation is missed, and still prints one JSON document', async () => {
  const fleet = save(variant('paper', (file) => (file.expect = { after: 1, maxError: 1e-3 })));
  const { status, stdout, stderr } = await corral(['sim', fleet, '--duration', '2', '--json']);
  expect(status).toBe(1);
  expect(stderr).toContain('Missed maxError');
  expect(JSON.parse(stdout).followers.f2).toMatchObject({
    K1: [[1, 5]],
    learning: { status: 'waiting' },
  });
});

it('prints why a robot ended stopped and what it touched, and passes if that was expected', async () => {
  const path = save(
    variant('ground', (file) => {
      file.followers = { f1: file.followers.f1 };
      const [x, y] = file.followers.f1.sim.pose;
      file.followers.f1.sim.sensor = { mirrored: true, blockedBy: 'nothing' };
      file.sim = { duration: 30, obstacles: [{ name: 'the crate', at: [x, y], radius: 0.1 }] };
      file.expect = { stopped: { f1: 'mirrored' } };
    }),
  );
  const { status, stdout } = await corral(['sim', path]);
  expect(stdout).toMatch(/^f1 is stopped: .*mirrored/m);
  expect(stdout).toMatch(/^f1 was not moving into, but touched, the crate at 0.0 s/m);
  expect(status).toBe(0);
});

it('fails a run in which bodies come too near', async () => {
  const fleet = save(variant('ground', (file) => (file.expect = { minClearance: 0.5 })));
  const { status, stdout } = await corral(['sim', fleet, '--duration', '30']);
  expect(status).toBe(1);
  expect(stdout).toContain('MISSED  minClearance');
});

it('says so when a shortened run leaves its expectation unchecked', async () => {
  const { stdout } = await corral(['sim', example('paper'), '--duration', '1']);
  expect(stdout).toContain('NOT CHECKED');
});

it('refuses a file that ends before its own expectation begins', async () => {
  const fleet = save(variant('paper', (file) => (file.sim.duration = 100)));
  const { status, stderr } = await corral(['sim', fleet]);
  expect(status).toBe(2);
  expect(stderr).toContain('they count from 110 s, and the run ends at 100 s');
});

it('runs a batch of seeds and names the worst, which a single run reproduces', async () => {
  const args = ['sim', example('ground'), '--duration', '70', '--json'];
  const { runs, worstSeed } = JSON.parse((await corral([...args, '--seeds', '3'])).stdout);
  expect(runs.map(({ seed }) => seed)).toEqual([1, 2, 3]);
  const { followers } = JSON.parse((await corral([...args, '--seed', String(worstSeed)])).stdout);
  const largest = (rows) => Math.max(...rows.map(({ rmsError }) => rmsError));
  expect(largest(Object.values(followers))).toBe(largest(runs));
});

it.each([
  ['a duration that is no number', () => [example('paper'), '--duration', 'long'], 'above 0'],
  [
    'a trace in no folder',
    () => [example('paper'), '--trace', join(scratch(), 'no/t.csv')],
    'Cannot write',
  ],
  [
    'a trace over the fleet file',
    (fleet = save(variant('paper'))) => [fleet, '--trace', fleet],
    'is an input',
  ],
  [
    'a driven leader with no route',
    () => [save(variant('ground', (file) => (file.leaders.a = {})))],
    'route',
  ],
])('refuses %s', async (_, args, cause) => {
  const { status, stderr } = await corral(['sim', ...args()]);
  expect(status).toBe(2);
  expect(stderr).toContain(cause);
});
