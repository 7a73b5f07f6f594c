import { expect, it } from 'vitest';
import { backend, runningFleet, until } from './ros.js';

const ERROR = 2;
const ros = (type: string) => ({ via: 'ros2', type });

/** Each robot's truth, and the cause that it must give. */
const FAULTS = {
  motor: [{ wheels: { left: { motor: 'reversed' } } }, /left motor is reversed/],
  encoder: [{ wheels: { right: { encoder: 'dead' } } }, /right encoder is dead/],
  mirror: [{ sensor: { mirrored: true } }, /mirrored/],
  frozen: [{ sensor: { frozen: true } }, /frozen/],
  bumped: [{ robot: { bumper: true } }, /bumper/],
  lifted: [{ robot: { bumper: true } }, /cliff/],
} as const;
const SWITCHES = { bumped: { bumper: ros('bumper') }, lifted: { hazards: ros('hazards') } };

it(`simulated faults come through the drivers, and their causes reach /diagnostics, on ${backend}`, async () => {
  const ids = Object.keys(FAULTS);
  // Side by side, 1.5 m apart and 1.5 m from their places. A crate that no sensor shows is in one's way.
  const follower = (id: string, i: number) => ({
    neighbors: { a: 6 - i, b: 1 + i, c: 1 + i, d: 6 - i },
    devices: SWITCHES[id],
    sim: { pose: [1.5 * (i + 1), 0.5, 1.57], ...FAULTS[id][0] },
  });
  const corners = Object.entries({ a: [0, 0], b: [10.5, 0], c: [10.5, 4], d: [0, 4] });
  const { said } = await runningFleet(
    {
      rate: 10,
      leaderModel: 'constant-velocity',
      leaders: Object.fromEntries(corners.map(([id, position]) => [id, { position }])),
      defaults: {
        robot: { preset: 'turtlebot3-burger' },
        sensor: { kind: 'range-bearing', rangeNoise: 0.02, bearingNoise: 0.02, maxRange: 15 },
        learning: { enabled: false },
        devices: { odometry: ros('odometry'), base: { ...ros('twist'), guard: false } },
        sim: { sensor: { blockedBy: 'nothing' } },
      },
      followers: Object.fromEntries(ids.map((id, i) => [id, follower(id, i)])),
      sim: {
        obstacles: [{ at: [7.5, 1.2], size: [1, 0.2] }],
        events: [{ at: 3, for: 2, agent: 'lifted', set: { pose: [9.5, 0.5, 0] } }],
      },
    },
    '--processes=1',
  );
  for (const [id, [, cause]] of Object.entries(FAULTS)) {
    const stopped = { level: ERROR, mode: 'stopped', message: expect.stringMatching(cause) };
    await until(() => expect(said(id), id).toMatchObject(stopped));
  }
});
