import type { Command, Gyro, Odometry, RelativeOutput, Sighting } from '../../../hal/ports.js';
import type { RobotSpec, VehicleSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import { Belief } from './belief.js';
import { Notebook } from './clues.js';
import { Corrector } from './corrector.js';
import type { Fix } from './fix.js';
import { locate } from './locator.js';
import { Motion } from './motion.js';
import { Observation, type PeerPosition } from './observation.js';
import { Peers } from './peers.js';
import { HEADING, MAX_PEERS, SCALE, X, Y } from './states.js';
import { MAX_AGE, Trail } from './trail.js';

/** How well a `start` is taken to be known, in metres and radians. */
const START_SIGMA = 0.05;
/** The `sigma` of a robot that has no idea, and the most at which it counts as located. */
const UNKNOWN_SIGMA = 10;
const LOCATED_SIGMA = 1;
/** A heading counts as known below the first standard deviation, until it passes the second. */
const ORIENTED_SIGMA = 0.2;
const DISORIENTED_SIGMA = 0.5;
/** Seconds of contradiction after which an estimate is given up, though no better one is known. */
const PATIENCE = 3;
/** Seconds between two searches for the pose. */
const SEARCH_PERIOD = 0.19;
/** Odometry beyond so many times the base's limits is a glitch, such as a counter that wrapped. */
const GLITCH = 10;

/** Shared by all estimators: an observation is done with when the call that made it returns. */
const seen = new Observation();
const tick = { time: 0.5 };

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
  private readonly angular: boolean;
  private readonly motion: Motion;
  private readonly trail = new Trail();
  private readonly peers: Peers;
  private readonly belief: Belief;
  private readonly corrector: Corrector;
  private readonly notebook: Notebook;
  /** `blank` has never had a pose; `lost` has had one, and keeps filtering from it as its best guess. */
  private state: 'blank' | 'tracking' | 'lost' = 'blank';
  /** Since when most peers have contradicted the estimate, and whether any does. */
  private doubtedSince = Infinity;
  private disputed = false;
  private searchedAt = -Infinity;

  constructor(spec: VehicleSpec) {
    const slots = Math.min(spec.neighbors.length, MAX_PEERS);
    this.robot = spec.robot;
    this.angular = spec.sensor.kind === 'range-bearing';
    this.motion = new Motion(spec.robot.lag);
    this.peers = new Peers(spec.sensor, slots);
    this.belief = new Belief(spec.robot, slots);
    this.corrector = new Corrector(this.belief, spec.sensor);
    this.notebook = new Notebook(spec.sensor, spec.robot);
    this.corrector.restart(0);
    if (spec.start) {
      spec.start.forEach((value, i) => this.belief.reset(i, value, START_SIGMA));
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
    this.reach(reading);
    this.motion.odometry(reading);
  }

  gyro(reading: Gyro): void {
    if (!this.credible(reading)) return;
    this.reach(reading);
    this.motion.gyro(reading);
  }

  /** Takes a sighting of a peer that was at `peer` at the reading's time. False if it is rejected. */
  sight(reading: Sighting, peer: PeerPosition): boolean {
    if (!(reading.range >= 0 && reading.range < Infinity)) return false;
    if (Math.abs(reading.bearing) === Infinity) return false;
    seen.peerX = peer.x;
    seen.peerY = peer.y;
    seen.range = reading.range;
    // Not a conditional expression, in which V8 would box the bearing.
    if (this.angular) seen.bearing = reading.bearing;
    else seen.bearing = NaN;
    return this.observe(reading, peer);
  }

  /** The same for the peer's position less the robot's own, in the world's frame. */
  offset(reading: RelativeOutput, peer: PeerPosition): boolean {
    seen.peerX = peer.x - reading.values[0];
    seen.peerY = peer.y - reading.values[1];
    seen.range = seen.bearing = NaN;
    return this.observe(reading, peer);
  }

  /** Brings the public fields up to `now`. Call it once a tick, after that tick's readings. */
  advance(now: number): void {
    tick.time = now;
    this.reach(tick);
    this.publish();
  }

  private credible({ time, turnRate }: Odometry | Gyro): boolean {
    return Number.isFinite(time) && Math.abs(turnRate) < GLITCH * this.robot.maxTurnRate;
  }

  private reach(to: { readonly time: number }): void {
    const { motion } = this;
    if (to.time <= motion.time) return;
    if (motion.time === -Infinity) {
      motion.time = this.trail.now.time = to.time;
      return;
    }
    motion.advance(to);
    this.belief.predict(motion);
    this.trail.extend(this.belief.step, to);
  }

  private observe(reading: Sighting | RelativeOutput, peer: PeerPosition): boolean {
    if (!Number.isFinite(reading.time + seen.peerX + seen.peerY + peer.sigma)) return false;
    this.reach(reading);
    const { trail, peers } = this;
    if (trail.now.time - reading.time > MAX_AGE) return false;
    seen.peerVariance = peer.sigma * peer.sigma;
    seen.mark.time = reading.time;
    trail.recall(seen.mark);
    peers.describe(reading.peer, seen, this);
    const accepted = this.state === 'blank' || this.corrector.apply(seen, trail.now);
    peers.record(seen.slot, accepted);
    if (!accepted || this.state !== 'tracking' || this.disputed) this.review();
    return accepted;
  }

  /** Decides whether the estimate still stands, and looks for a better one if it may not. */
  private review(): void {
    const { peers, notebook } = this;
    const { time } = this.trail.now;
    peers.poll();
    if (this.state === 'tracking') {
      if (peers.dissenting === 0) {
        return this.settle();
      }
      this.disputed = true;
    }
    const doubted = peers.dissenting > 0 && 2 * peers.dissenting >= peers.inView;
    this.doubtedSince = doubted ? Math.min(this.doubtedSince, time) : Infinity;
    notebook.add(seen);
    if (time - this.searchedAt >= SEARCH_PERIOD) this.search();
    if (time - this.doubtedSince > PATIENCE) this.abandon();
  }

  private search(): void {
    this.searchedAt = this.motion.time;
    const fix = locate(this.notebook.read(this.trail.now, seen, this.motion));
    if (!fix.certain) {
      if (this.state !== 'blank') return;
      this.x = fix.x;
      this.y = fix.y;
      this.heading = fix.heading;
    } else if (this.state === 'tracking') {
      // A fix that leaves out a peer is no answer to that peer's dissent.
      if (fix.witnesses <= this.peers.inView - this.peers.dissenting || this.confirmedBy(fix))
        return;
      this.resets++;
      this.adopt(fix);
    } else if (this.state === 'lost' && this.confirmedBy(fix)) this.resume();
    else this.adopt(fix);
  }

  /** A belief that a fix bears out is the better of the two, as it holds the calibration. */
  private confirmedBy(fix: Fix): boolean {
    const { x, loose } = this.belief;
    const { covariance } = fix;
    const near = (fix.x - x[X]) ** 2 + (fix.y - x[Y]) ** 2 < 9 * (covariance[0] + covariance[4]);
    if (!fix.angular) return near;
    return near && !loose && wrap(fix.heading - x[HEADING]) ** 2 < 9 * covariance[8];
  }

  private adopt(fix: Fix): void {
    const { belief } = this;
    belief.loose = false;
    belief.recalibrate();
    belief.reset(X, fix.x, 0);
    belief.reset(Y, fix.y, 0);
    belief.reset(HEADING, fix.heading, 0);
    for (let i = X; i <= HEADING; i++) {
      for (let j = X; j <= HEADING; j++) belief.P[i * belief.n + j] = 2 * fix.covariance[3 * i + j];
    }
    if (!fix.angular) belief.disorient();
    this.corrector.restart(fix.peerVariance);
    this.resume();
  }

  private resume(): void {
    this.state = 'tracking';
    this.peers.pardon();
    this.settle();
  }

  private settle(): void {
    this.disputed = false;
    this.doubtedSince = Infinity;
    this.notebook.clear();
  }

  /** Opens the belief wide enough to take any reading, so that a gate never locks the robot out. */
  private abandon(): void {
    const { belief } = this;
    if (this.state === 'tracking') this.resets++;
    this.state = 'lost';
    this.doubtedSince = Infinity;
    this.peers.pardon();
    belief.P[X * belief.n + X] += LOCATED_SIGMA ** 2;
    belief.P[Y * belief.n + Y] += LOCATED_SIGMA ** 2;
    if (this.angular) belief.P[HEADING * belief.n + HEADING] += 1;
    else belief.disorient();
  }

  /** Without bearings, nothing corrects a heading that is far out: it has to be found afresh. */
  private checkHeading(): void {
    const { strain } = this.corrector;
    if (this.headingSigma <= DISORIENTED_SIGMA && !strain.misheaded) return;
    this.belief.disorient();
    if (strain.misheaded) this.belief.recalibrate();
    strain.clear();
  }

  private publish(): void {
    if (this.state === 'blank') return;
    const { belief } = this;
    const { x, P, n } = belief;
    if (belief.loose) {
      const length = Math.sqrt(x[HEADING] ** 2 + x[SCALE] ** 2);
      const spread = Math.sqrt(Math.max(P[HEADING * n + HEADING], P[SCALE * n + SCALE]));
      this.heading = Math.atan2(x[SCALE], x[HEADING]);
      this.headingSigma = Math.min(spread / Math.min(length, 1), Math.PI);
      if (this.headingSigma < ORIENTED_SIGMA) belief.tighten();
    }
    if (!belief.loose) {
      this.heading = wrap(x[HEADING]);
      this.headingSigma = Math.min(Math.sqrt(P[HEADING * n + HEADING]), Math.PI);
      this.speedScale = x[SCALE];
      if (!this.angular) this.checkHeading();
    }
    this.x = x[X];
    this.y = x[Y];
    this.vx = belief.vx;
    this.vy = belief.vy;
    const mean = (P[X * n + X] + P[Y * n + Y]) / 2;
    const widest = mean + Math.sqrt((P[X * n + X] - mean) ** 2 + P[X * n + Y] ** 2);
    if (widest > LOCATED_SIGMA ** 2 && this.state === 'tracking') {
      this.state = 'lost';
    }
    this.located = this.state === 'tracking' && this.doubtedSince === Infinity;
    this.oriented = this.located && !belief.loose && this.headingSigma < DISORIENTED_SIGMA;
    const sigma = Math.sqrt(widest + this.corrector.inherited);
    this.sigma = this.located ? sigma : Math.max(sigma, LOCATED_SIGMA);
  }
}
