import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SimTime } from '../../../hal/ros2/client/sim-time.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

function simulator() {
  const clock = new SimTime();
  const paces = new Set<number>();
  clock.onPace = (pace) => paces.add(Number(pace.toFixed(6)));
  /** Three real seconds of /clock, from that simulated time. */
  const run = (pace: number, from = clock.now) => {
    for (let step = 1; step <= 300; step++) {
      vi.advanceTimersByTime(10);
      clock.hear(from + (pace * step) / 100);
    }
  };
  return { clock, paces, run };
}

it.each([
  [0.25, 0.25],
  [3, 3],
  [0.99, 1],
])('takes a simulator that runs at %d times real time for %d', (pace, taken) => {
  const { paces, run } = simulator();
  run(pace);
  expect([...paces]).toEqual([taken]);
});

it('keeps its pace through a pause and a reset of the simulator', () => {
  const { clock, paces, run } = simulator();
  run(0.5, 100);
  run(0);
  expect(clock.fault).toMatch(/has stopped/);
  run(0.5);
  run(0.5, 0);
  expect([clock.fault, ...paces]).toEqual(['', 0.5]);
});
