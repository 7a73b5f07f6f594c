import { describe, expect, test } from 'vitest';
import { Guard } from '../../../../controller/ground/safety/guard.js';
import { ramp } from '../../../../controller/ground/safety/ramp.js';
import { Wheels } from '../../../../controller/ground/wheels.js';

const robot = { drive: 'omni', radius: 0.1, maxSpeed: 0.5, maxTurnRate: 2, lag: 0.15 };
const sensor = { kind: 'range-bearing', rate: 10, rangeNoise: 0.02, mount: [0, 0, 0] };
const lidar = { rate: 5, maxRange: 3.5, mount: [0, 0, 0] };

function rig(changes = {}) {
  const spec = { robot, sensor, lidar, ...changes };
  const guard = new Guard(spec, new Wheels(robot));
  guard.advance(0);
  const allow = (wish, trust = 'proven') => {
    const command = Float64Array.from(wish);
    guard.limit(command, trust);
    return [...command];
  };
  return { guard, allow };
}

/** A scan of one wall, `distance` away in the given direction. */
function wall(distance, direction, time = 0) {
  const angleStep = Math.PI / 180;
  const ranges = Float64Array.from({ length: 360 }, (_, ray) => {
    const cos = Math.cos(ray * angleStep - direction);
    return cos > 0.01 ? distance / cos : Infinity;
  });
  return { kind: 'scan', time, angleMin: 0, angleStep, ranges };
}

describe('the last guard', () => {
  test('brings a lagging robot that is told to go on for ever to rest short of a wall', () => {
    const { guard, allow } = rig();
    let [x, speed] = [0, 0];
    for (let tick = 0; tick < 400; tick++) {
      guard.advance(tick / 20);
      if (tick % 4 === 0) guard.scan(wall(2 - x, 0, tick / 20));
      speed += (allow([0.5, 0, 0])[0] - speed) * (1 - Math.exp(-0.05 / robot.lag));
      x += 0.05 * speed;
    }
    expect(2 - x - robot.radius).toBeGreaterThan(0.005);
    expect(2 - x - robot.radius).toBeLessThan(0.03);
  });

  test('lets it leave that wall, slide along it, and turn', () => {
    const { guard, allow } = rig();
    guard.scan(wall(0.14, 0));
    for (const wish of [
      [-0.5, 0, 0],
      [0, 0.5, 0],
      [0, 0, 2],
    ])
      expect(allow(wish)).toEqual(wish);
  });

  test("allows for the lidar's mounting", () => {
    const { guard, allow } = rig({ lidar: { ...lidar, mount: [0.05, 0, Math.PI] } });
    guard.scan(wall(0.06, Math.PI));
    expect(allow([0.5, 0, 0])[0]).toBeLessThan(0.001);
    expect(allow([-0.5, 0, 0])[0]).toBe(-0.5);
  });

  test('takes a sighting without a name for a body', () => {
    const { guard, allow } = rig();
    guard.see('', 0.1, { range: 0.2, doubt: 0, bearing: Math.PI / 2 }, 0);
    expect(allow([0, 0.5, 0])[1]).toBe(0);
    expect(allow([0, -0.5, 0])[1]).toBe(-0.5);
  });

  test.each([
    ['there is no bearing', NaN],
    ['the bearing points the wrong way', Math.PI],
  ])('stops a search that closes on a body when %s', (_, bearing) => {
    const { guard, allow } = rig({ sensor: { ...sensor, rate: 2 } });
    let gap = 0.3;
    for (let tick = 0; tick < 400 && !guard.blocked; tick++) {
      guard.advance(tick / 20);
      if (tick % 10 === 0) guard.see('f2', 0.1, { range: gap + 0.2, doubt: 0, bearing }, tick / 20);
      // The other robot comes on as fast.
      gap -= 2 * 0.05 * allow([0.1, 0, 0], 'searching')[0];
    }
    expect(guard.blocked).toBe(true);
    expect(gap).toBeGreaterThan(0.05);
    expect(allow([-0.1, 0, 0], 'searching')[0]).toBeLessThanOrEqual(0);
    expect(guard.blocked).toBe(false);
  });
});

describe('the limits on acceleration', () => {
  const limited = { ...robot, maxAcceleration: 1, maxTurnAcceleration: 2 };
  const after = (previous, wish) => {
    const command = Float64Array.from(wish);
    ramp(command, Float64Array.from(previous), limited, 0.1);
    return [...command].map((value) => Math.round(1e9 * value) / 1e9 + 0);
  };

  test('a command grows by the limit times the period, keeping its direction', () => {
    expect(after([0, 0, 0], [0.3, 0.4, -2])).toEqual([0.06, 0.08, -0.2]);
    expect(after([0.3, 0, 1], [0.5, 0, 2])).toEqual([0.4, 0, 1.2]);
  });

  test('slowing and stopping are at once, and a reversal starts from rest', () => {
    expect(after([0.5, 0, 2], [0.1, 0, 0.5])).toEqual([0.1, 0, 0.5]);
    expect(after([0.5, 0, 2], [0, 0, 0])).toEqual([0, 0, 0]);
    expect(after([0.5, 0, 2], [-0.5, 0, -2])).toEqual([-0.1, 0, -0.2]);
  });
});
