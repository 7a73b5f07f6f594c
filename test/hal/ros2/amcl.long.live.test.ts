/** The runs of amcl.long.test.ts again, in real time. They prove no more on the double. */
import { describe, expect, it } from 'vitest';
import { amclFleet } from './amcl-runs.mjs';
import { backend, now, real, runningFleet } from './ros.js';

describe.runIf(real)(`leaders on AMCL, on ${backend}`, () => {
  it('do not make their followers twitch', { timeout: 180_000 }, async ({ annotate }) => {
    const { far, hil } = await runningFleet(amclFleet(5, { duration: 90 }));
    const settled = now() + 30;
    const tracks = ['f1', 'f2'].map((id) => far.record('nav_msgs/msg/Odometry', `${id}/odom`));
    const { status, stdout } = await hil.done;
    expect(status, stdout).toBe(0);
    const turned = tracks.map((track) => {
      const turns = track.filter(({ at }) => at > settled).map(({ pose }) => pose.pose.orientation);
      expect(turns.length).toBeGreaterThan(1000);
      const yaws = turns.map(({ z, w }) => 2 * Math.atan2(z, w));
      const steps = yaws.slice(1).map((yaw, i) => Math.acos(Math.cos(yaw - yaws[i])));
      return steps.reduce((sum, step) => sum + step);
    });
    await annotate(`turned ${turned.map((sum) => sum.toFixed(2)).join(' and ')} rad in 3 m`);
    expect(Math.max(...turned)).toBeLessThan(8);
  });

  it('know where they are after a restart while parked', async ({ annotate }) => {
    const events = [{ at: 12, for: 2, agent: 'a', fault: 'crash' }];
    const { far, hil } = await runningFleet({
      ...amclFleet(0.48, { duration: 25, events }),
      expect: undefined,
    });
    const restarted = now() + 13;
    const poses = far.record('geometry_msgs/msg/PoseStamped', 'a/corral/estimate');
    await hil.done;
    const errors = poses
      .filter(({ at }) => at > restarted)
      .map(({ pose: { position } }) => Math.hypot(position.x - 0.48, position.y));
    await annotate(`${errors.length} poses, at most ${Math.max(...errors).toFixed(3)} m out`);
    expect(errors.length).toBeGreaterThan(30);
    expect(Math.max(...errors)).toBeLessThan(0.05);
  });
});
