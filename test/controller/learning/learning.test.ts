import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { relativeError, seeds, simulate, statusOf, variant, worst } from '../../support/fleets.js';

const scipy = JSON.parse(
  readFileSync(new URL('../../data/paper.expected.json', import.meta.url), 'utf8'),
);
const noisy = (file) => (file.defaults.sensor = { noise: 0.01 });

describe("on the paper's fleet", () => {
  it.each([
    ['exact', 'identify', 0.01],
    ['discounted', 'identify', 0.02],
    ['exact', 'paper', 0.01],
    ['discounted', 'paper', 0.01],
  ])("finds SciPy's gains under the %s policy by the method `%s`", (policy, method, tolerance) => {
    const file = variant('paper', (file) => (file.defaults.policy = policy));
    file.defaults.learning.method = method;
    const run = simulate(file, { duration: 70 });
    for (const [id, { K1, K2, learning }] of Object.entries(run.followers)) {
      expect(learning.status).toBe('adopted');
      expect(relativeError(K1, scipy[policy][id].K1)).toBeLessThan(tolerance);
      expect(relativeError(K2, scipy[policy][id].K2)).toBeLessThan(tolerance);
    }
  });

  it("finds them from readings that are older than its neighbours' broadcasts", () => {
    const late = (file) => (file.defaults.sim = { sensor: { latency: 0.2 } });
    const run = simulate(variant('paper', late), { duration: 80 });
    for (const [id, { K1 }] of Object.entries(run.followers)) {
      expect(relativeError(K1, scipy.exact[id].K1)).toBeLessThan(0.01);
    }
  });

  it('costs at most 1.02 times the optimum with 1 cm of noise, on each of 20 seeds', () => {
    for (const seed of seeds(20)) {
      for (const { optimum } of simulate(variant('paper', noisy), { seed, duration: 70 }).all) {
        expect(optimum.costRatio).toBeLessThan(1.02);
      }
    }
  });

  it('waits, explores within bounds, and adopts with no step in the input', () => {
    const history = [];
    simulate(variant('paper'), {
      duration: 70,
      each(simulation) {
        const { learning, command, error } = statusOf(simulation, 'f3');
        history.push({ status: learning.status, u: command[0], error });
      },
    });
    expect([...new Set(history.map(({ status }) => status))]).toEqual([
      'waiting',
      'exploring',
      'adopted',
    ]);
    const exploring = history.filter(({ status }) => status === 'exploring');
    expect(exploring[0].error).toBeLessThan(0.01);
    expect(Math.max(...exploring.map(({ error }) => error))).toBeLessThan(0.6);
    // A step would show in the second difference, which smooth motion keeps near u'' dt^2.
    const at = history.findIndex(({ status }) => status === 'adopted');
    for (let k = at - 2; k < at + 5; k++) {
      expect(Math.abs(history[k + 1].u - 2 * history[k].u + history[k - 1].u)).toBeLessThan(0.02);
    }
  });

  it('keeps the starting gain, and says why, when the probe is lost in the noise', () => {
    const file = variant('paper', (file) => [
      noisy(file),
      (file.defaults.learning.amplitude = 1e-5),
    ]);
    for (const [id, { K1, learning }] of Object.entries(simulate(file).followers)) {
      expect(learning.status).toBe('rejected');
      expect(learning.reason).toContain('too little excitation');
      expect(K1).toEqual(file.followers[id].learning.initialGain);
    }
  });

  it('resumes with its saved gain after a crash, and does not probe again', () => {
    const crash = { at: 80, for: 0.2, agent: 'f2', fault: 'crash' };
    const run = simulate(variant('paper', (file) => (file.sim.events = [crash])));
    expect(run.followers.f2.learning).toMatchObject({
      status: 'adopted',
      reason: 'saved by an earlier run',
    });
    expect(relativeError(run.followers.f2.K1, scipy.exact.f2.K1)).toBeLessThan(0.01);
    expect(worst(run, 'maxError')).toBeLessThan(1e-3);
  });
});

