import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { ChangeDetector } from '../../../dist/controller/learning/change-detector.js';
import { ClosedLoop } from '../../../dist/controller/learning/closed-loop.js';
import { identify } from '../../../dist/controller/learning/identification.js';
import { iterate } from '../../../dist/controller/learning/iteration.js';
import { Probe } from '../../../dist/controller/learning/probe.js';
import { Series } from '../../../dist/controller/learning/series.js';
import { Settling } from '../../../dist/controller/learning/settling.js';
import { linesOf } from '../../../dist/controller/learning/spectrum.js';
import { vet } from '../../../dist/controller/learning/vetting.js';
import { recordedWindows, synthesisedWindows } from '../../../dist/controller/learning/windows.js';
import { Random } from '../../../dist/controller/random.js';
import { load } from '../../support/fleets.js';

function finish(slices) {
  for (;;) {
    const { done, value } = slices.next();
    if (done) return value;
  }
}

// Every stage is tried on x' = a x + b u with the cost 4 x^2 + u^2, which solves by hand.
const scalar = (a, b) => ({ A: [[a]], B: [[b]], C: [[1]] });
const optimum = (a, b) => -(a + Math.sqrt(a * a + 4 * b * b)) / b;
const one = (value) => new Matrix([[value]]);
const leaders = { S: [[0]], D: [[1]] };
const specOf = (keys = {}) =>
  load({
    version: 1,
    rate: 100,
    leaderModel: leaders,
    leaders: { a: { state: [1] } },
    followers: { f: { neighbors: ['a'], model: scalar(-1, 1), cost: { Q: 4 }, ...keys } },
  }).followers[0];

const PERIOD = 0.01;
const HARMONICS = [3, 5, 8, 13, 21, 34, 55, 89];

/** 40 s of that plant under the gain -2 and `excite`, exactly sampled. */
function record(a, b, excite) {
  const [x, u] = [0, 1].map(() => new Float64Array(4000));
  for (let k = 0, state = 0; k < x.length; k++) {
    x[k] = state;
    u[k] = -2 * state + excite(k);
    state += (Math.expm1(a * PERIOD) / a) * (a * state + b * u[k]);
  }
  return { x, u };
}
const tones = (k) =>
  HARMONICS.reduce((sum, h) => sum + Math.sin((2 * Math.PI * h * k) / 4000 + h), 0);

it.each([
  [0.5, 1, true],
  [0.5, 0, false],
])('settling waits for an error to reach its floor (decay %s, floor %s)', (decay, floor, ends) => {
  const settling = new Settling(100, 0);
  for (let k = 0; k < 4000; k++) {
    const transient = 1e4 * Math.exp(-decay * k * PERIOD);
    settling.add(transient + floor);
    if (transient > 10) expect(settling.settled).toBe(false);
  }
  expect(settling.settled).toBe(ends);
});

describe('the probe', () => {
  function played(spec) {
    const probe = new Probe(spec, spec.model, one(-2));
    finish(probe.tune());
    const signal = new Float64Array(1);
    return record(-1, 1, (k) => (probe.play(k * PERIOD, signal), signal[0]));
  }
  const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);

  it('moves the output by the amplitude that was asked for', () => {
    expect(rms(played(specOf({ learning: { amplitude: 0.2 } })).x) / 0.2).toBeCloseTo(1, 1);
  });

  it('is scaled down to leave room under a limit on the input', () => {
    const { x, u } = played(specOf({ learning: { amplitude: 0.2 }, maxInput: 0.5 }));
    expect(rms(u.map((value, k) => value + 2 * x[k]))).toBeCloseTo(0.15, 2);
  });
});

it('a series fills in the ticks between sparse samples', () => {
  const series = new Series({ start: 5, period: PERIOD, ticks: 300 }, 1);
  for (let time = 5.003; time < 8; time += 0.07) series.add(time, [Math.sin(time)]);
  const [values] = finish(series.interpolated());
  for (let k = 10; k < 280; k++) expect(values[k]).toBeCloseTo(Math.sin(5 + k * PERIOD), 4);
});

it("a line of the spectrum has its sinusoid's amplitude and phase", () => {
  const signal = Float64Array.from({ length: 4000 }, (_, k) => 3 * tones(k));
  const [present, absent] = finish(linesOf([signal], [signal], [5, 6]));
  expect(present.Y.get(0, 0)).toBeCloseTo(3 * Math.sin(5), 9);
  expect(present.Y.get(1, 0)).toBeCloseTo(-3 * Math.cos(5), 9);
  expect(absent.Y.norm()).toBeLessThan(1e-9);
});

