// Seeded random plants that measure fewer outputs than they have states, and whose models are wrong.
import { Random } from '../../dist/controller/random.js';
import { checkFleet, parseFleet, Simulation } from '../../dist/index.js';

const turning = (omega) => [
  [0, omega],
  [-omega, 0],
];
const MOTIONS = [
  turning(0.5),
  turning(0.2),
  turning(0),
  [
    [0, 0.01],
    [0, 0],
  ],
];
const NOISES = [0, 0.003, 0.01];

const load = (file) => parseFleet(JSON.stringify(file), 'random.json');

/** Two to four states and one output. Each entry of the true A, B and C is up to 30% off. */
export function randomFleet(seed) {
  const random = new Random(seed, 'plant');
  const within = (size) => size * (2 * random.uniform() - 1);
  const rows = (r, c) =>
    Array.from({ length: r }, () => Array.from({ length: c }, () => within(1.5)));
  const off = (M) => M.map((row) => row.map((entry) => entry * (1 + within(0.3))));
  for (;;) {
    const n = 2 + Math.floor(3 * random.uniform());
    const A = rows(n, n).map((row, i) => row.map((entry, j) => entry - (i === j ? 1 : 0)));
    const model = { A, B: rows(n, random.uniform() < 0.3 ? 2 : 1), C: rows(1, n) };
    const truth = { A: off(model.A), B: off(model.B), C: off(model.C) };
    const file = {
      version: 1,
      rate: 50,
      leaderModel: { S: MOTIONS[seed % MOTIONS.length], D: [[1, 0]] },
      leaders: { a: { state: [2, 0] }, b: { state: [0, 2] } },
      followers: {
        [`f${seed}`]: {
          neighbors: ['a', 'b'],
          model,
          cost: { Q: 10 },
          sensor: { noise: NOISES[seed % NOISES.length] },
          sim: { model: truth },
        },
      },
      sim: { duration: 300, seed },
      expect: { after: 260 },
    };
    if (checkFleet(load(file)).every(({ severity }) => severity !== 'error')) return file;
  }
}

/** The RMS error at the end, with learning and without. Both runs have the same noise. */
export function withAndWithoutLearning(file) {
  const run = (enabled) => {
    const fleet = load({ ...file, defaults: { learning: { enabled } } });
    return Object.values(new Simulation(fleet).run().followers)[0];
  };
  const [before, after] = [run(false), run(true)];
  // A run that the starting controller cannot hold may overflow, and is no worse for that.
  const held = before.rmsError < 1e3;
  return {
    before: before.rmsError,
    after: after.rmsError,
    learning: after.learning,
    held,
    worse: held && !(after.rmsError <= 1.05 * before.rmsError + 1e-3),
    better: after.rmsError < before.rmsError / 2,
  };
}
