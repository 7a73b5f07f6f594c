import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ClockOffset } from '../../../hal/time/clock-offset.js';

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });

describe("another clock's offset", () => {
  it('is known to within the quickest round trip, whatever the delays', () => {
    const trips = fc.array(fc.tuple(between(0, 0.3), between(0, 0.3)), { minLength: 1 });
    fc.assert(
      fc.property(between(-1e6, 1e6), trips, (offset, delays) => {
        const clock = new ClockOffset();
        delays.forEach(([out, back], t) => clock.exchange(t, t + out + offset, t + out + back));
        const quickest = Math.min(...delays.map(([out, back]) => out + back));
        const drift = 2e-4 * (delays.length + 1);
        expect(Math.abs(clock.offset - offset)).toBeLessThan(quickest + drift);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('is exactly zero for the same clock, however lopsided the way', () => {
    const clock = new ClockOffset();
    clock.exchange(10, 10.09, 10.1);
    expect(clock.offset).toBe(0);
  });

  it('follows a crystal that is 50 ppm fast for an hour', () => {
    const clock = new ClockOffset();
    const remote = (t: number) => 5 + t * (1 + 50e-6);
    for (let t = 0; t <= 3600; t++) clock.exchange(t, remote(t + 0.002), t + 0.004);
    expect(clock.toLocal(remote(3600))).toBeCloseTo(3600, 3);
  });

  it.each([30, -30])('follows a jump of %d s at the next exchange', (jump) => {
    const clock = new ClockOffset();
    clock.exchange(0, 5.001, 0.002);
    clock.exchange(1, 6.001 + jump, 1.002);
    expect(clock.offset).toBeCloseTo(5 + jump, 6);
  });

  it('takes the quickest message for instant when no ping is answered', () => {
    const clock = new ClockOffset();
    [0.08, 0.01, 0.05].forEach((delay, t) => clock.oneWay(t + 100, t + delay));
    expect(clock.offset).toBeCloseTo(99.99, 6);
  });
});
