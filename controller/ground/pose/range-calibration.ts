import type { Calibration, Estimate } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';
import { clamp } from '../../tick/vectors.js';
import type { PoseFilter } from './filter.js';
import { Kalman } from './kalman.js';
import type { Peers } from './peers.js';
import { AS_BOUGHT, type RangeModel, RangePrior } from './range-prior.js';
import { HEADING, peerBias, RANGE_BIAS, RANGE_SCALE, SCALE, X, Y } from './states.js';

/** A calibration is trusted once no range is in doubt by these metres, and so many seconds have passed since. */
const KNOWN = 0.12;
const PROBATION_SECONDS = 3;
/** The given values are borne out when the doubt is below this, and the filter alone knows each range. */
const BORNE_OUT = 0.1;
/** The bias to a body that is no neighbour is the mean of at most so many readings. */
const COMPARISONS = 30;
/** Biases that are learnt from ranges alone leave an error of this share of their noise, beyond the filter's own account. */
const UNMODELLED = 0.4;

/** The mixture's states: x, y, heading and the speed's scale as in the filter, and then these. */
const [GAIN, COMMON, PEERS] = [4, 5, 6];

/** By how much the ranges to a body have exceeded the distance to where it says it is. */
interface Comparison {
  excess: number;
  variance: number;
  count: number;
}

/**
 * The scale and biases of the ranges, and the pose that follows from them.
 *
 * The filter learns them from the wide prior of radios as bought. That alone would cost a good
 * sensor its accuracy, so a second account has it that the given values hold. Conditioning the
 * filter on them gives that account's estimate, and the Savage-Dickey ratio of densities gives its
 * odds. What is published is the mixture of the two. Once a drive has borne the given values out,
 * the filter keeps to them, or it would take a later push or a leader's error for a bias.
 */
export class RangeCalibration implements RangeModel {
  readonly common = 0;
  readonly offset = 0;
  /** The filter's states are departures from its values. */
  given: RangePrior;
  /** The probability that those values are wrong. */
  doubt = 0;
  /** What had been learnt a few seconds ago, and so before any trouble that has begun since. */
  trusted: Calibration | undefined;
  /** Whether a drive has shown that the given values hold. */
  borneOut = false;
  readonly mixture: Kalman;
  private recent: { time: number; calibration?: Calibration } = { time: -Infinity };
  /** The peer in each of the filter's slots. */
  private readonly ids: string[] = [];
  private readonly stepped = new Set<number>();
  private readonly comparisons = new Map<string, Comparison>();
  private readonly states: number[];

  constructor(
    private readonly spec: VehicleSpec,
    private readonly filter: PoseFilter,
    private readonly peers: Peers,
    slots: number,
  ) {
    const ranging = spec.sensor.kind !== 'relative';
    const biases = Array.from({ length: ranging ? slots : 0 }, (_, slot) => peerBias(slot));
    this.states = [X, Y, HEADING, SCALE, RANGE_SCALE, RANGE_BIAS, ...biases];
    this.mixture = new Kalman(this.states.length);
    this.given = new RangePrior(spec);
  }

  /** Whether the ranges are likely to be other than the fleet file says. */
  get departs(): boolean {
    return this.doubt > 0.5 || this.given.learnt !== undefined;
  }

  /** The root mean square, over its peers, of the metres by which it finds their ranges other than given. */
  get correction(): number {
    const { x } = this.mixture;
    const squares = this.ids.map(
      (_, slot) => (x[GAIN] * this.peers.distanceTo(slot) + x[COMMON] + x[PEERS + slot]) ** 2,
    );
    return Math.sqrt(squares.reduce((sum, square) => sum + square, 0) / squares.length) || 0;
  }

  /** The variance of position that the filter misses, having linearised about poses that later proved wrong. */
  get unmodelled(): number {
    const { kind, rangeNoise } = this.spec.sensor;
    if (kind !== 'range') return 0;
    return (this.given.learnt ? 1 : this.doubt) * (UNMODELLED * rangeNoise) ** 2;
  }

