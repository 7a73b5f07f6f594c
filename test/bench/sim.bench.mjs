// The paper's fleet for 120 s with learning off: the simulator against plain-loop.py, which needs
// NumPy (set PYTHON to choose the interpreter). Neither side's start-up counts.
import { fileURLToPath } from 'node:url';
import { Matrix } from 'ml-matrix';
import { median, output, seconds, subject, unlearning } from './measure.mjs';

export const comparable = true;
const { startingGain } = await subject('controller/design.js');
const { discretise } = await subject('controller/math/discretise.js');
const { sampledObserver } = await subject('controller/observers/gain.js');
const { hullWeights, Simulation } = await subject('index.js');

function describe({ followers, leaders, leaderModel, scenario, expect }) {
  const { beta1, beta2, beta3 } = followers[0].hullObserver;
  const weights = hullWeights(followers);
  const follower = (spec) => ({
    ...spec.model,
    ...discretise(new Matrix(spec.model.A), new Matrix(spec.model.B), 1 / spec.rate),
    L: sampledObserver(spec).L,
    K1: startingGain(spec),
    x: scenario.agents.find(({ id }) => id === spec.id).state,
    neighbors: Object.fromEntries(spec.neighbors.map(({ id, weight }) => [id, weight])),
    hull: Object.fromEntries(weights.get(spec.id)),
  });
  return {
    ...leaderModel,
    rate: scenario.rate,
    duration: scenario.duration,
    after: expect.after,
    betas: [beta1, beta2, beta3],
    leaders: Object.fromEntries(leaders.map(({ id, state }) => [id, state])),
    followers: Object.fromEntries(followers.map((spec) => [spec.id, follower(spec)])),
  };
}

export default function () {
  const fleet = unlearning('paper');
  let result;
  const once = () => seconds(() => (result = new Simulation(fleet).run()));
  const [first, ...runs] = Array.from({ length: 10 }, once);
  const script = fileURLToPath(new URL('plain-loop.py', import.meta.url));
  const python = () =>
    JSON.parse(output(process.env.PYTHON ?? 'python3', [script], JSON.stringify(describe(fleet))));
  const plain = Array.from({ length: 3 }, python);
  const theirs = plain.map((run) => run.seconds);
  const ms = (samples) => samples.map((sample) => 1000 * sample);
  const error = Math.max(...Object.values(result.followers).map(({ maxError }) => maxError));
  return [
    { name: 'the simulator', value: ms(runs), unit: 'ms' },
    { name: 'its first run, before V8 has compiled it', value: 1000 * first, unit: 'ms' },
    { name: 'the NumPy loop', value: ms(theirs), unit: 'ms' },
    { name: 'speed-up', value: runs.map((ours) => median(theirs) / ours), unit: 'times' },
    { name: "the simulator's error", value: error, unit: '', atMost: 1e-3 },
    { name: "the NumPy loop's error", value: plain[0].error, unit: '', atMost: 1e-3 },
  ];
}
