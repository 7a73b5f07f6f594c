// The paper's fleet for 120 s with learning off: the simulator against plain-loop.py, which needs
// NumPy (set PYTHON to choose the interpreter). Neither side's start-up counts.
import { fileURLToPath } from 'node:url';
import { Matrix } from 'ml-matrix';
import { startingGain } from '../../dist/controller/design.js';
import { discretise } from '../../dist/controller/math/discretise.js';
import { sampledObserver } from '../../dist/controller/observers/gain.js';
import { hullWeights, Simulation } from '../../dist/index.js';
import { median, output, seconds, unlearning } from './measure.mjs';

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
  const runs = Array.from({ length: 15 }, once);
  const script = fileURLToPath(new URL('plain-loop.py', import.meta.url));
  const python = () =>
    JSON.parse(output(process.env.PYTHON ?? 'python3', [script], JSON.stringify(describe(fleet))));
  const plain = Array.from({ length: 3 }, python);
  const [ours, theirs] = [median(runs), median(plain.map((run) => run.seconds))];
  const error = Math.max(...Object.values(result.followers).map(({ maxError }) => maxError));
  return [
    { name: 'the simulator', value: 1000 * ours, unit: 'ms' },
    { name: 'its first run, before V8 has compiled it', value: 1000 * runs[0], unit: 'ms' },
    { name: 'the NumPy loop', value: 1000 * theirs, unit: 'ms' },
    { name: 'speed-up', value: theirs / ours, unit: 'times', atLeast: 20 },
    { name: "the simulator's error", value: error, unit: '', atMost: 1e-3 },
    { name: "the NumPy loop's error", value: plain[0].error, unit: '', atMost: 1e-3 },
  ];
}
