import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Loop } from '../../../hal/time/loop.js';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

/** `stall` holds the process up, as a long pause does: time passes and no timer fires. */
function started(rate: number, lead = 0) {
  let stalled = 0;
  const now = () => Date.now() / 1000 + stalled;
  const ticks: { time: number; at: number }[] = [];
  const loop: Loop = new Loop({
    rate,
    now,
    lead: () => lead,
    tick: () => ticks.push({ time: loop.now, at: now() }),
  });
  loop.start();
  return { loop, ticks, stall: (seconds: number) => (stalled += seconds) };
}

describe('the control loop', () => {
  it('does not drift at a rate whose period is no whole number of milliseconds', () => {
    const { ticks } = started(30);
    vi.advanceTimersByTime(600_010);
    expect(ticks.length).toBe(18_000);
    expect(ticks.every(({ time }, i) => time === (i + 1) / 30)).toBe(true);
    expect(ticks.every(({ time, at }) => at >= time - 1e-9 && at < time + 0.003)).toBe(true);
  });

  it('skips the ticks that a stall has made old, and counts them', () => {
    const { loop, ticks, stall } = started(10);
    vi.advanceTimersByTime(150);
    stall(1);
    vi.advanceTimersByTime(100);
    expect(ticks.map(({ time }) => time)).toEqual([0.1, 1.2]);
    expect(loop.report()).toMatchObject({ missedTicks: 10, loopLateness: expect.closeTo(1, 2) });
    expect(loop.report()).toMatchObject({ missedTicks: 10, loopLateness: 0 });
  });

  it('with a lead, misses no tick over a shorter stall, and runs each before its time', () => {
    const { loop, ticks, stall } = started(100, 0.08);
    vi.advanceTimersByTime(105);
    stall(0.05);
    vi.advanceTimersByTime(100);
    expect(loop.report().missedTicks).toBe(0);
    expect(ticks.map(({ time }) => Math.round(time * 100))).toEqual(ticks.map((_, i) => i + 9));
    expect(ticks.length).toBe(25);
    expect(ticks.every(({ time, at }) => at < time)).toBe(true);
  });

  it('ticks no more once stopped', () => {
    const { loop, ticks } = started(10);
    vi.advanceTimersByTime(250);
    loop.stop();
    vi.advanceTimersByTime(1000);
    expect(ticks.length).toBe(2);
  });
});