  /** `afresh` opens the question again, though a drive has borne the given values out. */
  restart(given: RangePrior, afresh = true): void {
    const { filter, states } = this;
    this.borneOut &&= !afresh && given.learnt === this.given.learnt;
    this.given = given;
    this.trusted = this.recent.calibration = given.learnt;
    this.comparisons.clear();
    this.stepped.clear();
    for (let i = GAIN; i < states.length; i++)
      filter.reset(states[i], this.wideMean(i), this.wideSigma(i));
    if (this.borneOut) this.keepToGiven();
    this.update();
  }

  /** Gives a slot to a peer. */
  assign(slot: number, peer: string): void {
    if (this.ids[slot] === peer) return;
    this.ids[slot] = peer;
    this.stepped.delete(slot);
    this.filter.reset(peerBias(slot), 0, AS_BOUGHT.peer);
  }

  /** The ranges to the peer in a slot have changed by about so many metres, for good. */
  step(slot: number, metres: number): void {
    const { filter } = this;
    const bias = peerBias(slot);
    if (metres < 0 && !this.stepped.has(slot)) {
      // They were long from the first, so the prior held for a bias that much smaller than the one it was applied to.
      filter.shiftPrior(bias, -metres, AS_BOUGHT.peer ** 2);
    }
    this.stepped.add(slot);
    filter.x[bias] += metres;
    filter.addNoise(bias, (metres / 2) ** 2);
  }

  correct(peer: string, range: number): number {
    const { x } = this.mixture;
    return (
      (this.given.correct(peer, range) - x[COMMON] - this.departure(peer).value) / (1 + x[GAIN])
    );
  }

  own(peer: string, range: number): number {
    const slot = this.ids.indexOf(peer);
    if (slot < 0) return this.departure(peer).sigma ** 2;
    return this.mixture.varianceOf({ states: [GAIN, COMMON, PEERS + slot], slopes: [range, 1, 1] });
  }

  /** Takes a raw range to a body without a slot, whose true `distance` is known with this variance. */
  compare(peer: string, range: number, distance: number, variance: number): void {
    const excess = this.given.correct(peer, range) - (1 + this.mixture.x[GAIN]) * distance;
    const known = this.comparisons.get(peer) ?? {
      excess: this.mixture.x[COMMON],
      variance,
      count: 0,
    };
    if (variance > 2 * known.variance) return;
    // A gross error pulls no harder than a bias of the usual size.
    const limit = 2 * AS_BOUGHT.peer;
    known.count = Math.min(known.count + 1, COMPARISONS);
    known.excess += clamp(excess - known.excess, -limit, limit) / known.count;
    known.variance += (variance - known.variance) / known.count;
    this.comparisons.set(peer, known);
  }

  /** Brings the mixture up to the filter. */
  update(): void {
    const { filter, mixture, states } = this;
    const { n, x, P } = mixture;
    for (let i = 0; i < n; i++) {
      x[i] = filter.x[states[i]];
      for (let j = 0; j < n; j++) P[i * n + j] = filter.covariance(states[i], states[j]);
    }
    if (n === PEERS || this.borneOut) return;
    let odds = this.given.odds;
    for (let i = GAIN; i < n; i++) odds *= this.condition(mixture, i, i);
    const doubt = (this.doubt = 1 / (1 + odds));
    for (let i = 0; i < n; i++) {
      const apart = filter.x[states[i]] - x[i];
      for (let j = 0; j < n; j++) {
        const between = (1 - doubt) * apart * (filter.x[states[j]] - x[j]);
        P[i * n + j] += doubt * (filter.covariance(states[i], states[j]) - P[i * n + j] + between);
      }
    }
    for (let i = 0; i < n; i++) x[i] += doubt * (filter.x[states[i]] - x[i]);
  }

  /** All that is known. A peer's sigma is that of the whole correction, at its present range. */
  report(): Calibration {
    const { mixture, given, ids } = this;
    const estimate = (value: number, i: number): Estimate => ({
      value: value + given.scale * mixture.x[i],
      sigma: Math.sqrt(mixture.variance(i)),
    });
    const peers = [...ids, ...this.comparisons.keys()].map((peer, i): [string, Estimate] => [
      peer,
      {
        value: given.biasOf(peer) + given.scale * this.departure(peer).value,
        sigma: Math.sqrt(this.own(peer, i < ids.length ? this.peers.distanceTo(i) : 1)),
      },
    ]);
    return {
      scale: estimate(given.scale, GAIN),
      bias: estimate(given.bias, COMMON),
      peers: { ...given.learnt?.peers, ...Object.fromEntries(peers) },
    };
  }

