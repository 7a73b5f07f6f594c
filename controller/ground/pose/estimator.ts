import type {
  Calibration,
  Command,
  Gyro,
  Odometry,
  Position,
  RelativeOutput,
  Sighting,
} from '../../../hal/ports.js';
import { riseTo, type VehicleSpec } from '../../spec.js';
import { length, wrap } from '../../tick/vectors.js';
import { Corrector } from './corrector.js';
import { DeadReckoning, MAX_AGE } from './dead-reckoning.js';
import { DirectFixes } from './direct-fixes.js';
import { EgoMotion } from './ego-motion.js';
import { PoseFilter } from './filter.js';
import type { Observation, PeerPosition } from './observation.js';
import type { Obstruction } from './obstruction.js';
import { Peers } from './peers.js';
import { RangeCalibration } from './range-calibration.js';
import { RangePrior } from './range-prior.js';
import { Relocaliser } from './relocaliser.js';
import { HEADING, MAX_PEERS, SCALE, X, Y } from './states.js';
import { level } from './window.js';

/** How well a `start` is taken to be known, in metres and radians. */
const START_SIGMA = 0.1;
/** The `sigma` of a robot that has no idea, and the most at which it counts as located. */
const UNKNOWN_SIGMA = 10;
const LOCATED_SIGMA = 1;
/** A heading counts as known below the first standard deviation, until it passes the second. */
const ORIENTED_SIGMA = 0.2;
const DISORIENTED_SIGMA = 0.5;
/** Odometry beyond so many times the base's limits is a glitch, such as a counter that wrapped. */
const GLITCH = 10;
/** Under these metres a range is a radio's zero for no reading, and would be learnt as a bias. */
const MIN_RANGE = 0.005;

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
  /** The same without the peers' errors. */
  ownSigma = UNKNOWN_SIGMA;
  /** Metres by which a fault that the supervisor thinks likely would put it out. They count in `sigma`. */
  suspected = 0;
  headingSigma = Math.PI;
  /** The true speed over the reported one. */
  speedScale = 1;
  located = false;
  oriented = false;

  /** Whether its readings show the heading, without a drive. */
  private angular: boolean;
  readonly path = new DeadReckoning();
  private readonly motion: EgoMotion;
  private readonly peers: Peers;
  private readonly filter: PoseFilter;
  readonly ranges: RangeCalibration;
  private readonly corrector: Corrector;
  private readonly fixes: DirectFixes;
  private readonly relocaliser: Relocaliser;

  /** `learnt` is the calibration that an earlier run ended with. */
  constructor(
    private readonly spec: VehicleSpec,
    learnt?: Calibration,
  ) {
    const { robot, sensor, neighbors, start } = spec;
    const slots = Math.min(neighbors.length, MAX_PEERS);
    const motion = (this.motion = new EgoMotion(robot.lag));
    const peers = (this.peers = new Peers(spec, slots));
    const filter = (this.filter = new PoseFilter(robot, slots));
    const ranges = (this.ranges = new RangeCalibration(spec, filter, peers, slots));
    const corrector = (this.corrector = new Corrector(filter, sensor, peers, ranges));
    this.fixes = new DirectFixes(filter, corrector.monitor);
    this.relocaliser = new Relocaliser(spec, { filter, motion, peers, ranges, corrector });
    this.angular = sensor.kind === 'range-bearing';
    ranges.restart(new RangePrior(spec, learnt));
    corrector.restart(0);
    if (start) this.suggest(...start);
  }

  /** How many times sightings have overturned its estimate. */
  get resets(): number {
    return this.relocaliser.resets;
  }

  /** Whether the pose is only a `start` that no sighting has borne out. It is then `oriented`, but not `located`. */
  get hinted(): boolean {
    return this.relocaliser.state === 'hinted';
  }

  /** What the base was told. It stands in for odometry while there is none. */
  command(command: Command): void {
    const { values } = command;
    if (Number.isFinite(values[0] + values[1] + values[2])) this.motion.command(command);
  }

  odometry(reading: Odometry): void {
    const speed = Math.abs(reading.speed) + Math.abs(reading.lateral);
    if (!(speed < GLITCH * this.spec.robot.maxSpeed && this.credible(reading))) return;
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
    if (!(reading.range >= MIN_RANGE && reading.range < Infinity)) return false;
    if (Math.abs(reading.bearing) === Infinity) return false;
    const bearing = this.spec.sensor.kind === 'range-bearing' ? reading.bearing : NaN;
    return this.observe(reading, peer, reading.range, bearing);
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
    // A hint whose position is borne out keeps its heading, which the first steps then test.
    if (this.hinted && length(x - this.x, y - this.y) < 3 * START_SIGMA + 2 * sigma)
      this.relocaliser.enter('tracking');
    if (this.relocaliser.state !== 'tracking') this.place(x, y, NaN, LOCATED_SIGMA / 2);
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
    this.relocaliser.enter('tracking');
    this.publish();
  }

  /** Gives it a heading, and keeps its position, with all that ties that to its ranges. */
  orient(heading: number, sigma: number): void {
    this.filter.setHeading(heading, sigma);
    this.corrector.monitor.clear();
    this.publish();
  }

  /** Starts afresh from a pose that readings have yet to bear out. */
  suggest(x: number, y: number, heading: number): void {
    this.place(x, y, heading, START_SIGMA);
    this.relocaliser.enter('hinted');
    this.publish();
  }

  /** Gives up what it has learnt of its ranges and its wheels. Its pose must then be given anew. */
  forgetCalibration(): void {
    this.ranges.restart(new RangePrior(this.spec));
    this.filter.resetCalibration();
  }

  /** Gives up the pose, which must then be found anew. */
  forget(): void {
    this.relocaliser.enter('unknown');
    this.relocaliser.guess = undefined;
    this.located = this.oriented = false;
    this.sigma = UNKNOWN_SIGMA;
    this.headingSigma = Math.PI;
    this.vx = this.vy = 0;
  }

  /** The distance along the floor that a raw range to a peer stands for. */
  horizontalRange(peer: string, range: number): number {
    return level(this.ranges.correct(peer, range), riseTo(this.spec, peer));
  }

  /** The standard deviation of that distance: the sensor's noise, and the doubt about its calibration. */
  rangeSigma(peer: string): number {
    return Math.sqrt(this.spec.sensor.rangeNoise ** 2 + this.ranges.own(peer, 1));
  }

  /** What it makes of the path to a peer, as of the last range. Undefined unless it is located. */
  pathTo(peer: string): Readonly<Obstruction> | undefined {
    return this.located ? this.peers.pathOf(peer) : undefined;
  }

  /** Brings the public fields up to `now`. Call it once a tick, after that tick's readings. */
  advance(now: number): void {
    this.predictTo(now);
    this.publish();
  }

  private credible({ time, turnRate }: Odometry | Gyro): boolean {
    return Number.isFinite(time) && Math.abs(turnRate) < GLITCH * this.spec.robot.maxTurnRate;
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
    if (!Number.isNaN(range)) this.ranges.assign(slot, id);
    const seen: Observation = {
      from: path.at(time),
      peer: id,
      rise: riseTo(this.spec, id),
      slot,
      peerX: peer.x,
      peerY: peer.y,
      peerVariance: peer.sigma * peer.sigma,
      range,
      bearing,
      noise: peers.measure(slot, time, range, peer.x - this.x, peer.y - this.y),
    };
    const accepted = this.relocaliser.state === 'unknown' || this.corrector.apply(seen, path.now);
    peers.record(slot, accepted);
    this.relocaliser.review(seen, accepted && peers.pathTo(slot).state === 'clear', path.now);
    return accepted;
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
    const { filter, ranges, relocaliser } = this;
    if (relocaliser.state === 'unknown') {
      const { x, y, heading } = relocaliser.guess ?? this;
      [this.x, this.y, this.heading] = [x, y, heading];
      return;
    }
    ranges.update();
    this.publishHeading();
    const { mixture: estimate } = ranges;
    this.x = estimate.x[X];
    this.y = estimate.x[Y];
    this.vx = filter.vx;
    this.vy = filter.vy;
    const mean = (estimate.variance(X) + estimate.variance(Y)) / 2;
    const widest =
      mean + Math.sqrt((estimate.variance(X) - mean) ** 2 + estimate.covariance(X, Y) ** 2);
    if (widest > Math.max(LOCATED_SIGMA, 3 * this.spec.sensor.rangeNoise) ** 2)
      relocaliser.state = 'lost';
    const { standing } = relocaliser;
    this.located = standing && !this.hinted;
    this.oriented = standing && !filter.headingless && this.headingSigma < DISORIENTED_SIGMA;
    this.ownSigma = Math.sqrt(widest);
    const sigma = Math.sqrt(
      widest + this.corrector.inherited + ranges.unmodelled + this.suspected ** 2,
    );
    this.sigma = standing ? sigma : Math.max(sigma, LOCATED_SIGMA);
    if (this.located && !relocaliser.disputed) ranges.remember(this.motion.time);
  }

  private publishHeading(): void {
    const { filter, ranges } = this;
    const { mixture: estimate } = ranges;
    const { x } = estimate;
    if (filter.headingless) {
      const size = Math.sqrt(x[HEADING] ** 2 + x[SCALE] ** 2);
      const spread = Math.sqrt(Math.max(filter.variance(HEADING), filter.variance(SCALE)));
      this.heading = Math.atan2(x[SCALE], x[HEADING]);
      this.headingSigma = Math.min(spread / Math.min(size, 1), Math.PI);
      if (this.headingSigma >= ORIENTED_SIGMA) return;
      filter.resolveHeading();
      ranges.update();
    }
    this.heading = wrap(x[HEADING]);
    this.headingSigma = Math.min(Math.sqrt(estimate.variance(HEADING)), Math.PI);
    this.speedScale = x[SCALE];
    if (!this.angular) this.checkHeading();
  }
}
