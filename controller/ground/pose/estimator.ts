import type {
  Command,
  Gyro,
  Odometry,
  Position,
  RelativeOutput,
  Sighting,
} from '../../../hal/ports.js';
import type { RobotSpec, SensorSpec, VehicleSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import { Corrector } from './corrector.js';
import { DeadReckoning, MAX_AGE } from './dead-reckoning.js';
import { DirectFixes } from './direct-fixes.js';
import { EgoMotion } from './ego-motion.js';
import { PoseFilter } from './filter.js';
import type { Fix } from './fix.js';
import { locate } from './locator.js';
import type { Observation, PeerPosition } from './observation.js';
import { Peers, type Tally } from './peers.js';
import { HEADING, MAX_PEERS, SCALE, X, Y } from './states.js';
import { SightingWindow } from './window.js';

/** How well a `start` is taken to be known, in metres and radians. */
const START_SIGMA = 0.05;
/** The `sigma` of a robot that has no idea, and the most at which it counts as located. */
const UNKNOWN_SIGMA = 10;
const LOCATED_SIGMA = 1;
/** A heading counts as known below the first standard deviation, until it passes the second. */
const ORIENTED_SIGMA = 0.2;
const DISORIENTED_SIGMA = 0.5;
/** Seconds of contradiction after which an estimate is given up, though no better one is known. */
const DOUBT_SECONDS = 3;
/** Seconds between two searches for the pose. */
const SEARCH_SECONDS = 0.19;
/** Odometry beyond so many times the base's limits is a glitch, such as a counter that wrapped. */
const GLITCH = 10;

/** A ground robot's position and heading, from its own motion and its sightings of peers. */
export class PoseEstimator {
  /** The best guess, always finite; to be acted on only while `located` and `oriented`. */
  x = 0;
  y = 0;
  heading = 0;
  /** In the world's frame. */
  vx = 0;
  vy = 0;
  /** The standard deviation of the position along its least certain direction, peers' errors included. */
  sigma = UNKNOWN_SIGMA;
  headingSigma = Math.PI;
  /** The true speed over the reported one. */
  speedScale = 1;
  located = false;
  oriented = false;
  /** How many times it has found itself lost. */
  resets = 0;

  private readonly robot: RobotSpec;
  private readonly sensor: SensorSpec;
  /** Whether its readings show the heading, without a drive. */
  private angular: boolean;
  private readonly motion: EgoMotion;
  private readonly path = new DeadReckoning();
  private readonly peers: Peers;
  private readonly filter: PoseFilter;
  private readonly corrector: Corrector;
  private readonly fixes: DirectFixes;
  private readonly window: SightingWindow;
  /** `unknown` has never had a pose; `lost` has had one, and keeps filtering from it as its best guess. */
  private state: 'unknown' | 'tracking' | 'lost' = 'unknown';
  /** Since when most peers have contradicted the estimate, and whether any does. */
  private doubtedSince = Infinity;
  private disputed = false;
  private searchedAt = -Infinity;

  constructor(spec: VehicleSpec) {
    const slots = Math.min(spec.neighbors.length, MAX_PEERS);
    this.robot = spec.robot;
    this.sensor = spec.sensor;
    this.angular = spec.sensor.kind === 'range-bearing';
    this.motion = new EgoMotion(spec.robot.lag);
    this.peers = new Peers(spec.sensor, slots);
    this.filter = new PoseFilter(spec.robot, slots);
    this.corrector = new Corrector(this.filter, spec.sensor);
    this.fixes = new DirectFixes(this.filter, this.corrector.monitor);
    this.window = new SightingWindow(spec.sensor, spec.robot);
    this.corrector.restart(0);
    if (spec.start) {
      spec.start.forEach((value, i) => this.filter.reset(i, value, START_SIGMA));
      this.state = 'tracking';
    }
    this.publish();
  }

  /** What the base was told. It stands in for odometry while there is none. */
  command(command: Command): void {
    const { values } = command;
    if (Number.isFinite(values[0] + values[1] + values[2])) this.motion.command(command);
  }

  odometry(reading: Odometry): void {
    const speed = Math.abs(reading.speed) + Math.abs(reading.lateral);
    if (!(speed < GLITCH * this.robot.maxSpeed && this.credible(reading))) return;
    this.predictTo(reading.time);
    this.motion.odometry(reading);
  }

  gyro(reading: Gyro): void {
    if (!this.credible(reading)) return;
    this.predictTo(reading.time);
    this.motion.gyro(reading);
  }

  /** Takes a sighting of a peer that was at `peer` at the reading's time. False if it is rejected. */
  sight(reading: Sighting, peer: PeerPosition): boolean {
    if (!(reading.range >= 0 && reading.range < Infinity)) return false;
    if (Math.abs(reading.bearing) === Infinity) return false;
    const range = reading.range - (this.sensor.rangeBias.get(reading.peer) ?? 0);
    return this.observe(
      reading,
      peer,
      range,
      this.sensor.kind === 'range-bearing' ? reading.bearing : NaN,
    );
  }

  /** The same for the peer's position less the robot's own, in the world's frame. */
  offset(reading: RelativeOutput, peer: PeerPosition): boolean {
    const [dx, dy] = reading.values;
    return this.observe(reading, { x: peer.x - dx, y: peer.y - dy, sigma: peer.sigma }, NaN, NaN);
  }

  /** Takes the robot's own position, from a localiser or motion capture. False if it is rejected. */
  position(reading: Position): boolean {
    const { time, x, y, sigma = 0, heading = NaN } = reading;
    if (!Number.isFinite(time + x + y + sigma)) return false;
    this.predictTo(time);
    const { path } = this;
    if (path.now.time - time > MAX_AGE) return false;
    this.angular = Number.isFinite(heading);
    if (this.state !== 'tracking') this.place(x, y, NaN, LOCATED_SIGMA / 2);
    this.corrector.inherited = sigma * sigma;
    return this.fixes.apply(reading, path.at(time), path.now);
  }

  /** Starts afresh from a pose that is good to `sigma`, in metres and radians. The heading may be NaN. */
  place(x: number, y: number, heading: number, sigma: number): void {
    const { filter } = this;
    filter.reset(X, x, sigma);
    filter.reset(Y, y, sigma);
    if (Number.isFinite(heading)) filter.setHeading(heading, sigma);
    else filter.forgetHeading();
    this.corrector.monitor.clear();
    this.resume();
    this.publish();
  }

  /** Gives up the pose, which must then be found anew. */
  forget(): void {
    this.state = 'unknown';
    this.peers.clearRejections();
    this.settle();
    this.located = this.oriented = false;
    this.sigma = UNKNOWN_SIGMA;
    this.headingSigma = Math.PI;
    this.vx = this.vy = 0;
  }

  /** The distance along the floor that a raw range to a peer stands for. */
  horizontalRange(peer: string, range: number): number {
    return Math.max(range - (this.sensor.rangeBias.get(peer) ?? 0), 0);
  }

  /** The standard deviation of that distance: the sensor's noise, and the doubt about its calibration. */
  rangeSigma(_peer: string): number {
    return this.sensor.rangeNoise;
  }

  /** Brings the public fields up to `now`. Call it once a tick, after that tick's readings. */
  advance(now: number): void {
    this.predictTo(now);
    this.publish();
  }

  private credible({ time, turnRate }: Odometry | Gyro): boolean {
    return Number.isFinite(time) && Math.abs(turnRate) < GLITCH * this.robot.maxTurnRate;
  }

  private predictTo(time: number): void {
    const { motion } = this;
    if (time <= motion.time) return;
    if (motion.time === -Infinity) {
      motion.time = this.path.now.time = time;
      return;
    }
    motion.advance(time);
    this.filter.predict(motion);
    this.path.extend(this.filter.step, time);
  }

  private observe(
    { time, peer: id }: Sighting | RelativeOutput,
    peer: PeerPosition,
    range: number,
    bearing: number,
  ): boolean {
    if (!Number.isFinite(time + peer.x + peer.y + peer.sigma)) return false;
    this.predictTo(time);
    const { path, peers } = this;
    if (path.now.time - time > MAX_AGE) return false;
    const slot = peers.slotOf(id);
    const seen: Observation = {
      from: path.at(time),
      slot,
      peerX: peer.x,
      peerY: peer.y,
      peerVariance: peer.sigma * peer.sigma,
      range,
      bearing,
      noise: peers.measure(slot, time, range, peer.x - this.x, peer.y - this.y),
    };
    const accepted = this.state === 'unknown' || this.corrector.apply(seen, path.now);
    peers.record(slot, accepted);
    if (!accepted || this.state !== 'tracking' || this.disputed) this.review(seen);
    return accepted;
  }

  /** Decides whether the estimate still stands, and looks for a better one if it may not. */
  private review(seen: Observation): void {
    const { time } = this.path.now;
    const tally = this.peers.tally();
    if (this.state === 'tracking') {
      if (tally.dissenting === 0) {
        return this.settle();
      }
      this.disputed = true;
    }
    const doubted = tally.dissenting > 0 && 2 * tally.dissenting >= tally.inView;
    this.doubtedSince = doubted ? Math.min(this.doubtedSince, time) : Infinity;
    this.window.add(seen);
    if (time - this.searchedAt >= SEARCH_SECONDS) this.search(seen, tally);
    if (time - this.doubtedSince > DOUBT_SECONDS) this.abandon();
  }

  private search(seen: Observation, tally: Tally): void {
    this.searchedAt = this.motion.time;
    const { fix, certain } = locate(
      this.window.constraints(this.path.now, seen.noise, this.motion),
    );
    if (!certain) {
      if (this.state !== 'unknown') return;
      this.x = fix.x;
      this.y = fix.y;
      this.heading = fix.heading;
    } else if (this.state === 'tracking') {
      // A fix that leaves out a peer is no answer to that peer's dissent.
      if (fix.peers <= tally.inView - tally.dissenting || this.confirmedBy(fix)) return;
      this.resets++;
      this.adopt(fix);
    } else if (this.state === 'lost' && this.confirmedBy(fix)) this.resume();
    else this.adopt(fix);
  }

  /** An estimate that a fix bears out is the better of the two, as it holds the calibration. */
  private confirmedBy(fix: Fix): boolean {
    const { x, headingless } = this.filter;
    const { covariance } = fix;
    const near = (fix.x - x[X]) ** 2 + (fix.y - x[Y]) ** 2 < 9 * (covariance[0] + covariance[4]);
    if (!fix.angular) return near;
    return near && !headingless && wrap(fix.heading - x[HEADING]) ** 2 < 9 * covariance[8];
  }

  private adopt(fix: Fix): void {
    const { filter } = this;
    filter.headingless = false;
    filter.resetCalibration();
    filter.reset(X, fix.x, 0);
    filter.reset(Y, fix.y, 0);
    filter.reset(HEADING, fix.heading, 0);
    for (let i = X; i <= HEADING; i++) {
      for (let j = X; j <= HEADING; j++) filter.P[i * filter.n + j] = 2 * fix.covariance[3 * i + j];
    }
    if (!fix.angular) filter.forgetHeading();
    this.corrector.restart(fix.peerVariance);
    this.resume();
  }

  private resume(): void {
    this.state = 'tracking';
    this.peers.clearRejections();
    this.settle();
  }

  private settle(): void {
    this.disputed = false;
    this.doubtedSince = Infinity;
    this.window.clear();
  }

  /** Opens the filter wide enough to take any reading, so that a gate never locks the robot out. */
  private abandon(): void {
    const { filter } = this;
    if (this.state === 'tracking') this.resets++;
    this.state = 'lost';
    this.doubtedSince = Infinity;
    this.peers.clearRejections();
    filter.addNoise(X, LOCATED_SIGMA ** 2);
    filter.addNoise(Y, LOCATED_SIGMA ** 2);
    if (this.angular) filter.addNoise(HEADING, 1);
    else filter.forgetHeading();
  }

  /** Without bearings, nothing corrects a heading that is far out: it has to be found afresh. */
  private checkHeading(): void {
    const { monitor } = this.corrector;
    if (this.headingSigma <= DISORIENTED_SIGMA && !monitor.headingWrong) return;
    this.filter.forgetHeading();
    if (monitor.headingWrong) this.filter.resetCalibration();
    monitor.clear();
  }

  private publish(): void {
    if (this.state === 'unknown') return;
    const { filter } = this;
    const { x, P, n } = filter;
    if (filter.headingless) {
      const length = Math.sqrt(x[HEADING] ** 2 + x[SCALE] ** 2);
      const spread = Math.sqrt(Math.max(P[HEADING * n + HEADING], P[SCALE * n + SCALE]));
      this.heading = Math.atan2(x[SCALE], x[HEADING]);
      this.headingSigma = Math.min(spread / Math.min(length, 1), Math.PI);
      if (this.headingSigma < ORIENTED_SIGMA) filter.resolveHeading();
    }
    if (!filter.headingless) {
      this.heading = wrap(x[HEADING]);
      this.headingSigma = Math.min(Math.sqrt(P[HEADING * n + HEADING]), Math.PI);
      this.speedScale = x[SCALE];
      if (!this.angular) this.checkHeading();
    }
    this.x = x[X];
    this.y = x[Y];
    this.vx = filter.vx;
    this.vy = filter.vy;
    const mean = (P[X * n + X] + P[Y * n + Y]) / 2;
    const widest = mean + Math.sqrt((P[X * n + X] - mean) ** 2 + P[X * n + Y] ** 2);
    if (widest > LOCATED_SIGMA ** 2 && this.state === 'tracking') {
      this.state = 'lost';
    }
    this.located = this.state === 'tracking' && this.doubtedSince === Infinity;
    this.oriented = this.located && !filter.headingless && this.headingSigma < DISORIENTED_SIGMA;
    const sigma = Math.sqrt(widest + this.corrector.inherited);
    this.sigma = this.located ? sigma : Math.max(sigma, LOCATED_SIGMA);
  }
}
