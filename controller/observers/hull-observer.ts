import type { Clock, Rows } from '../../hal/ports.js';
import type { Neighbors } from '../neighbors.js';
import type { FollowerSpec, LeaderModel } from '../spec.js';
import { Flow, SteadyFlow } from '../tick/flow.js';
import { clear, copy, multiply } from '../tick/vectors.js';

/** S and D are taken to be the neighbours' once they differ by less than this share. */
const SNAP = 1e-11;

/** One of (35)-(37): an estimate that is drawn to the weighted mean of the neighbours'. */
class Consensus {
  readonly value: Float64Array;
  readonly mean: Float64Array;
  /** The gap before the last pull, and the size of the mean, as sums of magnitudes. */
  gap = Infinity;
  size = 0;

  constructor(length: number) {
    this.value = new Float64Array(length);
    this.mean = new Float64Array(length);
  }

  /** The exact solution of value' = rate (mean - value) over a span, given their product. */
  pull(exponent: number): void {
    const { value, mean } = this;
    let gap = 0;
    let size = 0;
    for (let i = 0; i < value.length; i++) {
      gap += Math.abs(mean[i] - value[i]);
      size += Math.abs(mean[i]);
    }
    const share = gap <= SNAP * size ? 1 : -Math.expm1(-exponent);
    for (let i = 0; i < value.length; i++) {
      value[i] += share * (mean[i] - value[i]);
      mean[i] = 0;
    }
    this.gap = gap;
    this.size = size;
  }
}

/**
 * The adaptive hull observer, from S = D = 0; or the fixed one (15) if the model is known.
 *
 *     (35) eta' = S eta + beta2 sum a_j (eta_j - eta)     (36) S' = beta1 sum a_j (S_j - S)
 *     (37) D' = beta3 sum a_j (D_j - D)                   (38) target = D eta
 *
 * Each tick predicts, then corrects by the exact solution of the consensus term, which never
 * overshoots whatever the gain, degree and period.
 *
 * A follower on a cycle joins at its neighbours' values, as its zeros would otherwise go round and
 * drag the whole group out of the hull. It takes S and D from upstream alone.
 */
export class HullObserver {
  readonly eta: Float64Array;
  readonly S: Float64Array;
  readonly D: Float64Array;
  readonly target: Float64Array;
  /** How far eta was from the neighbours' mean, this tick. */
  mismatch = 0;
  /** Whether it has caught up with its neighbours since it last had none. */
  agreed = false;
  /** Whether S and D have stopped changing, for practical purposes. */
  modelKnown = false;
  private readonly state: Consensus;
  private readonly dynamics: Consensus;
  private readonly outputs: Consensus;
  private readonly carried: Float64Array;
  private readonly flow: Flow;
  private readonly step: SteadyFlow;
  private readonly gains: FollowerSpec['hullObserver'];
  private time = NaN;
  /** The integral of beta2 x degree since it last had no neighbour: e-foldings of eta's error. */
  private pulled = 0;

  constructor(
    spec: FollowerSpec,
    private readonly neighbors: Neighbors,
    private readonly clock: Clock,
  ) {
    const q = spec.leaderStates;
    const p = spec.model.C.length;
    this.gains = spec.hullObserver;
    this.eta = (this.state = new Consensus(q)).value;
    this.S = (this.dynamics = new Consensus(q * q)).value;
    this.D = (this.outputs = new Consensus(p * q)).value;
    this.target = new Float64Array(p);
    this.carried = new Float64Array(q);
    this.flow = new Flow(q);
    this.step = new SteadyFlow(q);
    this.reset();
  }

  reset(): void {
    const { known } = this.gains;
    for (const estimate of [this.eta, this.S, this.D, this.target]) clear(estimate);
    if (known) {
      this.S.set(known.S.flat());
      this.D.set(known.D.flat());
    }
    this.modelKnown = known !== undefined;
    this.agreed = false;
    this.pulled = 0;
  }

  /** The present estimates of S and D. */
  model(): LeaderModel {
    const q = this.eta.length;
    const rows = (M: Float64Array): Rows =>
      Array.from({ length: M.length / q }, (_, i) => Array.from(M.subarray(i * q, (i + 1) * q)));
    return { S: rows(this.S), D: rows(this.D) };
  }

  update(): void {
    const { now } = this.clock;
    const { step, state, dynamics, outputs, gains } = this;
    const h = now - this.time || 0;
    this.time = now;
    step.apply(this.S, this.eta, h);

    const degree = this.neighbors.liveWeight;
    if (degree === 0) {
      this.agreed = false;
      this.pulled = 0;
    } else {
      this.gather();
      const joining = this.pulled === 0 && this.neighbors.route !== undefined;
      const coupling = joining ? Infinity : degree * h;
      state.pull(gains.beta2 * coupling);
      this.mismatch = state.gap;
      if (!gains.known) {
        dynamics.pull(gains.beta1 * coupling);
        outputs.pull(gains.beta3 * coupling);
        this.modelKnown =
          dynamics.gap <= 1e-4 * dynamics.size && outputs.gap <= 1e-4 * outputs.size;
      }
      this.pulled += gains.beta2 * degree * h;
      this.agreed ||= this.modelKnown && this.pulled > 6;
    }
    multiply(this.target, this.D, this.eta);
  }

  /** Averages the live neighbours' values, each eta carried forward by its message's age. */
  private gather(): void {
    const { all, liveWeight } = this.neighbors;
    const { carried, flow } = this;
    const eta = this.state.mean;
    const S = this.dynamics.mean;
    const D = this.outputs.mean;
    let upstreamWeight = 0;
    for (const { live, upstream, weight } of all) if (live && upstream) upstreamWeight += weight;
    for (let j = 0; j < all.length; j++) {
      if (!all[j].live) continue;
      const { last } = all[j];
      const share = all[j].weight / liveWeight;
      copy(carried, last.eta);
      flow.apply(last.S, carried, this.time - last.time);
      for (let i = 0; i < eta.length; i++) eta[i] += share * carried[i];
      if (this.gains.known || !all[j].upstream) continue;
      const modelShare = all[j].weight / upstreamWeight;
      for (let i = 0; i < S.length; i++) S[i] += modelShare * last.S[i];
      for (let i = 0; i < D.length; i++) D[i] += modelShare * last.D[i];
    }
  }
}
