import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { corral, scratch, start } from '../../support/cli.js';
import { save, variant } from '../../support/fleets.js';
import { backend, farEnd, header, unique, until } from './ros.js';

/** The example under names that no other test has. */
function fleet(ros2: object = {}) {
  const name = unique();
  const topic = `/${name}/{body}/pose`;
  const file = variant('mocap');
  for (const agent of [file.leaders.c, file.defaults]) agent.devices.cameras.topic = topic;
  return { ...file, name, ros2: { namespace: '/{fleet}/{id}', truth: { topic }, ...ros2 } };
}

describe(`motion capture, on ${backend}`, () => {
  it('contains a fleet with no other sensor, at 3 times real time, with no false stop', async ({
    annotate,
  }) => {
    const file = fleet({ useSimTime: true });
    delete file.defaults.devices.odometry;
    const path = save(file);
    // It waits for the bodies, and so begins as the run does.
    const scorer = start(['score', path, '--duration=36', '--wait=90', '--json']);
    onTestFinished(() => void scorer.child.kill());
    const hil = start(['hil', path, '--via=ros2', '--speed=3', '--json', '--processes=2']);
    onTestFinished(() => void hil.child.kill());
    await until(() => expect(hil.out.stderr).toContain('the run has started'), 60_000);
    const began = hil.out.stderr.length;

    const { status, stdout, stderr } = await hil.done;
    expect(status, stderr + stdout).toBe(0);
    const lines = stderr
      .slice(began)
      .split('\n')
      .filter((line) => line.includes('"kind":"mode"'));
    expect(lines.filter((line) => /stopped/.test(line))).toEqual([]);
    const scored = await scorer.done;
    expect(scored.status, scored.stderr + scored.stdout).toBe(0);
    const [simulated, measured] = [stdout, scored.stdout].map((text) => JSON.parse(text).followers);
    for (const id of ['f1', 'f2']) {
      expect(measured[id].mode).toBe('running');
      expect(measured[id].rmsError).toBeCloseTo(simulated[id].rmsError, 1.5);
      await annotate(
        `${id}: RMS ${simulated[id].rmsError.toFixed(4)}, scored ${measured[id].rmsError.toFixed(4)}`,
      );
    }
  });

  /** Cameras that show f1 on its hull point, and f2 0.3 m from its own. */
  async function studio(shown: (body: string) => boolean = () => true) {
    const file = { ...fleet(), expect: { after: 0, rmsError: 0.05 } };
    const far = await farEnd(`/${file.name}`);
    for (const [body, [x, y]] of Object.entries({ c: [3, 0], f1: [1, 1 / 3], f2: [1.3, 1] })) {
      const pose = { position: { x, y, z: 0.2 }, orientation: { x: 0, y: 0, z: 0, w: 1 } };
      const message = () => (shown(body) ? { header: header('world'), pose } : undefined);
      far.stream('geometry_msgs/msg/PoseStamped', `${body}/pose`, message);
    }
    return save(file);
  }

  it('scores and reports a run of which it knows nothing else', async () => {
    const report = join(scratch(), 'run.html');
    const { status, stdout } = await corral([
      'score',
      await studio(),
      '--duration=1',
      '--json',
      '--report',
      report,
    ]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).followers).toMatchObject({
      f1: { rmsError: expect.closeTo(0, 6) },
      f2: { rmsError: expect.closeTo(0.3, 6) },
    });
    expect(readFileSync(report, 'utf8')).toContain('0.300 (f2)');
  });

  it('gives no verdict without a body', async () => {
    const path = await studio((body) => body !== 'f2');
    const { status, stdout, stderr } = await corral(['score', path, '--wait=2']);
    expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(/does not see f2/)]);
  });
});
