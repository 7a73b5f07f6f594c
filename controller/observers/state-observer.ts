import type { Clock, LinearModel } from '../../hal/ports.js';
import { flat } from '../math/matrix.js';
import type { FollowerSpec } from '../spec.js';
import { INSTANT, Stepper } from '../tick/stepper.js';
import { addProduct, clear, copy, multiply } from '../tick/vectors.js';
import { sampledObserver } from './gain.js';

/** The follower's output as its neighbours place it: the weighted mean of y^_j - (y_j - y_i). */
export interface Fix {
  time: number;
  readonly output: Float64Array;
}

/** Seconds of inputs that are kept, and so how late a reading can be and still count as of then. */
const MEMORY = 0.5;

/**
 * The relative-output observer (14): xi' = A xi + B u - mu F sum a_j ((y_j - y_i) + y^_i - y^_j).
 *
 * The sum is the in-degree times (y^_i less the fix). The whole in-degree is used even when some
 * neighbours are missing, so (20) still holds. A late fix corrects the estimate of its own instant,
 * and the inputs since then bring that up to date.
 */
export class StateObserver {
  readonly state: Float64Array;
  /** The last fix less the estimated output, after the correction. */
  readonly residual: Float64Array;
  stepper: Stepper;
  private L: Float64Array;
  private readonly period: number;
  /** The estimate at the time of the last fix, or of the oldest input kept. */
  private readonly past: Float64Array;
  private pastTime = NaN;
  private stateTime = NaN;
  private fixTime = -Infinity;
  private readonly innovation: Float64Array;
  private readonly inputs: Float64Array[];
  private readonly inputTimes: Float64Array;
  private newest = 0;

  constructor(
    private readonly spec: FollowerSpec,
    private readonly clock: Clock,
  ) {
    const { A, B, C } = spec.model;
    const kept = spec.robot ? 2 : Math.ceil(MEMORY * spec.rate) + 2;
    const { L, period } = sampledObserver(spec);
    this.L = flat(L);
    this.period = period;
    this.stepper = new Stepper(spec.model, 1 / spec.rate);
    this.state = new Float64Array(A.length);
    this.past = new Float64Array(A.length);
    this.residual = new Float64Array(C.length);
    this.innovation = new Float64Array(C.length);
    this.inputs = Array.from({ length: kept }, () => new Float64Array(B[0].length));
    this.inputTimes = new Float64Array(kept).fill(-Infinity);
  }

  useModel(model: LinearModel): void {
    this.L = flat(sampledObserver(this.spec, model).L);
    this.stepper = new Stepper(model, 1 / this.spec.rate);
  }

  reset(): void {
    clear(this.state);
    clear(this.residual);
    this.inputs.forEach(clear);
    this.accept();
  }

  /** Takes `state`, as its owner has changed it, for the estimate of this instant. */
  accept(): void {
    copy(this.past, this.state);
    this.pastTime = this.stateTime = this.clock.now;
  }

  correct(fix: Fix): void {
    const { past, innovation, residual } = this;
    const { C } = this.stepper.matrices;
    if (Number.isNaN(this.pastTime)) this.accept();
    this.advancePast(Math.min(fix.time, this.clock.now));
    // Fixes that come faster than the gain was designed for share it.
    const share = Math.min(1, Math.abs(fix.time - this.fixTime) / this.period);
    this.fixTime = fix.time;
    multiply(innovation, C, past);
    for (let i = 0; i < innovation.length; i++) {
      innovation[i] = share * (fix.output[i] - innovation[i]);
    }
    addProduct(past, this.L, innovation);
    multiply(residual, C, past);
    for (let i = 0; i < residual.length; i++) residual[i] = fix.output[i] - residual[i];
    copy(this.state, past);
    this.stateTime = this.pastTime;
  }

  /** Brings `state` up to this tick. */
  predict(): void {
    if (Number.isNaN(this.pastTime)) this.accept();
    this.replay(this.state, this.stateTime, this.clock.now);
    this.stateTime = this.clock.now;
  }

  /** Notes the input that holds from this tick on. */
  applied(input: Float64Array): void {
    const { inputTimes } = this;
    const slot = (this.newest + 1) % inputTimes.length;
    this.advancePast(inputTimes[(slot + 1) % inputTimes.length]);
    copy(this.inputs[slot], input);
    inputTimes[slot] = this.clock.now;
    this.newest = slot;
  }

  private advancePast(to: number): void {
    if (!(to > this.pastTime + INSTANT)) return;
    this.replay(this.past, this.pastTime, to);
    this.pastTime = to;
  }

  /** Moves x from one time to another under the inputs that held meanwhile. */
  private replay(x: Float64Array, from: number, to: number): void {
    const { inputTimes, stepper, newest } = this;
    const kept = inputTimes.length;
    let time = from;
    let back = 0;
    while (back < kept - 1 && inputTimes[(newest - back + kept) % kept] > time + INSTANT) back++;
    for (; back >= 0 && time < to - INSTANT; back--) {
      const slot = (newest - back + kept) % kept;
      const until = back === 0 ? to : Math.min(to, inputTimes[(slot + 1) % kept]);
      stepper.apply(x, this.inputs[slot], until - time);
      time = until;
    }
  }
}
