import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { corral, example } from '../../support/cli.js';
import { save, variant } from '../../support/fleets.js';
import { backend, farEnd, real, unique } from './ros.js';

const MINUTES = 60_000;

/** Runs a fleet, which must meet its `expect`, and notes by how much. */
async function hil(path: string, annotate: (note: string) => unknown, ...flags: string[]) {
  const { status, stdout, stderr } = await corral([
    'hil',
    path,
    '--via',
    'ros2',
    '--json',
    ...flags,
  ]);
  expect(status, stderr + stdout).toBe(0);
  const result = JSON.parse(stdout);
  const processes = new Set(stderr.match(/as process \d+/g)).size;
  const followers = Object.values<{ rmsError: number; maxError: number }>(result.followers);
  const worst = (figure: 'rmsError' | 'maxError') =>
    Math.max(...followers.map((follower) => follower[figure])).toPrecision(3);
  await annotate(
    `${processes} processes; worst RMS ${worst('rmsError')}, max ${worst('maxError')}`,
  );
  return { processes, followers };
}

/** A fleet under names that no other test has. */
const apart = (file: object) =>
  save({ ...file, name: unique(), ros2: { namespace: '/{fleet}/{id}' } });

describe(`corral hil --via ros2, on ${backend}`, () => {
  it('contains a fleet of eleven, which uses every message type', async ({ annotate }) => {
    const path = fileURLToPath(new URL('every-message.yaml', import.meta.url));
    // On the double, more processes would only cost time.
    const processes = real ? 11 : 3;
    expect(await hil(path, annotate, `--processes=${processes}`)).toMatchObject({ processes });
  });

  it('contains a linear plant by arrays, on simulated time', async ({ annotate }) => {
    const path = save({
      version: 1,
      name: unique(),
      rate: 20,
      leaderModel: { S: [[0]], D: [[1]] },
      ros2: { namespace: '/{fleet}/{id}', useSimTime: true },
      leaders: { low: { state: [1] }, high: { state: [3] } },
      followers: {
        f: {
          neighbors: ['low', 'high'],
          model: { A: [[0]], B: [[1]], C: [[1]] },
          cost: { Q: 4 },
          learning: { enabled: false },
          sim: { state: [-2] },
        },
      },
      sim: { duration: 8 },
      expect: { after: 7, maxError: 0.05 },
    });
    expect((await hil(path, annotate)).processes).toBe(3);
  });

  it("refuses to go on beside a real robot's drivers", async () => {
    const name = unique();
    const fleet = variant('turtlebot3');
    (await farEnd(`/${name}/f1`, 'turtlebot3_node')).publisher('nav_msgs/msg/Odometry', 'odom');
    const path = save({ ...fleet, ros2: { namespace: `/${name}/{id}` } });
    const { status, stderr } = await corral(['hil', path, '--via', 'ros2']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/more publishers.*turtlebot3_node/),
    ]);
  });
});

// These take minutes, and prove little on a double.
describe.runIf(real)(`the bundled fleets at full length, on ${backend}`, () => {
  it("contains the paper's fleet, which learns", { timeout: 4 * MINUTES }, async ({ annotate }) => {
    const { processes, followers } = await hil(apart(variant('paper')), annotate);
    expect(processes).toBe(7);
    expect(followers).toMatchObject(Array(4).fill({ learning: { status: 'adopted' } }));
  });

  it.for([
    ['ground', 10],
    ['turtlebot3', 5],
    ['turtlebot4', 5],
  ] as const)('contains %s', { timeout: 5 * MINUTES }, async ([name, size], { annotate }) => {
    expect((await hil(example(name), annotate)).processes).toBe(size);
  });
});
