import { expect, it } from 'vitest';
import { StampClock } from '../../../hal/ros2/devices/stamp-clock.js';

const EPOCH = 1.8e9;

/** The error in the time given to each message of a 10 Hz topic. */
function errors(count: number, skew: (k: number) => number, delay: (k: number) => number) {
  const clock = new StampClock();
  return Array.from({ length: count }, (_, k) => {
    const [measured, arrived] = [k / 10, k / 10 + delay(k)];
    return clock.toLocal(EPOCH + measured + skew(k), EPOCH + arrived, arrived) - measured;
  });
}
const worst = (values: number[]) => Math.max(...values.map(Math.abs));

it("allows for a camera's latency where the clocks agree", () => {
  expect(
    worst(
      errors(
        100,
        () => 0,
        (k) => 0.15 + 0.05 * (k % 3),
      ),
    ),
  ).toBeLessThan(1e-6);
});

it.each([-116, -5, 5])('is out by only the least delay where the clock is %d s off', (skew) => {
  expect(
    worst(
      errors(
        100,
        () => skew,
        (k) => 0.004 + 0.03 * (k % 3),
      ),
    ),
  ).toBeCloseTo(0.004, 5);
});

it('knows that messages held up by a stall are old', () => {
  const stall = (k: number) => (k >= 50 && k < 65 ? 6.5 - k / 10 : 0);
  expect(worst(errors(100, () => -5, stall))).toBeLessThan(1e-6);
});

it.each([-5, 5])("follows a step of %d s in the publisher's clock at once", (step) => {
  expect(
    worst(
      errors(
        100,
        (k) => (k < 50 ? 0 : step),
        () => 0,
      ),
    ),
  ).toBeLessThan(1e-6);
});

it('does not take a repeated stamp for a fresh reading', () => {
  const clock = new StampClock();
  expect([0, 1, 30].map((now) => clock.toLocal(EPOCH, EPOCH + now, now))).toEqual([0, 0, 0]);
});

it('learns nothing from the messages that come before /clock has spoken', () => {
  const clock = new StampClock();
  expect(clock.toLocal(500, 0, 7)).toBe(7);
  expect(clock.toLocal(500.1, 500.15, 7.1)).toBeCloseTo(7.05, 9);
});
