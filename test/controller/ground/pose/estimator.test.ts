import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fixed, Rig, type Setup, TRIANGLE } from './rig.js';

const KINDS = ['range-bearing', 'range'] as const;
const SEEDS = [1, 2, 3];
const STILL = (): [number, number, number] => [0, 0, 0];

/** A rig that has had time to find its pose and its calibration. */
function settled(setup: Setup): Rig {
  const rig = new Rig(setup);
  rig.run(30);
  return rig;
}

describe.each(KINDS)('by %s', (kind) => {
  const by = (setup: Setup = {}) => ({ ...setup, sensor: { kind, ...setup.sensor } });

  it('position and heading are found with no starting pose', () => {
    const poses: Setup['pose'][] = [
      [1, 1, 0],
      [-2, 4, 3.1],
      [5, -1, -2],
      [1.5, 0, 1],
      [0.2, 0.1, -3],
    ];
    poses.forEach((pose, i) => {
      const rig = new Rig(by({ pose, seed: i + 1 }));
      expect(rig.estimator.located).toBe(false);
      expect(rig.run(2).worstInSigmas).toBeLessThan(5);
      expect(rig.estimator.located).toBe(true);
      rig.run(15);
      expect(rig.estimator.oriented).toBe(true);
      expect(rig.run(10)).toSatisfy(({ rms, heading }) => rms < 0.04 && heading < 0.1);
    });
  });

  const peers = TRIANGLE.map((path, i) => (time: number): [number, number] => {
    const [x, y] = path(time);
    return [x + Math.sin(time / 5 + i), y + 0.03 * time];
  });
  it.each<[string, Setup, number]>([
    ['peers that move', { peers }, 0.025],
    ['one sighting a second of each peer', { sensor: { rate: 1 } }, 0.06],
    ['sightings 1 s late', { sightingDelay: 1 }, 0.03],
    ['odometry 0.3 s late', { odometryDelay: 0.3 }, 0.03],
    ['a sensor off centre that faces left', { sensor: { mount: [0.2, -0.1, 1.57] } }, 0.025],
    [
      'a known bias to each peer',
      {
        sensor: {
          rangeBias: new Map([
            ['p0', 0.9],
            ['p2', -0.3],
          ]),
        },
      },
      0.025,
    ],
    ['one range in five grossly wrong', { outliers: 0.2 }, 0.035],
    ['a sensor three times as noisy as declared', { trueSensor: { rangeNoise: 0.15 } }, 0.06],
    ['odometry that drifts and reads fast', { drift: 0.02, speedScale: 0.8 }, 0.035],
    ['odometry that only echoes the commands', { motion: 'echo', lag: 0.3 }, 0.025],
    ['commands for odometry', { motion: 'commands', speedScale: 0.9 }, 0.035],
    ['no odometry and no commands', { motion: 'none' }, 0.06],
    [
      'a base that drives sideways',
      { drive: (time) => [0.03, 0.08, 0.2 * Math.cos(time / 9)] },
      0.03,
    ],
  ])('it keeps track, and knows how well, with %s', (_, setup, bar) => {
    for (const seed of SEEDS) {
      const rig = settled(by({ ...setup, seed }));
      const run = rig.run(30);
      expect(run.rms).toBeLessThan(bar);
      expect(run.located).toBeGreaterThan(0.98);
      expect(run.worstInSigmas).toBeLessThan(5);
    }
  });

  it('the speed that the odometry overstates is measured', () => {
    const rig = settled(
      by({ speedScale: 0.85, drive: (time) => [0.1, 0, time % 15 < 5 ? 0.6 : 0] }),
    );
    rig.run(90);
    expect(rig.estimator.speedScale).toBeCloseTo(0.85, 1.3);
  });

  it('minutes without a sighting widen its doubt, and are recovered from', () => {
    for (const seed of SEEDS) {
      const rig = settled(by({ seed }));
      const before = rig.estimator.sigma;
      rig.hidden = [0, 1, 2];
      expect(rig.run(240).worstInSigmas).toBeLessThan(4);
      expect(rig.estimator.sigma).toBeGreaterThan(10 * before);
      rig.hidden = [];
      rig.run(10);
      expect(rig.run(10)).toSatisfy(({ rms, located }) => rms < 0.05 && located === 1);
    }
  });

  it.each([
    ['carried off', [2, -1.5, 2]],
    ['nudged', [0.15, 0.1, 0]],
    ['turned round', [0, 0, 3]],
    ['turned a little', [0, 0, 0.6]],
  ])('a robot that is %s finds itself again', (_, shift) => {
    for (const seed of SEEDS) {
      const rig = settled(by({ seed }));
      shift.forEach((value, i) => (rig.pose[i] += value));
      rig.run(15);
      expect(rig.estimator.oriented).toBe(true);
      expect(rig.run(10)).toSatisfy(({ rms, heading }) => rms < 0.04 && heading < 0.12);
    }
  });

  it('a wrong start is given up within two seconds', () => {
    const rig = new Rig(by({ start: [4, -2, 0] }));
    expect(rig.estimator).toMatchObject({ located: false, hinted: true, x: 4, y: -2 });
    rig.run(2);
    expect(rig.estimator.resets).toBe(1);
    expect(rig.error).toBeLessThan(0.15);
  });

  it('it is not located while its peers contradict it and offer no other pose', () => {
    const rig = settled(by());
    rig.hidden = [1, 2];
    rig.pose[0] += 3;
    rig.run(1.5);
    expect(rig.run(20).located).toBe(0);
    rig.hidden = [];
    rig.run(5);
    expect(rig.estimator.located).toBe(true);
    expect(rig.error).toBeLessThan(0.1);
  });

  it.each([0.4, 2])('one peer of four that reads %s m long for a while is outvoted', (detour) => {
    for (const seed of SEEDS) {
      const rig = settled(by({ peers: [...TRIANGLE, fixed(3, 3)], seed }));
      rig.detours = [0, detour];
      expect(rig.run(15)).toSatisfy(({ worst, located }) => worst < 0.12 && located > 0.98);
      expect(rig.estimator.resets).toBe(0);
    }
  });

  it("its peers' doubt is passed on, however often they are seen", () => {
    const run = settled(by({ peerSigma: 0.1 })).run(60);
    expect(run.sigma).toBeGreaterThan(0.1);
    expect(run.worstInSigmas).toBeLessThan(4);
  });

  it('with twenty peers in view it still notices that it was carried off', () => {
    const ring = Array.from({ length: 20 }, (_, i) => fixed(4 * Math.cos(i), 4 * Math.sin(i)));
    const rig = new Rig(by({ peers: ring }));
    rig.run(5);
    rig.pose[0] -= 2;
    rig.run(2);
    expect(rig.estimator.resets).toBe(1);
    expect(rig.error).toBeLessThan(0.1);
  });

  it('an hour at rest costs it no heading, though its odometry drifts', () => {
    const drive: Setup['drive'] = (time) => (time < 30 ? [0.1, 0, 0.2] : STILL());
    const rig = settled(by({ drive, commanded: true, drift: 0.01, sensor: { rate: 2 } }));
    expect(rig.run(3600)).toSatisfy(({ oriented, worst }) => oriented === 1 && worst < 0.12);
    expect(rig.headingError).toBeLessThan(0.15);
    expect(rig.estimator.headingSigma).toBeLessThan(0.15);
  });
});

