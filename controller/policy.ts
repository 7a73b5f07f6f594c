import { Matrix } from 'ml-matrix';
import type { Clock, LearntGains, LinearModel, Rows } from '../hal/ports.js';
import {
  feedforward,
  startingGain,
  steadyState,
  steadyStateUnder,
  type SteadyState,
} from './design.js';
import { NumericalError } from './math/error.js';
import { flat, matrix } from './math/matrix.js';
import type { HullObserver } from './observers/hull-observer.js';
import type { FollowerSpec } from './spec.js';
import { SteadyFlow } from './tick/flow.js';
import { addProduct, copy, multiply, subtract } from './tick/vectors.js';

export interface Gains {
  readonly K1: Rows;
  readonly K2: Rows;
}

/** The least seconds between solutions of (6) while the estimates of S and D are moving. */
const REFRESH = 0.1;
/** A change of those that is below this size can wait for so many seconds. */
const SLIGHT = { change: 1e-4, wait: 2 };
/** The time constant with which the step that a change of gain would cause is let in. */
const EASING = 0.5;

/**
 * (13) with (28): u = K1 xi + K2 eta = K1 (xi - Pi eta) + Gamma eta.
 *
 * Pi and Gamma come from the follower's own estimates of S and D. The input holds for a tick, so
 * the feedforward is taken from the middle of it.
 */
export class Policy {
  /** xi - Pi eta, and Gamma eta, as of the last `compute`. */
  readonly deviation: Float64Array;
  readonly feedforward: Float64Array;
  current: LearntGains;
  private K1: Float64Array;
  private steady: SteadyState;
  private Pi: Float64Array;
  private Gamma: Float64Array;
  /** The S and D that `steady` was solved for, and when. */
  private readonly S: Float64Array;
  private readonly D: Float64Array;
  private solvedAt = -Infinity;
  private readonly midTick: Float64Array;
  private readonly flow: SteadyFlow;
  private readonly ease: Float64Array;
  private readonly fade: number;
  private next: LearntGains | undefined;

  constructor(
    private readonly spec: FollowerSpec,
    private readonly hull: HullObserver,
    private readonly clock: Clock,
    stored: LearntGains | undefined,
  ) {
    const [n, m, q] = [spec.model.A.length, spec.model.B[0].length, spec.leaderStates];
    this.current = stored ?? { K1: startingGain(spec).to2DArray() };
    this.K1 = Float64Array.from(this.current.K1.flat());
    this.steady = { Pi: Matrix.zeros(n, q), Gamma: Matrix.zeros(m, q) };
    this.Pi = new Float64Array(n * q);
    this.Gamma = new Float64Array(m * q);
    this.S = new Float64Array(hull.S.length);
    this.D = new Float64Array(hull.D.length);
    this.deviation = new Float64Array(n);
    this.feedforward = new Float64Array(m);
    this.midTick = new Float64Array(q);
    this.flow = new SteadyFlow(q);
    this.ease = new Float64Array(m);
    this.fade = Math.exp(-1 / (EASING * spec.rate));
  }

  get model(): LinearModel {
    return this.current.model ?? this.spec.model;
  }

  gains(): Gains {
    const { K1 } = this.current;
    return { K1, K2: feedforward(matrix(K1), this.steady).to2DArray() };
  }

  /** Takes effect at the next `compute`, with no step in the input. */
  adopt(gains: LearntGains): void {
    this.next = gains;
  }

  reset(): void {
    this.ease.fill(0);
  }

  compute(state: Float64Array, input: Float64Array): void {
    const { ease } = this;
    if (this.clock.now - this.solvedAt >= REFRESH && this.outdated()) this.solve();
    this.evaluate(state, input);
    if (this.next) this.changeOver(this.next, state, input);
    for (let i = 0; i < input.length; i++) {
      input[i] += ease[i];
      ease[i] = Math.abs(ease[i]) < 1e-15 ? 0 : ease[i] * this.fade;
    }
  }

  private evaluate(state: Float64Array, input: Float64Array): void {
    const { hull, deviation, midTick } = this;
    multiply(deviation, this.Pi, hull.eta);
    subtract(deviation, state, deviation);
    copy(midTick, hull.eta);
    this.flow.apply(hull.S, midTick, 0.5 / this.spec.rate);
    multiply(this.feedforward, this.Gamma, midTick);
    copy(input, this.feedforward);
    addProduct(input, this.K1, deviation);
  }

  private changeOver(gains: LearntGains, state: Float64Array, input: Float64Array): void {
    const before = input.slice();
    this.next = undefined;
    this.current = gains;
    this.K1 = Float64Array.from(gains.K1.flat());
    this.solve();
    this.evaluate(state, input);
    for (let i = 0; i < input.length; i++) this.ease[i] += before[i] - input[i];
  }

  private outdated(): boolean {
    const { S, D, modelKnown } = this.hull;
    // A robot stands still until then, and a large fleet is spared the passing solutions.
    if (this.spec.robot && !modelKnown) return false;
    let change = 0;
    for (let i = 0; i < S.length; i++) change += Math.abs(S[i] - this.S[i]);
    for (let i = 0; i < D.length; i++) change += Math.abs(D[i] - this.D[i]);
    return change > (this.clock.now - this.solvedAt < SLIGHT.wait ? SLIGHT.change : 1e-13);
  }

  private solve(): void {
    const { K1, K2 } = this.current;
    const leaders = this.hull.model();
    this.solvedAt = this.clock.now;
    copy(this.S, this.hull.S);
    copy(this.D, this.hull.D);
    try {
      this.steady = K2
        ? steadyStateUnder(this.model, leaders.S, matrix(K1), matrix(K2))
        : steadyState(this.spec, this.model, leaders);
    } catch (error) {
      // On its way to the leaders' S, the estimate may pass one for which there is no solution.
      if (error instanceof NumericalError) return;
      throw error;
    }
    this.Pi = flat(this.steady.Pi);
    this.Gamma = flat(this.steady.Gamma);
  }
}
