import { describe, expect, it } from 'vitest';
import { bench, everyAnchor, examine } from '../../support/calibration.js';
import { BEGINNINGS, furnished } from '../../support/furnished.js';

const POSE = [1.2, 2.5, 1];
const standing = (kind, truth = {}, patch = {}) =>
  examine(bench(kind, 1, { pose: POSE, ...truth }, patch));
const starting = (start) => ({ followers: { f1: { start } } });
const rangesOf = ({ residuals }) => residuals.map(({ range }) => range);

describe.each(['range-bearing', 'range'])('a robot that stands, by %s', (kind) => {
  it('finds its pose among anchors whose heights are given, with no residual', () => {
    const raised = { leaders: everyAnchor({ height: 2.2 }), ...starting(POSE) };
    const found = standing(kind, {}, raised);
    expect([found.problems, found.notes]).toEqual([[], []]);
    expect(Math.hypot(found.pose.x - POSE[0], found.pose.y - POSE[1])).toBeLessThan(0.05);
    expect(rangesOf(found)).toEqual(Array(4).fill(expect.closeTo(0, 1)));
    expect(found.needsDrive).toContain('how its motors and encoders are wired');
  });

  it('notes, but passes, radios that read as long as they are sold', () => {
    const found = standing(kind, { sensor: { commonBias: 0.3 } });
    expect(found.problems).toEqual([]);
    expect(found.notes.join()).toMatch(/ranges read 0\.(29|30|31) m long/);
    expect(rangesOf(found).filter((range) => Math.abs(range - 0.3) < 0.1)).toHaveLength(4);
  });

  it.each([
    ['swapped ids', { sensor: { labels: { a: 'd', d: 'a' } } }, {}, /ids .*swapped/],
    [
      'heights left out',
      {},
      { leaders: everyAnchor({ sim: { height: 2.2 } }) },
      /height.* 2\.[1-3] m/,
    ],
    [
      'a mis-surveyed anchor',
      {},
      { leaders: { b: { sim: { position: [4.8, -0.8] } } } },
      /position/,
    ],
    ['a wrong start', {}, starting([2, 2, 1]), /start is wrong.* 0\.9\d m from \(2\.00, 2\.00\)/],
  ])('does not pass %s', (_, truth, patch, cause) => {
    expect(standing(kind, truth, patch).problems.join()).toMatch(cause);
  });
});

it('bearings show that they are mirrored, and a start that faces the wrong way', () => {
  const mirrored = standing('range-bearing', { sensor: { mirrored: true } });
  expect(mirrored.problems.join()).toContain('bearings are mirrored');
  const turned = standing('range-bearing', {}, starting([1.2, 2.5, 2]));
  expect(turned.problems.join()).toContain('the heading of its start is wrong');
});

describe('a robot with only a lidar, among furniture', () => {
  it('passes where it was told that it stands', () => {
    const found = examine(furnished(BEGINNINGS['placed right'], 1));
    expect(found.problems).toEqual([]);
    expect(found.residuals.map(({ peer }) => peer)).toEqual(['a', 'b', 'c']);
  });

  it('does not pass far from its start', () => {
    const found = examine(furnished(BEGINNINGS['placed 1.5 m wrong'], 1));
    expect(found.problems.join()).toMatch(/1\.5 m and .* from its start/);
  });

  it('does not pass with no robot in sight', () => {
    const edit = (file) => (file.defaults.sim.lidar.maxRange = 0.6);
    const found = examine(furnished(BEGINNINGS['placed right'], 1, { edit }));
    expect(found.problems.join()).toContain('no neighbour is in sight');
  });
});
