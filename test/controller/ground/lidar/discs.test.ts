import fc from 'fast-check';
import { expect, it } from 'vitest';
import { discOf, runsOf } from '../../../../controller/ground/lidar/looks/discs.js';
import type { Scan } from '../../../../hal/ports.js';

type Body = [x: number, y: number, radius: number];
const RADII = [0.1, 0.175];

/** A scan of a room 8 m by 6 m at a degree a ray, by marching along each. */
function scanOf(bodies: Body[], noise: (ray: number) => number = () => 0, turn = 1): Scan {
  const step = (turn * Math.PI) / 180;
  const ranges = Array.from({ length: 360 }, (_, ray) => {
    for (let range = 0; ;) {
      const [x, y] = [range * Math.cos(ray * step), range * Math.sin(ray * step)];
      const gaps = bodies.map(([bx, by, r]) => Math.hypot(x - bx, y - by) - r);
      const gap = Math.min(4 - Math.abs(x), 3 - Math.abs(y), ...gaps);
      if (gap < 1e-4) return range + noise(ray);
      range += gap;
    }
  });
  return { kind: 'scan', time: 0, angleMin: 0, angleStep: step, ranges: Float64Array.from(ranges) };
}

const findDiscs = (scan: Scan, radii: number[]) =>
  runsOf(scan).flatMap((run) => discOf(scan, run, radii) ?? []);

it('finds the centre of a robot anywhere within 2.5 m to 4 cm, under 1.5 cm of noise', () => {
  const between = (min: number, max: number) =>
    fc.integer({ min: min * 1000, max: max * 1000 }).map((v) => v / 1000);
  const noises = fc.array(between(-0.015, 0.015), { minLength: 37, maxLength: 37 });
  const property = fc.property(
    between(0.4, 2.5),
    between(0, 6.283),
    fc.constantFrom(...RADII),
    noises,
    fc.constantFrom(1, -1),
    (range, bearing, radius, noise, turn) => {
      const [x, y] = [range * Math.cos(bearing), range * Math.sin(bearing)];
      const found = findDiscs(
        scanOf([[x, y, radius]], (ray) => noise[ray % 37], turn),
        RADII,
      );
      expect(found).toHaveLength(1);
      expect(Math.hypot(found[0].x - x, found[0].y - y)).toBeLessThan(0.04);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 200 });
});

it('passes over walls, table legs, a pillar and the wall that shows between two robots', () => {
  const robots: Body[] = [
    [1, 0.125, 0.1],
    [1, -0.125 - 0.03, 0.1],
  ];
  const found = findDiscs(scanOf([...robots, [0, 0.8, 0.02], [-1.5, -1, 0.4]]), RADII);
  expect(found.map(({ x, y }) => [x, y])).toEqual(
    robots.map(([x, y]) => [expect.closeTo(x, 1.5), expect.closeTo(y, 1.5)]),
  );
});

it('finds nothing in a scan of special values, or an empty one', () => {
  for (const ranges of [[], [NaN, Infinity, -Infinity, 0, 0, 0]]) {
    expect(findDiscs({ ...scanOf([]), ranges: Float64Array.from(ranges) }, RADII)).toEqual([]);
  }
});
