/** Robust least squares for a whole path, and for the parameters that it shows. */
import type { Estimate } from '../../../hal/ports.js';
import { NormalEquations, Row } from './equations.js';
import { compareMoves, compareSights, displacement, YAW } from './model.js';
import type { Problem, State } from './model.js';

/** The degrees of freedom of Student's t, for readings and for slip. */
const TAILS = { sight: 5, move: 30 };
/** No reading costs more than one so many standard deviations out. */
const GROSS = 10;
/** The most by which an iteration changes an angle and a position; and by which one that ends them does. */
const STEP = { angle: 0.6, position: 1.5, settled: 2e-3 };
const ITERATIONS = { growing: 3, final: 25 };
/** A path grows by so many moves at a time, few enough for dead reckoning to stay near it. */
const GROWTH = 50;

/** A linear function of the parameters, as the slope by each. */
export type Slopes = readonly (readonly [parameter: number, slope: number])[];

export class Adjustment {
  /** Twice the negative logarithm of the likelihood at the best state, with the prior's. */
  cost = 0;
  private equations!: NormalEquations;

  /** It starts from a copy of `state`, whose path may cover only the first moves. */
  constructor(
    readonly problem: Problem,
    readonly state: State,
  ) {
    this.state = { path: [...state.path], parameters: [...state.parameters] };
    // From afar, every residual is large, and none should count as an outlier yet.
    for (const widen of [100, 10]) this.improve(widen);
    while (this.state.path.length < 3 * (problem.moves.length + 1)) {
      this.settle(ITERATIONS.growing);
      this.grow();
      this.improve(10);
    }
    this.settle(ITERATIONS.final);
  }

  /** The cost with Occam's factor, by which accounts that leave more or less open can be compared. */
  get evidence(): number {
    const prior = this.problem.sigma.reduce((sum, sigma) => sum + 2 * Math.log(sigma), 0);
    return this.cost + prior + this.equations.logDeterminant(this.state.path.length);
  }

  /** The same for accounts that differ in their slip. */
  get pathEvidence(): number {
    const { moves, noise } = this.problem;
    return this.cost + this.equations.logDeterminant(0) + 6 * moves.length * Math.log(noise.slip);
  }

  parameter(index: number): Estimate {
    return this.estimate(this.state.parameters[index], [[index, 1]]);
  }

  estimate(value: number, slopes: Slopes): Estimate {
    const row = new Row();
    for (const [index, slope] of slopes) row.put(this.state.path.length + index, slope);
    return { value, sigma: Math.sqrt(this.equations.variance(row)) };
  }

  /** x, y and heading at the end. */
  get pose(): Estimate[] {
    const { path } = this.state;
    return [-3, -2, -1].map((k) => ({
      value: path[path.length + k],
      sigma: Math.sqrt(this.equations.variance(new Row().put(path.length + k, 1))),
    }));
  }

  private settle(iterations: number): void {
    for (let i = 0; i < iterations; i++) if (this.improve(1) < STEP.settled) return;
  }

  private grow(): void {
    const { path, parameters } = this.state;
    const done = path.length / 3 - 1;
    for (const move of this.problem.moves.slice(done, done + GROWTH)) {
      const { forward, left, turn } = displacement(this.problem, parameters, move);
      const [x, y, heading] = path.slice(-3);
      const [cos, sin] = [Math.cos(heading + turn / 2), Math.sin(heading + turn / 2)];
      path.push(x + cos * forward - sin * left, y + sin * forward + cos * left, heading + turn);
    }
  }

  /** One step of Gauss-Newton, with the readings' tails lightened by a factor. Returns the largest change. */
  private improve(widen: number): number {
    const { problem, state } = this;
    const { path, parameters } = state;
    const equations = (this.equations = new NormalEquations(path.length / 3, parameters.length));
    let cost = 0;
    const weigh = (row: Row, residual: number, sigma: number, tails: number, share = 1): void => {
      const square = (residual / sigma) ** 2;
      cost += share * (tails + 1) * Math.log1p(Math.min(square, GROSS ** 2) / tails);
      equations.add(row, residual, (share * tails) / (tails + square) / sigma ** 2);
    };
    compareMoves(problem, state, (row, residual, sigma) =>
      weigh(row, residual, sigma, TAILS.move * widen),
    );
    compareSights(problem, state, (row, residual, kind) =>
      weigh(row, residual, problem.noise[kind], TAILS.sight * widen, 1 / problem.persistence[kind]),
    );
    const row = new Row();
    parameters.forEach((value, k) => {
      const [residual, weight] = [problem.mean[k] - value, problem.sigma[k] ** -2];
      cost += weight * residual ** 2;
      equations.add(row.clear().put(path.length + k, 1), residual, weight);
    });
    // The pose has no prior. It is only damped, as the readings may leave it open.
    for (let k = 0; k < 3; k++) equations.add(row.clear().put(k, 1), 0, 0.04);
    this.cost = cost;

    const step = equations.solve();
    let [excess, largest] = [1, 0];
    step.forEach((change, k) => {
      const angle = k < path.length ? k % 3 === 2 : k === path.length + YAW;
      excess = Math.max(excess, Math.abs(change) / (angle ? STEP.angle : STEP.position));
      largest = Math.max(largest, Math.abs(change));
    });
    if (!Number.isFinite(largest)) return 0;
    path.forEach((_, k) => (path[k] += step[k] / excess));
    parameters.forEach((_, k) => (parameters[k] += step[path.length + k] / excess));
    return largest;
  }
}
