// Sound hardware, with the noise, delays and errors of size that it comes with.
import { ROBOT_PRESETS } from '../../dist/config/schema/presets.js';

export function drawRobot(chance) {
  const preset = chance.weighted({
    'turtlebot3-burger': 4,
    'turtlebot3-waffle-pi': 1,
    turtlebot4: 1,
  });
  const robot = { preset, ...(chance.odds(0.15) && { drive: 'omni' }) };
  const sluggish = chance.odds(0.25) && {
    delay: chance.between(0, 0.3),
    maxAcceleration: chance.between(0.3, 1),
    deadband: chance.between(0, 0.05),
  };
  const sim = {
    robot: {
      lag: chance.between(0.05, 0.3),
      speedScale: chance.between(0.95, 1.05),
      bumper: chance.odds(0.3),
      ...sluggish,
    },
    odometry: { noise: chance.between(0, 0.015), headingDrift: chance.between(-0.005, 0.005) },
  };
  const { radius, maxSpeed } = ROBOT_PRESETS[preset];
  return { keys: { robot, sim }, radius, maxSpeed };
}

export function drawLidar(chance) {
  return {
    stated: {
      rate: chance.pick([5, 5, 10]),
      maxRange: chance.pick([3.5, 8, 12]),
      mount: [-0.032, 0, 0],
    },
    truth: {
      noise: chance.between(0.005, 0.02),
      badRays: chance.between(0, 0.03),
      minRange: 0.12,
      latency: chance.between(0, 0.05),
      sweep: chance.odds(0.7),
    },
  };
}

const noise = (chance) => ({
  rate: chance.pick([5, 10, 10]),
  rangeNoise: chance.between(0.02, 0.06),
});
const angles = (chance) => ({ kind: 'range-bearing', bearingNoise: chance.between(0.02, 0.06) });
const misses = (chance) => ({
  dropouts: chance.between(0, 0.1),
  outliers: chance.between(0, 0.02),
  latency: chance.between(0, 0.1),
});

/** Each gives a follower's `sensor` and `sim.sensor`, and how many neighbours it needs in sight. */
export const SENSORS = {
  'relative positions': (chance) => ({
    stated: { kind: 'relative', noise: chance.between(0.002, 0.03) },
    truth: { dropouts: chance.between(0, 0.1) },
    needs: 0,
  }),
  'range and bearing': (chance) => ({
    stated: { ...angles(chance), ...noise(chance) },
    truth: { ...misses(chance), rangeWander: chance.between(0, 0.02) },
    needs: 2,
  }),
  'a camera': (chance) => ({
    stated: { ...angles(chance), ...noise(chance), fieldOfView: chance.between(1.2, 2.2) },
    truth: misses(chance),
    needs: 2,
  }),
  ranges: (chance) => ({
    stated: { kind: 'range', ...noise(chance) },
    truth: misses(chance),
    needs: 3,
  }),
  'radios as bought': (chance, leaders) => ({
    stated: { kind: 'range', ...noise(chance), height: 0.2 },
    truth: {
      ...misses(chance),
      rangeScale: chance.between(0.98, 1.05),
      commonBias: chance.between(-0.1, 0.4),
      rangeBias: Object.fromEntries(leaders.map((id) => [id, chance.between(-0.05, 0.05)])),
      rangeWander: chance.between(0, 0.02),
    },
    needs: 4,
  }),
  'lidar alone': () => ({
    stated: { kind: 'range-bearing', rangeNoise: 0.03, bearingNoise: 0.02 },
    truth: {},
    needs: 3,
  }),
};

/** How a moving leader is located: as by motion capture, or by AMCL. */
export function drawReports(chance) {
  return chance.odds(0.5)
    ? { noise: chance.between(0, 0.01), latency: chance.between(0, 0.05) }
    : { rate: 10, step: chance.between(0.01, 0.04), stepEvery: 0.25 };
}

export function drawNetwork(chance) {
  return {
    latency: chance.between(0, 0.08),
    jitter: chance.between(0, 0.04),
    loss: chance.between(0, 0.2),
    ...(chance.odds(0.2) && { burst: chance.between(0.05, 0.2) }),
  };
}
