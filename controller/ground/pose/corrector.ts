import type { SensorSpec } from '../../spec.js';
import type { StampedPose } from './dead-reckoning.js';
import { DriftMonitor } from './drift-monitor.js';
import type { PoseFilter } from './filter.js';
import {
  type Measurement,
  measureAxis,
  measureBearing,
  measureRange,
  type Viewpoint,
  viewpoint,
} from './measurements.js';
import { type Observation, PEER_ERROR_READINGS } from './observation.js';
import { MAX_DETOUR } from './obstruction.js';
import type { Peers } from './peers.js';
import type { RangeCalibration } from './range-calibration.js';
import { peerError, RANGE_BOW, X, Y, YAW } from './states.js';

/** Standard deviations beyond which a reading pulls no harder (Huber), and is rejected. */
const HUBER = 1.345;
const GATE = 5;
/** The readings after which an obstruction may count as part of a bias. */
const STAYING = 200;
/** A persistent error may step by so many of its variances with nothing in the way. */
const WANDER = 3;
/** Standard deviations of a camera's calibration. One that reports depth for range has a bow of -1. */
const PRIOR = { bow: 0.5, yaw: 0.02 };
/** The share of a repeated surprise that is put down to a step in the range's persistent error. */
const STEP_SHARE = 0.3;

/** Corrects the filter by observations, each weighed by how plausible it is. */
export class Corrector {
  /** The variance that the peers' own errors pass on, which no number of readings removes. */
  inherited = 0;
  readonly monitor: DriftMonitor;
  private inheritedWeight = 0;
  private inheritedSum = 0;

  /** A bit for each slot whose last range was surprisingly long, and surprisingly short. */
  private long = 0;
  private short = 0;

  constructor(
    private readonly filter: PoseFilter,
    private readonly sensor: SensorSpec,
    private readonly peers: Peers,
    private readonly calibration: RangeCalibration,
  ) {
    this.monitor = new DriftMonitor(filter);
  }

  /** Forgets the past, for a new estimate whose peers have the given variance. */
  restart(inherited: number): void {
    const { filter, sensor } = this;
    this.inherited = inherited;
    this.inheritedWeight = this.inheritedSum = 0;
    this.monitor.clear();
    for (let slot = 0; peerError(slot) < filter.n; slot++) filter.reset(peerError(slot), 0, 0);
    const camera = sensor.kind === 'range-bearing';
    filter.reset(RANGE_BOW, 0, camera ? PRIOR.bow : 0);
    filter.reset(YAW, 0, camera ? PRIOR.yaw : 0);
  }

  /** False if the observation is too far from what the filter expects. */
  apply(seen: Observation, now: StampedPose): boolean {
    const accepted = Number.isNaN(seen.range)
      ? this.offset(seen, viewpoint(seen.from, now, [0, 0, 0]))
      : this.sighting(seen, viewpoint(seen.from, now, this.sensor.mount));
    if (accepted) {
      const { white, persistent } = seen.noise;
      const weight = 1 / (white + persistent + PEER_ERROR_READINGS * seen.peerVariance);
      this.inheritedWeight = 0.95 * this.inheritedWeight + weight;
      this.inheritedSum = 0.95 * this.inheritedSum + weight * Math.sqrt(seen.peerVariance);
      this.inherited = (this.inheritedSum / this.inheritedWeight) ** 2;
      this.monitor.widen(now.time);
    }
    return accepted;
  }

  private sighting(seen: Observation, view: Viewpoint): boolean {
    const { filter } = this;
    const error = peerError(seen.slot);
    const keep = filter.variance(error) > 0 ? seen.noise.kept : 0;
    filter.decay(error, keep, (1 - keep * keep) * seen.noise.persistent);

    const angular = !Number.isNaN(seen.bearing) && !filter.headingless;
    if (angular && !this.plausible(measureBearing(filter, seen, view))) return false;
    const range = measureRange(
      filter,
      seen,
      view,
      this.calibration.given.correct(seen.peer, seen.range),
    );
    // A filter that expects little of a range would take a gross error for a bias.
    const unchecked = !seen.noise.repeated && filter.varianceOf(range.row) > 9 * range.noise;
    const path = this.peers.pathTo(seen.slot);
    if (!unchecked) path.setAside = this.obstructed(seen, range);
    if (!unchecked && !path.setAside) {
      this.allowStep(seen, range);
      if (path.state === 'short' || !this.plausible(range)) return false;
      this.absorb(range);
    }
    if (angular) this.absorb(measureBearing(filter, seen, view));
    return true;
  }

  /** Whether the range is off because something has come into the way, or left it. Only other peers can show that. */
  private obstructed({ slot, noise, from }: Observation, range: Measurement): boolean {
    const { filter, peers } = this;
    const { innovation } = range;
    const path = peers.pathTo(slot);
    const variance = filter.varianceOf(range.row) + range.noise + WANDER * noise.persistent;
    if (peers.vouchedFor(slot)) path.update(innovation, variance);
    else path.reset();
    if (path.state === 'clear' || Math.abs(innovation) > MAX_DETOUR) return false;
    if (path.state === 'short' && !peers.offAlone(slot)) return false;
    // Its bias was learnt with something in the way that has gone; or something has come to stay.
    const gone = path.state === 'short' && path.lasting && !this.calibration.borneOut;
    const stays = path.run > STAYING && !peers.canSpare(slot);
    if (gone || stays) {
      this.calibration.step(slot, path.excess);
      path.reset();
      path.steppedAt = from.time;
    }
    return true;
  }

  /** Two ranges running that surprise the same way show a change of echoes, more than a move. */
  private allowStep(seen: Observation, { row, innovation, noise }: Measurement): void {
    const { filter } = this;
    const square = innovation * innovation;
    const surprising = square > HUBER * HUBER * noise;
    const excess = surprising ? square - HUBER * HUBER * (filter.varianceOf(row) + noise) : 0;
    const bit = 1 << seen.slot;
    const repeated = (innovation > 0 ? this.long : this.short) & bit;
    this.long = excess > 0 && innovation > 0 ? this.long | bit : this.long & ~bit;
    this.short = excess > 0 && innovation < 0 ? this.short | bit : this.short & ~bit;
    if (excess <= 0 || !repeated) return;
    filter.addNoise(peerError(seen.slot), STEP_SHARE * Math.min(excess, 4 * seen.noise.persistent));
  }

  private offset(seen: Observation, view: Viewpoint): boolean {
    const { filter } = this;
    const noise = seen.noise.white + PEER_ERROR_READINGS * seen.peerVariance;
    const alongX = measureAxis(filter, seen, view, X, noise);
    if (!this.plausible(alongX) || !this.plausible(measureAxis(filter, seen, view, Y, noise)))
      return false;
    this.absorb(alongX);
    this.absorb(measureAxis(filter, seen, view, Y, noise));
    return true;
  }

  private plausible({ row, innovation, noise }: Measurement): boolean {
    const square = innovation * innovation;
    // Most readings pass on their own noise, without the cost of finding the filter's.
    return (
      square <= GATE ** 2 * noise || square <= GATE ** 2 * (this.filter.varianceOf(row) + noise)
    );
  }

  /** Updates with heavy tails: a surprising reading pulls no harder for being farther. */
  private absorb({ row, innovation, noise }: Measurement): void {
    const expected = this.filter.varianceOf(row) + noise;
    const excess = Math.abs(innovation) / Math.sqrt(expected) / HUBER;
    const variance = excess > 1 ? expected * excess : expected;
    this.filter.update(row, innovation, variance);
    this.monitor.add(row, innovation, variance);
  }
}
