import { expect, it } from 'vitest';
import { unique } from '../hal/ros2/ros.js';
import { hasSocat } from '../hal/serial/harness.js';
import { deploy, procession } from '../support/hil.js';

it.concurrent.for(['mqtt', 'serial', 'ros2'])(
  'a robot keeps up with its leaders in real time, over %s',
  async (via, test) => {
    if (via === 'serial' && !hasSocat) test.skip();
    const site = deploy({
      ...procession(),
      name: unique(),
      ros2: { namespace: '/{fleet}/{id}' },
      sim: { duration: 16 },
      expect: { after: 12, rmsError: 0.1 },
    });
    test.onTestFinished(site.close);
    const { status, stdout, stderr } = await site.run('hil', [
      '--via',
      via,
      '--processes=1',
      '--json',
    ]);
    expect(status, stderr + stdout).toBe(0);
    const { followers, distances } = JSON.parse(stdout);
    expect(followers.f1.mode).toBe('running');
    expect(distances.f1).toBeGreaterThan(1);
  },
);