describe('ranges alone', () => {
  const sensor = { kind: 'range' } as const;

  it.each([
    ['two peers', [fixed(0, 0), fixed(3, 0)]],
    ['three peers in line', [fixed(0, 0), fixed(3, 0), fixed(-2, 0)]],
  ])('from %s leave a mirror image, so it never claims a position', (_, peers) => {
    for (const seed of SEEDS) expect(new Rig({ sensor, peers, seed }).run(10).located).toBe(0);
  });

  it('give no heading until the robot has driven', () => {
    const rig = new Rig({ sensor, commanded: true, drive: (time) => [time < 20 ? 0 : 0.1, 0, 0] });
    expect(rig.run(20)).toSatisfy(({ located, oriented }) => located > 0.9 && oriented === 0);
    rig.run(5);
    expect(rig.estimator.oriented).toBe(true);
    expect(rig.headingError).toBeLessThan(0.25);
  });
});

describe('range and bearing', () => {
  it('of one fixed peer never give a pose', () => {
    expect(new Rig({ peers: [fixed(0, 0)] }).run(20).located).toBe(0);
  });

  it('of one fixed peer do not shrink the doubt about which side of it the robot is on', () => {
    for (const seed of SEEDS) {
      const rig = new Rig({ peers: [fixed(0, 0)], start: [1, 1.2, 2], seed });
      expect(rig.run(200).worstInSigmas).toBeLessThan(4);
      expect(rig.estimator.headingSigma).toBeGreaterThan(0.03);
    }
  });

  it('of one peer that moves give a pose', () => {
    const rig = new Rig({ peers: [(time) => [0.15 * time - 1, 0]] });
    rig.run(15);
    expect(rig.run(10)).toSatisfy(({ rms, oriented }) => rms < 0.15 && oriented === 1);
  });

  it('through a narrow view, of one peer at a time, give a pose as the robot turns', () => {
    const rig = new Rig({ sensor: { fieldOfView: 0.8 }, drive: () => [0, 0, 0.5] });
    rig.run(15);
    expect(rig.run(15)).toSatisfy(({ rms, oriented }) => rms < 0.05 && oriented === 1);
  });

  it('from a camera that reports depth for range are corrected', () => {
    const sensor = { fieldOfView: 1.4, rangeNoise: 0.15, bearingNoise: 0.02 };
    const rig = new Rig({
      sensor,
      trueSensor: { rangeNoise: 0.02 },
      depth: true,
      drive: () => [0.1, 0, 0.4],
    });
    rig.run(90);
    expect(rig.run(60).rms).toBeLessThan(0.03);
  });
});

