import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SimTime } from '../../../hal/ros2/client/sim-time.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

function simulator(periodMs = 10) {
  const clock = new SimTime();
  let [time, passed] = [100, 0];
  const elapsed: number[] = [];
  /** Gives the simulated seconds that the node counted in those real ones. */
  const run = (pace: number, seconds: number, from = time) => {
    const before = clock.elapsed();
    time = from;
    for (let ms = 0; ms < 1000 * seconds; ms += 10) {
      vi.advanceTimersByTime(10);
      time += pace / 100;
      if ((passed += 10) % periodMs === 0) clock.hear(time);
      elapsed.push(clock.elapsed());
    }
    return clock.elapsed() - before;
  };
  return { clock, elapsed, run };
}

it.each([0.25, 1, 3])('keeps to %d times real time from the second message on', (pace) => {
  const { clock, run } = simulator();
  run(pace, 0.02);
  expect(clock.pace).toBeCloseTo(pace, 6);
  expect(run(pace, 0.5)).toBeCloseTo(pace / 2, 6);
});

it('loses no time when the simulator changes its pace', () => {
  const { run } = simulator();
  run(3, 1);
  expect(run(0.5, 0.4) + run(2, 0.3)).toBeCloseTo(0.8, 6);
});

it('runs on evenly between the messages of a /clock at 10 Hz', () => {
  const { run } = simulator(100);
  run(2, 1);
  for (let k = 0; k < 10; k++) expect(run(2, 0.03)).toBeCloseTo(0.06, 6);
});

it('goes on in real time through a pause, and never back at a reset', () => {
  const { clock, elapsed, run } = simulator();
  run(0.5, 3);
  run(0, 1.5);
  expect(clock.fault).toMatch(/has stopped/);
  expect(run(0, 2)).toBeCloseTo(2, 6);
  run(0.5, 1);
  expect(run(0.5, 2, 0)).toBeCloseTo(1, 1);
  expect([clock.fault, clock.pace]).toEqual(['', expect.closeTo(0.5, 1)]);
  expect(elapsed).toEqual(elapsed.toSorted((a, b) => a - b));
});