  /** Call it while the estimate is undisputed. */
  remember(time: number): void {
    if (time - this.recent.time < PROBATION_SECONDS) return;
    this.trusted = this.recent.calibration ?? this.trusted;
    this.recent = { time };
    const known = (peer: string, slot: number): boolean =>
      this.own(peer, this.peers.distanceTo(slot)) < KNOWN ** 2;
    if (this.departs && this.ids.every(known)) this.recent.calibration = this.report();
    else if (this.showsGiven()) this.keepToGiven();
  }

  /** Whether ranges alone have shown the fleet file's values, to a filter that did not presume them. */
  private showsGiven(): boolean {
    const { filter, ids } = this;
    if (this.borneOut || this.spec.sensor.kind !== 'range' || this.doubt > BORNE_OUT) return false;
    const known = (_: string, slot: number): boolean => {
      const states = [RANGE_SCALE, RANGE_BIAS, peerBias(slot)];
      return (
        filter.varianceOf({ states, slopes: [this.peers.distanceTo(slot), 1, 1] }) < KNOWN ** 2
      );
    };
    return !this.departs && ids.length === this.states.length - PEERS && ids.every(known);
  }

  private keepToGiven(): void {
    const { filter, states } = this;
    for (let i = GAIN; i < states.length; i++) this.condition(filter, states[i], i);
    this.borneOut = true;
    this.doubt = 0;
  }

  /** A peer's own bias, beyond the given one. */
  private departure(peer: string): Estimate {
    const { mixture, doubt } = this;
    const slot = this.ids.indexOf(peer);
    if (slot >= 0) {
      return { value: mixture.x[PEERS + slot], sigma: Math.sqrt(mixture.variance(PEERS + slot)) };
    }
    const prior =
      mixture.variance(COMMON) + doubt * AS_BOUGHT.peer ** 2 + (1 - doubt) * this.given.own(peer);
    const seen = this.comparisons.get(peer);
    if (!seen) return { value: 0, sigma: Math.sqrt(prior) };
    const gain = prior / (prior + seen.variance + this.spec.sensor.rangeNoise ** 2 / seen.count);
    return {
      value: gain * (seen.excess - mixture.x[COMMON]),
      sigma: Math.sqrt((1 - gain) * prior),
    };
  }

  /**
   * Narrows one state's prior to the given value, by the measurement that would have done so.
   * It is the mixture's state `i`, and `state` in the estimate.
   * Returns how much likelier the readings have made that measurement.
   */
  private condition(estimate: Kalman, state: number, i: number): number {
    const mean = this.wideMean(i);
    const wide = this.wideSigma(i) ** 2;
    const narrow = Math.min(this.narrowVariance(i), 0.9 * wide);
    const noise = (narrow * wide) / (wide - narrow);
    const value = (-mean * noise) / wide;
    const [before, after] = [wide + noise, estimate.variance(state) + noise];
    const exponent = (value - mean) ** 2 / before - (value - estimate.x[state]) ** 2 / after;
    estimate.measure(state, value, noise);
    return Math.sqrt(before / after) * Math.exp(exponent / 2);
  }

  /** With bearings it starts from no bias: a wrong one could put the robot on top of a near peer. */
  private wideMean(i: number): number {
    return i === COMMON && this.spec.sensor.kind === 'range' ? this.given.usualBias : 0;
  }

  private wideSigma(i: number): number {
    if (this.mixture.n === PEERS) return 0;
    return i === GAIN ? AS_BOUGHT.scale : i === COMMON ? AS_BOUGHT.bias : AS_BOUGHT.peer;
  }

  private narrowVariance(i: number): number {
    const { given } = this;
    if (i === GAIN) return given.scaleSigma(this.peers.persistentShare) ** 2;
    return i === COMMON ? given.statedSigma ** 2 : given.own(this.ids[i - PEERS] ?? '');
  }
}