it('relative positions give a position, and a heading once it has driven', () => {
  const rig = settled({ sensor: { kind: 'relative' } });
  expect(rig.run(30)).toSatisfy(({ rms, heading }) => rms < 0.025 && heading < 0.08);
});

it('a gyro replaces the turn rate of wheels that skid', () => {
  const blindFor20 = (gyro: boolean) => {
    const rig = new Rig({ start: [1, 1.2, 2], drift: 0.05, gyro });
    rig.hidden = [0, 1, 2];
    rig.run(20);
    return rig.headingError;
  };
  expect(blindFor20(false)).toBeGreaterThan(0.8);
  expect(blindFor20(true)).toBeLessThan(0.05);
});

it('readings that cannot be true, or are too old, are refused and do no harm', () => {
  const rig = settled({});
  const { estimator, time } = rig;
  const range = Math.hypot(rig.pose[0], rig.pose[1]);
  const sighting = { kind: 'sighting', time, peer: 'p0', range, bearing: NaN } as const;
  const peer = { x: 0, y: 0, sigma: 0 };
  for (const value of [NaN, Infinity, -Infinity, -1e12]) {
    estimator.odometry({ kind: 'odometry', time, speed: value, lateral: 0, turnRate: 0 });
    estimator.gyro({ kind: 'gyro', time, turnRate: value });
    expect(estimator.sight({ ...sighting, range: value }, peer)).toBe(false);
    expect(estimator.sight({ ...sighting, time: value }, peer)).toBe(false);
  }
  expect(estimator.sight(sighting, { ...peer, x: NaN })).toBe(false);
  expect(estimator.sight({ ...sighting, time: time - 2.5 }, peer)).toBe(false);
  expect(estimator.sight(sighting, peer)).toBe(true);
  expect(rig.run(5)).toSatisfy(({ worst, located }) => worst < 0.05 && located === 1);
});

it.each(KINDS)('after any finite readings by %s it stays finite, and recovers', (kind) => {
  const size = fc.oneof(
    fc.double({ min: -5, max: 5, noNaN: true }),
    fc.constantFrom(0, 1e6, -1e12, 1e12),
  );
  const nonsense = fc.array(fc.tuple(fc.nat(2), size, size, size, size), {
    maxLength: 60,
    size: 'max',
  });
  const survives = (readings: number[][], started: boolean) => {
    const rig = new Rig({ sensor: { kind }, start: started ? [1, 1.2, 2] : undefined });
    const { estimator } = rig;
    rig.hidden = [0, 1, 2];
    for (const [index, x, y, range, bearing] of readings) {
      const { time } = rig;
      estimator.odometry({ kind: 'odometry', time, speed: x, lateral: 0, turnRate: y });
      estimator.sight(
        { kind: 'sighting', time, peer: `p${index}`, range, bearing },
        { x, y, sigma: 0 },
      );
      rig.step();
      expect(Number.isFinite(rig.error + estimator.heading + estimator.sigma)).toBe(true);
    }
    rig.hidden = [];
    rig.run(20);
    expect(rig.error).toBeLessThan(0.15);
  };
  fc.assert(fc.property(nonsense, fc.boolean(), survives), { seed: 1, numRuns: 40 });
});
