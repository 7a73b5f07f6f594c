import type { Broadcast, RelativeOutput } from '../../hal/ports.js';
import type { Neighbor } from '../neighbors.js';
import type { FollowerSpec } from '../spec.js';
import { Flow } from '../tick/flow.js';
import { INSTANT } from '../tick/stepper.js';
import { addProduct, clear, copy, multiply } from '../tick/vectors.js';
import { MeasuredDrift } from './measured-drift.js';
import { PastBroadcasts } from './past-broadcasts.js';
import type { Fix, StateObserver } from './state-observer.js';

/** Seconds for which a neighbour's motion relative to its hull point is extrapolated. */
const HORIZON = 0.25;

/** Gathers relative outputs of about the same instant into a fix, and corrects the observer. */
export class RelativeFixes {
  /** What the neighbours measured of themselves less what they estimated, averaged over the last fix. */
  readonly inherited: Float64Array;
  private readonly fix: Fix;
  private readonly residuals: Float64Array;
  private readonly peer: Float64Array;
  private readonly moved: Float64Array;
  private readonly slope: Float64Array;
  private readonly flow: Flow;
  private readonly width: number;
  private readonly past = new Map<string, PastBroadcasts>();
  private readonly drifts = new Map<string, MeasuredDrift>();
  private weight = 0;
  private began = NaN;
  private lateness = 0;

  constructor(
    spec: FollowerSpec,
    private readonly observer: StateObserver,
  ) {
    const p = spec.model.C.length;
    this.fix = { time: NaN, output: new Float64Array(p) };
    this.inherited = new Float64Array(p);
    this.residuals = new Float64Array(p);
    this.peer = new Float64Array(p);
    this.moved = new Float64Array(spec.leaderStates);
    this.slope = new Float64Array(spec.leaderStates);
    this.flow = new Flow(spec.leaderStates);
    this.width = 0.5 / Math.min(spec.rate, spec.sensor.rate);
  }

  add(reading: RelativeOutput, { last, weight }: Neighbor): void {
    if (Math.abs(reading.time - this.began) > this.width) this.flush();
    if (this.weight === 0) this.began = reading.time;
    const { output } = this.fix;
    const said = last.time - reading.time > INSTANT ? this.recall(last, reading) : last;
    const ahead = Math.min(reading.time - said.time, HORIZON);
    const drift = this.driftOf(last);
    this.carry(said, reading);
    for (let i = 0; i < output.length; i++) {
      output[i] += weight * (this.peer[i] - reading.values[i]);
      this.residuals[i] += weight * (last.residual[i] + ahead * drift[i]);
    }
    this.lateness += weight * (reading.time - this.began);
    this.weight += weight;
  }

  flush(): void {
    const { fix, weight } = this;
    if (weight === 0) return;
    fix.time = this.began + this.lateness / weight;
    for (let i = 0; i < fix.output.length; i++) {
      fix.output[i] /= weight;
      this.inherited[i] = this.residuals[i] / weight;
    }
    this.observer.correct(fix);
    clear(fix.output);
    clear(this.residuals);
    this.weight = this.lateness = 0;
  }

  private driftOf(last: Broadcast): Float64Array {
    let drift = this.drifts.get(last.id);
    if (!drift) this.drifts.set(last.id, (drift = new MeasuredDrift(last.output.length)));
    drift.hear(last);
    return drift.rate;
  }

  private recall(last: Broadcast, reading: RelativeOutput): Broadcast {
    let past = this.past.get(last.id);
    if (!past) this.past.set(last.id, (past = new PastBroadcasts()));
    return past.nearest(last, reading.time);
  }

  /** y^_j at the reading's time: its hull point moves by the model, the rest in a straight line. */
  private carry(last: Broadcast, reading: RelativeOutput): void {
    const { peer, moved, slope, flow } = this;
    const age = reading.time - last.time;
    copy(peer, last.output);
    if (Math.abs(age) < INSTANT) return;
    const ahead = Math.min(age, HORIZON);
    copy(moved, last.eta);
    flow.apply(last.S, moved, age);
    multiply(slope, last.S, last.eta);
    for (let i = 0; i < moved.length; i++) moved[i] -= last.eta[i] + ahead * slope[i];
    addProduct(peer, last.D, moved);
    for (let i = 0; i < peer.length; i++) peer[i] += ahead * last.outputRate[i];
  }
}