describe('identification', () => {
  function identified(a, b, model) {
    const { x, u } = record(a, b, tones);
    const random = new Random(1, 'noise');
    const y = x.map((value) => value + 0.01 * random.normal());
    return finish(identify(finish(linesOf([u], [y], HARMONICS)), model, PERIOD, 2));
  }

  it('finds an unstable plant that its model calls stable, from noisy data in closed loop', () => {
    const { plant, modelError } = identified(0.4, 0.8, scalar(-1, 1));
    expect(plant.A[0][0]).toBeCloseTo(0.4, 2);
    expect(plant.B[0][0]).toBeCloseTo(0.8, 2);
    expect(modelError).toBeGreaterThan(0.1);
  });

  it('does not take noise for an error of the model', () => {
    expect(identified(-1, 1, scalar(-1, 1)).modelError).toBe(0);
  });

  it('leaves a mode that the output does not show as the model has it', () => {
    const A = [
      [-1, 0],
      [0, -3],
    ];
    const { plant } = identified(-1.3, 0.8, { A, B: [[1], [2]], C: [[1, 0]] });
    expect(plant.A[0][0]).toBeCloseTo(-1.3, 1);
    expect(plant.A[1][1]).toBeCloseTo(-3, 1);
    expect(plant.B[1][0]).toBeCloseTo(2, 1);
  });
});

describe('the iteration', () => {
  const learnt = (windows, steps = []) =>
    finish(iterate(windows, { Q: one(4), W: one(1) }, one(-2), steps)).get(0, 0);

  it.each([0, 0.6])(
    'ends at the Riccati gain of an identified plant, at a discount of %s',
    (discount) => {
      const windows = synthesisedWindows(one(0.4), one(0.8), discount);
      expect(learnt(windows)).toBeCloseTo(optimum(0.4 - discount / 2, 0.8), 9);
    },
  );

  it.each([0, 0.6])('ends there from the record alone, at a discount of %s', (discount) => {
    const { x, u } = record(0.4, 0.8, tones);
    const span = { period: PERIOD, ticks: 20, discount };
    const windows = finish(recordedWindows({ x: [x], u: [u], forcing: [] }, span));
    expect(learnt(windows)).toBeCloseTo(optimum(0.4 - discount / 2, 0.8), 2);
  });

  it('refuses a record in which the input is only the feedback', () => {
    const x = Float64Array.from({ length: 400 }, (_, k) => Math.exp(-k * PERIOD));
    const trajectory = { x: [x], u: [x.map((value) => -2 * value)], forcing: [] };
    const windows = finish(recordedWindows(trajectory, { period: PERIOD, ticks: 20, discount: 0 }));
    expect(() => learnt(windows)).toThrow(/do not determine the gain/);
  });
});

describe('vetting', () => {
  const plant = scalar(0.4, 0.8);
  const task = { spec: specOf(), leaders, hullStates: [[1]] };
  const gainsOf = (k, model = plant) => ({ K1: [[k]], model });
  const vetted = (learnt, variants = [plant, plant]) =>
    finish(vet(task, { old: gainsOf(-1), learnt }, plant, variants));
  const costOf = (k) => (4 + k * k) / (-2 * (0.4 + 0.8 * k));
  const best = optimum(0.4, 0.8);

  it('passes the optimum, and says what it saves', () => {
    expect(vetted(gainsOf(best)).costRatio).toBeCloseTo(costOf(best) / costOf(-1), 9);
  });

  it.each([
    ['too weak', -0.4, /does not stabilise/],
    ['too strong for the rate', -300, /does not stabilise the plant at 100 ticks/],
    ['far from the best', -8, new RegExp(`costs ${(costOf(-8) / costOf(best)).toFixed(2)} times`)],
  ])('rejects a gain that is %s', (_, k, cause) => {
    expect(() => vetted(gainsOf(k))).toThrow(cause);
  });

  it('rejects a gain that the data leave in doubt', () => {
    expect(() => vetted(gainsOf(best), [scalar(-3, 0.8), scalar(-2, 0.4)])).toThrow(/in doubt/);
  });

  it('has the observer in the loop: a gain that would hold the true state fails on a wrong estimate', () => {
    const wild = scalar(1.5, 0.8);
    const spec = specOf({ observer: { E: 1, R: 1 } });
    const holds = (model) => new ClosedLoop(spec, leaders, gainsOf(-3, model)).stabilises(wild);
    // On the wrong model the loop's determinant is 0.9 F - 6, and F is sqrt(2) - 1.
    expect([holds(wild), holds(scalar(-1, 1))]).toEqual([true, false]);
  });
});

it('a change of the plant is a lasting rise in the residual, not noise or a knock', () => {
  const random = new Random(1, 'noise');
  const detector = new ChangeDetector(1, 100, 1e-8, NaN);
  const run = (seconds, bias) =>
    Array.from({ length: 100 * seconds }, () =>
      detector.add(Float64Array.of(bias + 0.01 * random.normal())),
    ).includes(true);
  run(20, 0);
  detector.acceptLevel();
  expect([run(100, 0), run(1, 0.5), run(20, 0), run(14, 0.02)]).toEqual([
    false,
    false,
    false,
    true,
  ]);
});
