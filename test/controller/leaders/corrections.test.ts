import { expect, test } from 'vitest';
import { PositionFilter } from '../../../controller/leaders/position-filter.js';
import { Random } from '../../../controller/random.js';
import { turningUnderSteps } from '../../support/convoys.js';

/** The filter's state after each report of a path, over ten seconds. */
function filtered(rate: number, path: (time: number) => [number, number]) {
  const state = new Float64Array(4);
  const filter = new PositionFilter(state, 1);
  return Array.from({ length: 10 * rate }, (_, k) => {
    const [x, y] = path(k / rate);
    filter.update({ kind: 'position', time: k / rate, x, y });
    return { time: k / rate, x: state[0], y: state[1], vx: state[2], vy: state[3] };
  });
}

test.for([
  [20, 0.03],
  [5, 0.03],
  [10, 0.05],
  [20, 0.5],
  [10, 3],
])(
  'at %d Hz, corrections of %d m move the position at once, and never the velocity',
  ([rate, size]) => {
    const error = (time: number) => size * (Math.floor(time / 2) % 2);
    for (const { time, y, vx, vy } of filtered(rate, (time) => [0.1 * time, error(time)]).slice(
      3 * rate,
    )) {
      expect([y, vx, vy]).toEqual([
        expect.closeTo(error(time), 4),
        expect.closeTo(0.1, 2),
        expect.closeTo(0, 4),
      ]);
    }
  },
);

test.for([2, 5, 20])('at %d Hz, a sudden start and a sudden stop are followed', (rate) => {
  const states = filtered(rate, (time) => [0.3 * (Math.min(Math.max(time, 2), 6) - 2), 0]);
  expect(states[4 * rate].vx).toBeCloseTo(0.3, 2);
  expect(states[8 * rate].vx).toBeCloseTo(0, 2);
});

test('noise is smoothed, not taken for steps', () => {
  const random = new Random(1, 'noise');
  const states = filtered(20, (time) => [0.1 * time + 0.02 * random.normal(), 0]).slice(60);
  const rms = (errors: number[]) => Math.hypot(...errors) / Math.sqrt(errors.length);
  expect(rms(states.map(({ time, x }) => x - 0.1 * time))).toBeLessThan(0.012);
  expect(rms(states.map(({ vx }) => vx - 0.1))).toBeLessThan(0.03);
});

test('a source that repeats each report four times still shows its speed', () => {
  const states = filtered(20, (time) => [0.2 * (Math.floor(5 * time + 1e-9) / 5), 0]).slice(100);
  expect(states.reduce((sum, { vx }) => sum + vx, 0) / states.length).toBeCloseTo(0.2, 1);
});

test.for([0.03, 0.05])(
  'behind leaders whose reports step by %d m, a follower turns at most 8 rad in 3 m',
  (step) => {
    const { radians, sigma } = turningUnderSteps({ step, sigma: 0.04 }, 1);
    expect(radians).toBeLessThan(8);
    expect(sigma).toBe(0.04);
  },
);