describe('with a wrong model', () => {
  // The plant is x' = a x + b u, whose optimum is -(a + sqrt(a^2 + b^2 Q / W)) / b in closed form.
  const [a, b, Q] = [0.4, 0.8, 4];
  const costOf = (k) => (Q + k * k) / (-2 * (a + b * k));
  const best = -(a + Math.sqrt(a * a + b * b * Q)) / b;
  const fleet = (S, follower = {}) => ({
    version: 1,
    name: 'wrong',
    leaderModel: { S, D: [[1, 0]] },
    leaders: { a: { state: [1, 0] }, b: { state: [0, 1] } },
    followers: {
      f: {
        neighbors: ['a', 'b'],
        model: { A: [[-1]], B: [[1]], C: [[1]] },
        sensor: { noise: 0.01 },
        cost: { Q },
        sim: { model: { A: [[a]], B: [[b]] } },
        ...follower,
      },
    },
    sim: { duration: 120 },
    expect: { after: 110 },
  });
  const resting = [
    [0, 0],
    [0, 0],
  ];

  it.each([
    [
      'moving',
      [
        [0, 1],
        [-1, 0],
      ],
    ],
    ['at rest', resting],
  ])("finds the true plant's optimum with the leaders %s", (_, S) => {
    const before = simulate(fleet(S, { learning: { enabled: false } })).followers.f;
    expect(costOf(before.K1[0][0]) / costOf(best)).toBeGreaterThan(1.3);
    for (const seed of seeds(5)) {
      const after = simulate(fleet(S), { seed }).followers.f;
      expect(costOf(after.K1[0][0]) / costOf(best)).toBeLessThan(1.05);
      expect(after.maxError).toBeLessThan(before.maxError / 10);
    }
  });

  /** Ports whose base does something else with each command. */
  const tampered = (change) => (spec, ports) => {
    const send = ({ time, values }) =>
      ports.base.send({ time, values: values.map((u) => change(u, time)) });
    return spec.id === 'f' ? { ...ports, base: { send } } : ports;
  };

  it('rejects data that no plant of its order explains', () => {
    const late = Array(60).fill(0);
    const file = fleet(resting, { sim: {}, learning: { initialGain: [[-0.2]] } });
    const { K1, learning } = simulate(file, {
      wrapPorts: tampered((u) => (late.push(u), 2 * late.shift() - u)),
    }).followers.f;
    expect(learning.status).toBe('rejected');
    expect(learning.reason).toMatch(/bad fit|too little excitation/);
    expect(K1).toEqual([[-0.2]]);
  });

  it('goes back to the old gain if the new one does worse in use', () => {
    const file = fleet(resting, { sim: {}, learning: { initialGain: [[-0.1]] } });
    const adopted = simulate(file).events.find(({ message }) => message.startsWith('adopted')).time;
    const { K1, learning, maxError } = simulate(file, {
      wrapPorts: tampered((u, time) => (time > adopted ? 1 - 2 * u : u)),
    }).followers.f;
    expect(learning.reason).toContain('did worse in use');
    expect(K1).toEqual([[-0.1]]);
    expect(maxError).toBeLessThan(2);
  });
});

it.each([0.8, 1.2])("learns a robot's true lag of %s s, on 20 seeds", (lag) => {
  // For p'' = (u - p') / lag under u = -k p - d p', the Lyapunov equation solves by hand.
  const costOf = (k, d) => {
    const p12 = ((9 + k * k) * lag) / (2 * k);
    const p22 = ((d * d + 2 * p12) * lag) / (2 * (1 + d));
    return p22 + (p12 * (1 + d) + p22 * k) / lag - k * d;
  };
  const best = costOf(3, Math.sqrt(1 + 6 * lag) - 1);
  const file = variant('slow-motors', (file) => (file.followers.f1.sim.robot.lag = lag));
  expect(costOf(3, Math.sqrt(1.9) - 1) / best).toBeGreaterThan(1.15);
  for (const seed of seeds(20)) {
    file.followers.f1.robot.drive = seed % 2 ? 'omni' : 'differential';
    const run = simulate(file, { seed });
    const [[k, , d]] = run.followers.f1.K1;
    expect(costOf(-k, -d) / best).toBeLessThan(1.05);
    expect(run.passed).toBe(true);
  }
});
