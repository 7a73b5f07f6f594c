import { describe, expect, it } from 'vitest';
import { Neighbors } from '../../../dist/controller/neighbors.js';
import { observerGain, sampledObserver } from '../../../dist/controller/observers/gain.js';
import { HullObserver } from '../../../dist/controller/observers/hull-observer.js';
import { RelativeFixes } from '../../../dist/controller/observers/relative-fixes.js';
import { StateObserver } from '../../../dist/controller/observers/state-observer.js';
import { createBroadcast } from '../../../dist/hal/ports.js';
import { load } from '../../support/fleets.js';

const S = [
  [0, 1],
  [-1, 0],
];
const CART = {
  A: [
    [0, 1],
    [0, 0],
  ],
  B: [[0], [1]],
  C: [[1, 0]],
};

/** A follower of `a`, with weight 1, and `b`, with weight 3. */
const specOf = (follower, keys = {}) =>
  load({
    version: 1,
    rate: 100,
    leaderModel: { S, D: [[1, 0]] },
    leaders: { a: { state: [1, 0] }, b: { state: [0, 1] } },
    followers: { f: { neighbors: { a: 1, b: 3 }, model: CART, ...follower } },
    ...keys,
  }).followers[0];

/** What a leader says at `time`, if its state was [x, y] at 0. */
function said(id, [x, y], time) {
  const message = Object.assign(createBroadcast(id, 2, 1), { time, located: true, guiding: true });
  const [cos, sin] = [Math.cos(time), Math.sin(time)];
  message.eta.set([cos * x + sin * y, cos * y - sin * x]);
  message.S.set(S.flat());
  message.D.set([1, 0]);
  message.output[0] = message.eta[0];
  message.outputRate[0] = message.eta[1];
  return message;
}

describe('the hull observer', () => {
  function observe(hullObserver, seconds, { age = 0, rate = 100 } = {}) {
    const spec = specOf({}, { hullObserver, rate });
    const clock = { now: 0 };
    const neighbors = new Neighbors(spec, clock);
    const observer = new HullObserver(spec, neighbors, clock);
    for (let tick = 0; tick <= seconds * rate; tick++) {
      clock.now = tick / rate;
      neighbors.hear(said('a', [1, 0], clock.now - age));
      neighbors.hear(said('b', [0, 1], clock.now - age));
      neighbors.update();
      observer.update();
    }
    return observer;
  }
  const hullState = (time) => said('', [0.25, 0.75], time).eta;

  it('learns S and D at the rates beta1 and beta3 times its in-degree, as (36) and (37) solve', () => {
    const observer = observe({ beta1: 0.5, beta3: 0.25 }, 1);
    expect(observer.S[1]).toBeCloseTo(1 - Math.exp(-2), 12);
    expect(observer.D[0]).toBeCloseTo(1 - Math.exp(-1), 12);
    expect(observer.modelKnown).toBe(false);
  });

  it("nears the leaders' weighted mean as (15) solves, when it is given their model", () => {
    const { eta } = observe({ kind: 'fixed', beta2: 0.5 }, 1);
    hullState(1).forEach((value, i) => expect(eta[i]).toBeCloseTo(value * (1 - Math.exp(-2)), 10));
  });

  it.each([
    ['late messages', {}, { age: 0.4 }],
    [
      'a gain at which an Euler step diverges',
      { beta1: 1e4, beta2: 1e4, beta3: 1e4 },
      { rate: 10 },
    ],
  ])('ends on the hull point with %s', (_, gains, options) => {
    const observer = observe(gains, 1.9, options);
    expect(observer.target[0]).toBeCloseTo(hullState(1.9)[0], 8);
    expect(observer.agreed).toBe(true);
  });
});

describe('the state observer', () => {
  const unit = {
    E: [
      [1, 0],
      [0, 1],
    ],
    R: [[1]],
  };

  it('has the gain [sqrt(3), 1] that (19) gives a double integrator, and tends to it when sampled', () => {
    const F = observerGain(CART, unit.E, unit.R).to1DArray();
    const { L, period } = sampledObserver(specOf({ observer: unit }, { rate: 1000 }));
    [Math.sqrt(3), 1].forEach((value, i) => {
      expect(F[i]).toBeCloseTo(value, 10);
      expect(L.get(i, 0) / period).toBeCloseTo(value, 2);
    });
  });

  /** A cart that starts at 1 with speed 0.5 and is pushed by 0.3, seen by both leaders `late` seconds ago. */
  function track(seconds, { late = 0, rate = 100, observer: keys = unit } = {}) {
    const spec = specOf({ observer: keys }, { rate });
    const clock = { now: 0 };
    const neighbors = new Neighbors(spec, clock);
    const observer = new StateObserver(spec, clock);
    const fixes = new RelativeFixes(spec, observer);
    const position = (time) => 1 + 0.5 * time + 0.15 * time ** 2;
    for (let tick = 0; tick <= seconds * rate; tick++) {
      clock.now = tick / rate;
      const time = clock.now - late;
      for (const [id, start] of Object.entries({ a: [1, 0], b: [0, 1] })) {
        neighbors.hear(said(id, start, clock.now));
        const values = [said(id, start, time).output[0] - position(time)];
        if (time >= 0) fixes.add({ time, values }, neighbors.find(id));
      }
      fixes.flush();
      observer.predict();
      observer.applied(Float64Array.of(0.3));
    }
    return [position(seconds) - observer.state[0], 0.5 + 0.3 * seconds - observer.state[1]];
  }

  it("loses its error as e'' + sqrt(3) e' + e = 0 does, from relative outputs alone", () => {
    const [t, decay] = [3, Math.sqrt(3) / 2];
    const exact = Math.exp(-decay * t) * (Math.cos(t / 2) + 2 * (0.5 - decay) * Math.sin(t / 2));
    expect(track(t, { rate: 1000 })[0]).toBeCloseTo(exact, 3);
  });

  it.each([
    ['readings 0.3 s late', { late: 0.3 }],
    ['a coupling at which an Euler step diverges', { rate: 10, observer: { ...unit, mu: 1000 } }],
  ])('finds position and speed with %s', (_, options) => {
    for (const error of track(25, options)) expect(Math.abs(error)).toBeLessThan(1e-6);
  });
});
