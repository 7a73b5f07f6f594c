import { describe, expect, it } from 'vitest';
import { drive, lagged, ofKind, run, worldWith } from './rig.js';

const reversed = { motor: 'reversed' };
const withEncoder = { motor: 'reversed', encoder: 'reversed' };

describe('a base with a track of 0.2 m, asked for 0.1 m/s on the left and 0.3 on the right', () => {
  it.each([
    ['sound', {}, [0.2, 1], [0.2, 1]],
    ['one motor reversed', { left: reversed }, [0.1, 2], [0.1, 2]],
    ['one motor reversed with its encoder', { left: withEncoder }, [0.1, 2], [0.2, 1]],
    ['both so', { left: withEncoder, right: withEncoder }, [-0.2, -1], [0.2, 1]],
    ['one encoder reversed', { right: { encoder: 'reversed' } }, [0.2, 1], [-0.1, -2]],
    ['one encoder dead', { left: { encoder: 'dead' } }, [0.2, 1], [0.15, 1.5]],
    ['one motor dead', { right: { motor: 'dead' } }, [0.05, -0.5], [0.05, -0.5]],
    ['motors swapped', { swapped: 'motors' }, [0.2, -1], [0.2, -1]],
    ['encoders swapped', { swapped: 'encoders' }, [0.2, 1], [0.2, -1]],
    ['both swapped', { swapped: 'both' }, [0.2, -1], [0.2, 1]],
    ['one wheel a fifth too large', { left: { size: 1.2 } }, [0.21, 0.9], [0.2, 1]],
    ['a track a quarter too wide', { trackScale: 1.25 }, [0.2, 0.8], [0.2, 1]],
    [
      'a loop on a dead encoder',
      { speedLoop: true, left: { encoder: 'dead' } },
      [0.4, -1],
      [0.15, 1.5],
    ],
  ])('moves and reports as it should: %s', (_, wheels, [speed, turnRate], reported) => {
    const world = worldWith({ wheels: { track: 0.2, ...wheels } });
    drive(world, 0.2, 1);
    const odometry = ofKind(run(world, 3), 'odometry').at(-1);
    expect([odometry.speed, odometry.turnRate]).toEqual(
      reported.map((it) => expect.closeTo(it, 5)),
    );
    const { output } = world.body('f');
    const [radius, angle] = [speed / turnRate, turnRate * lagged(3)];
    expect(output[0]).toBeCloseTo(radius * Math.sin(angle), 3);
    expect(output[1]).toBeCloseTo(radius * (1 - Math.cos(angle)), 3);
  });
});

it.each([
  ['slipping', 0.2],
  ['stalled', 0],
])('holds a body whose wheels are %s for as long as the event lasts', (stuck, speed) => {
  const events = [{ at: 3, for: 2, agent: 'f', set: { robot: { stuck } } }];
  const world = worldWith({}, (file) => (file.sim = { events }));
  drive(world, 0.2);
  expect(ofKind(run(world, 5), 'odometry').at(-1).speed).toBeCloseTo(speed, 6);
  expect(world.body('f').output[0]).toBeCloseTo(0.2 * lagged(3), 9);
  run(world, 3);
  expect(world.body('f').output[0]).toBeCloseTo(0.2 * (lagged(3) + (speed ? 3 : lagged(3))), 6);
});

it('speeds up and brakes at its limit', () => {
  const world = worldWith({ robot: { maxAcceleration: 0.3, lag: 0 } });
  drive(world, 0.4);
  run(world, 1);
  expect(world.body('f').output[0]).toBeCloseTo(0.3 / 2, 3);
  run(world, 1);
  const before = world.body('f').output[0];
  drive(world, 0);
  run(world, 3);
  expect(world.body('f').output[0] - before).toBeCloseTo(0.4 ** 2 / (2 * 0.3), 2);
});

it('obeys after its delay, though that is no whole number of ticks', () => {
  const world = worldWith({ robot: { delay: 0.33 } });
  run(world, 2, 'f', () => drive(world, 0.2));
  expect(world.body('f').output[0]).toBeCloseTo(0.2 * lagged(2 - 0.05 - 0.33), 9);
});

it('leaves still a wheel that is asked for less than the deadband', () => {
  const world = worldWith({ robot: { deadband: 0.05 }, wheels: { track: 0.2 } });
  drive(world, 0.04);
  run(world, 1);
  expect(world.body('f').output[0]).toBe(0);
  drive(world, 0.07, 0.3);
  expect(ofKind(run(world, 4), 'odometry').at(-1).turnRate).toBeCloseTo(0.1 / 0.2, 6);
});

it('reports no odometry if it has none', () => {
  const kinds = new Set(run(worldWith({ odometry: { absent: true } }), 1).map(({ kind }) => kind));
  expect([...kinds].sort()).toEqual(['sighting', 'sweep']);
});

it('is carried off without its wheels knowing, and its cliff sensor tells', () => {
  const events = [{ at: 1, for: 2, agent: 'f', set: { pose: [2, -1, 1] } }];
  const world = worldWith({ robot: { bumper: true } }, (file) => (file.sim = { events }));
  const readings = run(world, 2);
  expect([...world.body('f').output]).toEqual([expect.closeTo(1, 9), expect.closeTo(-0.5, 9)]);
  readings.push(...run(world, 2));
  expect([...world.body('f').output, world.body('f').heading]).toEqual([2, -1, 1]);
  expect(ofKind(readings, 'odometry').every(({ speed }) => speed === 0)).toBe(true);
  const lifted = ofKind(readings, 'contact').filter(({ cliff }) => cliff);
  expect([lifted[0].time, lifted.at(-1).time]).toEqual([1, 3]);
});

it('lets the later of two events win, and restores the earlier when that ends', () => {
  const scaled = (at, span, speedScale) => ({
    at,
    for: span,
    agent: 'f',
    set: { robot: { speedScale } },
  });
  const events = [scaled(6, 1, 3), scaled(5, 3, 2)];
  const world = worldWith({}, (file) => (file.sim = { events }));
  drive(world, 0.1);
  run(world, 10);
  expect(world.body('f').output[0]).toBeCloseTo(0.1 * (lagged(10) + 2 * 1 + 1 * 2), 8);
});
