import { describe, expect, it } from 'vitest';
import { ClockFit } from '../../../hal/time/clock-fit.js';

/** Ten pings a second, of which most are held up by milliseconds, and on the way there by more. */
function pinged(fit: ClockFit, remote: (t: number) => number, from: number, to: number) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const delay = (busy: number) => 1e-4 + 5e-5 * random() + (random() < 0.7 ? busy * random() : 0);
  const errors: number[] = [];
  for (let t = from; t < to; t += 0.1) {
    const there = t + delay(0.005);
    fit.exchange(t, remote(there), there + delay(0.002));
    errors.push(Math.abs(t + (fit.offsetAt(t) ?? NaN) - remote(t)));
  }
  return errors;
}

describe("a fit of another clock's offset and rate", () => {
  it.each([0, 50e-6, -100e-6])(
    'is within 15 microseconds after a minute, at a drift of %d',
    (drift) => {
      const errors = pinged(new ClockFit(), (t) => 5 + t * (1 + drift), 0, 300);
      expect(Math.max(...errors.slice(600))).toBeLessThan(15e-6);
    },
  );

  it('starts afresh when the clock jumps', () => {
    const fit = new ClockFit();
    pinged(fit, (t) => t + 5, 0, 30);
    const errors = pinged(fit, (t) => t + 5.2, 30, 40);
    expect(errors[0]).toBeNaN();
    expect(errors.at(-1)).toBeLessThan(1e-4);
  });
});
