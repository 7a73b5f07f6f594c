import type { VehicleSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import type { Corrector } from './corrector.js';
import type { StampedPose } from './dead-reckoning.js';
import type { EgoMotion } from './ego-motion.js';
import type { PoseFilter } from './filter.js';
import type { Fix, Pose } from './fix.js';
import { locate, type Location } from './locator.js';
import type { Observation } from './observation.js';
import type { Peers, Tally } from './peers.js';
import type { RangeCalibration } from './range-calibration.js';
import { type RangeModel, RangePrior } from './range-prior.js';
import { HEADING, peerBias, RANGE_BIAS, RANGE_SCALE, X, Y } from './states.js';
import { SightingWindow } from './window.js';

/** Seconds of contradiction after which an estimate is given up, though no better one is known. */
const DOUBT_SECONDS = 3;
/** Seconds between two searches for the pose. */
const SEARCH_SECONDS = 0.19;
/** Seconds of sightings that bear out a `start`, where they are too few to fix a pose by themselves. */
const VERIFYING_SECONDS = 0.5;

export interface EstimatorParts {
  readonly filter: PoseFilter;
  readonly motion: EgoMotion;
  readonly peers: Peers;
  readonly ranges: RangeCalibration;
  readonly corrector: Corrector;
}

/** A location, with the account of the ranges that it rests on, and the values given to that. */
interface Found extends Location {
  readonly given: RangePrior;
  readonly model: RangeModel;
}

/** Decides whether the filter's estimate stands, and gives it a new one when it does not. */
export class Relocaliser {
  /**
   * `hinted` has a pose that no sighting has borne out yet. `lost` has had one, and keeps filtering
   * from it as its best guess.
   */
  state: 'unknown' | 'hinted' | 'tracking' | 'lost' = 'unknown';
  /** How many times sightings have overturned the estimate. */
  resets = 0;
  /** The best fit so far, while the state is `unknown`. */
  guess: Pose | undefined;
  /** Whether some peer contradicts the estimate. */
  disputed = false;
  private doubtedSince = Infinity;
  private firstSeenAt = Infinity;
  private searchedAt = -Infinity;
  private readonly window: SightingWindow;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly parts: EstimatorParts,
  ) {
    this.window = new SightingWindow(spec.sensor, spec.robot);
  }

  /** Whether it has an estimate that most peers do not contradict. */
  get standing(): boolean {
    return (this.state === 'tracking' || this.state === 'hinted') && this.doubtedSince === Infinity;
  }

  enter(state: Relocaliser['state']): void {
    this.state = state;
    this.firstSeenAt = Infinity;
    this.parts.peers.clearRejections();
    this.settle();
  }

  /** Takes each observation, after the filter has. `usual` is false if the filter did not use all of it. */
  review(seen: Observation, usual: boolean, now: StampedPose): void {
    if (usual && this.state === 'tracking' && !this.disputed) return;
    const { time } = now;
    const tally = this.parts.peers.tally();
    const { inView, dissenting } = tally;
    if (this.state === 'hinted') {
      this.firstSeenAt = Math.min(this.firstSeenAt, time);
      const due = dissenting === 0 && time - this.firstSeenAt >= VERIFYING_SECONDS;
      if (due && !this.strained(seen)) this.state = 'tracking';
    }
    if (this.state === 'tracking') {
      // A range that stays long may rather show that what was learnt is wrong, unless a drive has borne that out.
      const { departs, trusted } = this.parts.ranges;
      const mislearnt = tally.newlyBlocked && departs && !trusted;
      if (dissenting === 0 && !mislearnt && !tally.allLonger) return this.settle();
      this.disputed = true;
    }
    const doubted = dissenting > 0 && 2 * dissenting >= inView;
    this.doubtedSince = doubted ? Math.min(this.doubtedSince, time) : Infinity;
    this.window.add(seen);
    if (time - this.searchedAt >= SEARCH_SECONDS) this.search(seen, tally, now);
    if (time - this.doubtedSince > DOUBT_SECONDS) this.abandon(seen);
  }

  /** A wrong `start` fits one peer too, if its range is taken for biased. With bearings, a second peer will tell. */
  private strained({ bearing }: Observation): boolean {
    const { ranges } = this.parts;
    return !Number.isNaN(bearing) && this.spec.neighbors.length > 1 && ranges.doubt > 0.5;
  }

  private search(seen: Observation, tally: Tally, now: StampedPose): void {
    const { state } = this;
    this.searchedAt = now.time;
    const found = this.bestFit(seen, now);
    const { fix, certain } = found;
    // A fix that leaves out a peer is no answer to that peer's dissent.
    // Nor does one that a clear path contradicts show that long ranges come of a move.
    const answers =
      fix.peers > tally.inView - tally.dissenting - tally.blocked &&
      (tally.dissenting > 0 || fix.dissenters === 0);
    const mislearnt = answers && this.parts.ranges.departs && found.model === found.given;
    // Some pose or other explains a long range, but something in the way is likelier.
    const onlyBlocked = state === 'tracking' && tally.dissenting === 0 && !tally.allLonger;
    if (onlyBlocked && !mislearnt) return;
    if (!certain) this.guess = fix;
    else if (state !== 'unknown' && !mislearnt && this.confirmedBy(fix)) {
      if (state !== 'tracking') this.enter('tracking');
    } else if (state !== 'tracking' || answers) {
      if (state === 'tracking' || state === 'hinted') this.resets++;
      this.adopt(found);
    }
  }

  /** Tries the ranges as learnt, then as the fleet file has them and, with no pose to go by, as bought. */
  private bestFit(seen: Observation, now: StampedPose): Found {
    const { ranges, motion } = this.parts;
    const by = (model: RangeModel, given: RangePrior): Found => ({
      ...locate(this.window.constraints(now, seen.noise, motion, model), model.common),
      given,
      model,
    });
    const tracking = this.state === 'tracking';
    const trusted = new RangePrior(this.spec, ranges.trusted);
    const known = by(tracking ? ranges : trusted, trusted);
    const unanimous = ({ certain, fix }: Found): boolean => certain && fix.dissenters === 0;
    const stated = new RangePrior(this.spec);
    if (unanimous(known) || Number.isNaN(seen.range)) return known;
    if (ranges.departs && this.state !== 'unknown') {
      const plain = by(stated, stated);
      if (unanimous(plain)) return plain;
    }
    if (tracking || !seen.noise.repeated) return known;
    const afresh = by(stated.asBought(), stated);
    if (afresh.certain !== known.certain) return afresh.certain ? afresh : known;
    return afresh.fix.peers > known.fix.peers ? afresh : known;
  }

  /** An estimate that a fix bears out is the better of the two, as it holds the calibration. */
  private confirmedBy({ x, y, heading, covariance, angular }: Fix): boolean {
    const { filter, ranges } = this.parts;
    const own = (this.state === 'hinted' ? filter : ranges.mixture).x;
    const near = (x - own[X]) ** 2 + (y - own[Y]) ** 2 < 9 * (covariance[X][X] + covariance[Y][Y]);
    if (!angular) return near;
    const aligned = wrap(heading - own[HEADING]) ** 2 < 9 * covariance[HEADING][HEADING];
    return near && !filter.headingless && aligned;
  }

  private adopt({ fix, given, model }: Found): void {
    const { filter, ranges, corrector } = this.parts;
    filter.headingless = false;
    filter.resetCalibration();
    ranges.restart(given, model.common > 0);
    [fix.x, fix.y, fix.heading].forEach((value, i) => filter.reset(i, value, 0));
    for (let i = X; i <= HEADING; i++) {
      for (let j = X; j <= HEADING; j++) filter.P[i * filter.n + j] = 2 * fix.covariance[i][j];
    }
    // The fix took the ranges at their word, so it is out by whatever they turn out to be.
    for (let i = X; i <= HEADING; i++) {
      const row = { states: [RANGE_SCALE, RANGE_BIAS], slopes: [0, 0] };
      fix.sensitivity.forEach((moves, slot) => {
        row.slopes[0] -= moves[i] * this.window.rangeTo(slot);
        row.slopes[1] -= moves[i];
        row.states.push(peerBias(slot));
        row.slopes.push(-moves[i]);
      });
      filter.couple(i, row);
      filter.x[i] += row.slopes[1] * (filter.x[RANGE_BIAS] - model.offset);
    }
    if (!fix.angular) filter.forgetHeading();
    corrector.restart(fix.peerVariance);
    this.enter('tracking');
  }

  private settle(): void {
    this.disputed = false;
    this.doubtedSince = Infinity;
    this.window.clear();
  }

  /** Opens the filter wide enough to take any reading, so that a gate never locks the robot out. */
  private abandon(seen: Observation): void {
    const { filter, peers } = this.parts;
    if (this.state !== 'lost') this.resets++;
    this.state = 'lost';
    this.doubtedSince = Infinity;
    peers.clearRejections();
    filter.addNoise(X, 1);
    filter.addNoise(Y, 1);
    if (Number.isNaN(seen.bearing)) filter.forgetHeading();
    else filter.addNoise(HEADING, 1);
  }
}
