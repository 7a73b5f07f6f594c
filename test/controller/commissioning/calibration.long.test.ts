import { describe, expect, it } from 'vitest';
import { summarise } from '../../../dist/cli/calibration-summary.js';
import { bench, driveAndCalibrate, drivePattern, everyAnchor } from '../../support/calibration.js';
import { merged, ROBOT_FAULTS } from '../../support/calibration.js';
import { BEGINNINGS, furnished } from '../../support/furnished.js';

const settingsOf = ({ fleet, robot, report }) => summarise(fleet, robot, report).settings;

it.for(ROBOT_FAULTS)('names $name, and stays within 1.5 m', ({ truth, cause }) => {
  const { report, reach } = driveAndCalibrate(bench('range-bearing', 1, truth));
  expect(report.problems).toEqual([expect.stringMatching(cause)]);
  expect(reach).toBeLessThan(1.5);
});

it('finds nothing to mend or to write in a sound robot', () => {
  const run = driveAndCalibrate(bench('range', 2));
  expect(run.report).toMatchObject({ wiring: 'sound', problems: [] });
  expect(settingsOf(run)).toEqual({});
});

it('measures each figure within three of its sigmas, and its lines leave nothing to mend', () => {
  const rangeBias = { a: 0.3, b: 0.5, c: 0.2, d: 0.4 };
  const file = bench('range-bearing', 3, {
    robot: { lag: 0.3 },
    wheels: { left: { size: 1.1 }, right: { size: 1.15 } },
    sensor: { mount: [0.05, -0.03, 0.4], rangeScale: 1.03, rangeBias, rangeNoise: 0.08 },
  });
  const run = driveAndCalibrate(file);
  const { measures, peers } = run.report;
  const truth = {
    ...{ leftWheel: 1.1, rightWheel: 1.15, trackScale: 1, lag: 0.3, rangeNoise: 0.08 },
    ...{ mountX: 0.05, mountY: -0.03, mountYaw: 0.4, rangeScale: 1.03 },
  };
  const pairs = [
    ...Object.entries(truth).map(([name, value]) => [name, measures[name], value]),
    ...Object.entries(rangeBias).map(([id, value]) => [id, peers[id].bias, value]),
  ];
  for (const [name, { value, sigma }, right] of pairs) {
    expect(Math.abs(value - right), name).toBeLessThan(3 * sigma);
    expect(sigma, name).toBeLessThan(0.1);
  }
  expect(Math.abs(measures.mountYaw.value - 0.4)).toBeLessThan(0.03);
  expect(driveAndCalibrate(merged(file, settingsOf(run))).report.problems).toEqual([]);
});

it('names a mis-surveyed anchor, and gives its position', () => {
  const patch = { leaders: { b: { sim: { position: [4.7, 0.7] } } } };
  const run = driveAndCalibrate(bench('range-bearing', 2, {}, patch));
  expect(run.report.problems).toEqual([expect.stringContaining('b is mis-surveyed')]);
  expect(settingsOf(run).leaders.b.position).toEqual([4.7, 0.7].map((v) => expect.closeTo(v, 1)));
});

it('names heights that the fleet file leaves out', () => {
  const patch = { leaders: everyAnchor({ sim: { height: 2.2 } }) };
  const { report } = driveAndCalibrate(bench('range-bearing', 4, {}, patch));
  expect(report.problems).toEqual([expect.stringMatching(/height is wrong.* 2\.[1-3] m/)]);
});

it('finds the mounting of a lidar that gives the sightings', () => {
  const edit = (file) => {
    file.followers.f1.sim.lidar = { mount: [-0.032, 0, 0.6] };
    file.sim.duration = 100;
  };
  const run = driveAndCalibrate(furnished(BEGINNINGS['placed right'], 3, { speed: 0, edit }));
  expect(Math.abs(settingsOf(run).followers.f1.lidar.mount[2] - 0.6)).toBeLessThan(0.03);
});

describe('the drive', () => {
  it('ends at an emergency stop', () => {
    const patch = { sim: { events: [{ at: 6, order: 'stop' }] } };
    const { failure, seconds, simulation } = drivePattern(bench('range-bearing', 1, {}, patch));
    expect(failure).toMatch(/stop/);
    expect(seconds).toBeLessThan(6.5);
    for (let i = 0; i < 20; i++) simulation.step();
    const place = [...simulation.world.body('f1').output];
    for (let i = 0; i < 100; i++) simulation.step();
    expect([...simulation.world.body('f1').output]).toEqual(place.map((v) => expect.closeTo(v, 2)));
  });

  it('does not touch a body that stands in its pattern', () => {
    const patch = {
      leaders: { e: { position: [2.42, 2], radius: 0.1 } },
      followers: { f1: { neighbors: ['a', 'b', 'c', 'd', 'e'] } },
    };
    const { gap, barred } = drivePattern(bench('range-bearing', 1, { pose: [2, 2, 0] }, patch));
    expect(barred).toBeGreaterThan(0);
    expect(gap).toBeGreaterThan(0);
  });
});
