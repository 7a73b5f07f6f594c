import { expect, test } from 'vitest';
import { RunHistory } from '../../../monitor/report/history.js';
import { LateBeliefs } from '../../../monitor/report/late-beliefs.js';

function oneFollower() {
  const truth = { id: 'f1', output: [0], hullPoint: [0] };
  return { truth, history: new RunHistory([truth], 1) };
}
const belief = (value: number, status = 'off') =>
  ({ located: true, estimate: [value], target: [value], learning: { status } }) as never;

test('a long run keeps a bounded number of rows and events, and loses no peak', () => {
  const { truth, history } = oneFollower();
  for (let tick = 0; tick < 300_000; tick++) {
    truth.output[0] = tick === 123_457 ? 7 : 0.5;
    history.observe(tick, tick === 200_003 ? -0.25 : 1);
    history.believe(belief(0, tick >= 50_000 && tick < 90_000 ? 'exploring' : 'off'), truth);
    if (tick % 100 === 0) history.note({ time: tick, id: 'f1', level: 'info', message: '' });
  }
  const { times, events } = history;
  expect(times.length).toBeLessThanOrEqual(2048);
  const rowOf = (tick: number) => times.findLastIndex((time) => time <= tick);
  expect(history.error('f1', 'containment').indexOf(7)).toBe(rowOf(123_457));
  expect(history.gaps().indexOf(-0.25)).toBe(rowOf(200_003));
  expect(history.explorations()).toEqual([[times[rowOf(50_000)], times[rowOf(89_999) + 1]]]);
  expect([events[0].time, events.at(-1).time]).toEqual([0, 299_900]);
  expect([events.length, history.droppedEvents]).toEqual([200, 2800]);
});

test.each([-0.35, 0.35])(
  'a belief %f s from now is judged by the truth of its instant',
  (offset) => {
    const { truth, history } = oneFollower();
    const beliefs = new LateBeliefs(history);
    for (let tick = 0; tick <= 20; tick++) {
      truth.output[0] = tick;
      history.observe(tick / 10, Infinity);
      beliefs.observe(tick / 10);
      if (tick === 10) beliefs.offer(0, 1 + offset, belief(10 * (1 + offset) + 0.125));
    }
    const errors = history.error('f1', 'stateObserver').filter(Number.isFinite);
    expect(new Set(errors)).toEqual(new Set([0.125]));
  },
);
