import type { RobotSpec } from '../../spec.js';
import { clamp, length } from '../../tick/vectors.js';
import type { Barriers } from './barriers.js';
import type { Track } from './track.js';

/** The room, in metres, within which a robot starts to make way for another. */
const YIELD_ROOM = 0.15;
/** How much farther another must have to go, in metres, to be given way. */
const PRECEDENCE = 0.1;
/** How fast a blocked robot turns its wish aside, and a free one turns it back, in rad/s. */
const SWERVE = 1.5;
const MAX_SWERVE = 2.2;
/** Seconds without getting nearer after which a robot tries the other way round. */
const STUCK = 8;
/** Motors with a longer lag than this, in seconds, do both more slowly in proportion. */
const NIMBLE = 0.5;
/** A body that will not steer clear counts as moving above this speed, in m/s. */
const MOVING = 0.03;
/** A robot that has farther than this to go, in metres, goes round such a body, not aside. */
const TRAVELLING = 0.3;
/** After so many seconds without getting nearer, it waits for one with precedence within this room. */
const YIELD_AFTER = { seconds: 3, room: 0.35 };

/**
 * Barriers keep robots apart but let them jam. Three rules keep them moving: make way for whoever
 * has farther to go; when blocked, turn aside and slide round; and when that gets nowhere, wait for
 * that other to pass. They only change the wish, before the barriers judge it, so none can cause a
 * contact.
 */
export class Traffic {
  /** Whether it is making way or swerving just now. */
  busy = false;
  private swerve = 0;
  private side = -1;
  private nearest = Infinity;
  private stalled = 0;
  /** The least distance to go on this errand, and the seconds since it last fell. */
  private record = Infinity;
  private thwarted = 0;
  private readonly trial = new Float64Array(2);

  constructor(
    private readonly robot: RobotSpec,
    private readonly period: number,
    private readonly barriers: Barriers,
  ) {}

  /** Turns a wished velocity into one that the barriers allow. */
  steer(u: Float64Array, errand: Float64Array): void {
    const { barriers } = this;
    if (barriers.count === 0) {
      this.swerve = 0;
      this.record = Infinity;
      this.busy = false;
      return;
    }
    const waiting = this.waits(errand);
    if (waiting) u[0] = u[1] = this.swerve = 0;
    else this.goRound(u, errand);
    this.busy = this.makeWay(u, errand) || waiting || this.swerve > 0;
    barriers.project(u);
  }

  /** Robots whose ways cross can circle for ever, each stepping back in as soon as it has made way. */
  private waits(errand: Float64Array): boolean {
    const { barriers } = this;
    const far = length(errand[0], errand[1]);
    this.thwarted += this.period;
    if (far < TRAVELLING || far < this.record - 0.15) {
      this.record = far < TRAVELLING ? Infinity : far;
      this.thwarted = 0;
    }
    // It tries again in between, as the other may itself be stuck for good.
    if (this.thwarted % (3 * YIELD_AFTER.seconds) < YIELD_AFTER.seconds) return false;
    for (let i = 0; i < barriers.count; i++) {
      const { avoiding, errandX, errandY } = barriers.bodies[i];
      const precedes = avoiding && length(errandX, errandY) > far + PRECEDENCE;
      if (precedes && barriers.room[i] < YIELD_AFTER.room) return true;
    }
    return false;
  }

  private goRound(u: Float64Array, errand: Float64Array): void {
    const { trial, period } = this;
    const wish = length(u[0], u[1]);
    const far = length(errand[0], errand[1]);
    // How much of the wish survives the barriers, straight and as turned so far.
    trial[0] = u[0];
    trial[1] = u[1];
    this.barriers.project(trial);
    const straight = (trial[0] * u[0] + trial[1] * u[1]) / (wish * wish || 1);
    const blocker = straight < 0.5 ? this.blocker(errand) : undefined;
    const blocked = blocker !== undefined;
    if (blocker && this.swerve === 0) {
      // Pass behind a body that crosses the way and will not yield. Otherwise keep to the side that
      // the barriers already favour; head on, everyone keeps right.
      const crossing = blocker.avoiding ? 0 : (u[0] * blocker.vy - u[1] * blocker.vx) / wish;
      const left = u[0] * trial[1] - u[1] * trial[0] > 0.25 * wish * wish;
      this.side = (Math.abs(crossing) > MOVING ? crossing < 0 : left) ? 1 : -1;
    }
    this.turn(trial, u);
    this.barriers.project(trial);
    const moving = length(trial[0], trial[1]) / (wish || 1);

    const change = blocked ? clamp(2 * (0.7 - moving), -0.3, 1) : -1;
    const sluggishness = Math.max(1, this.barriers.lag / NIMBLE);
    this.swerve = clamp(this.swerve + (SWERVE * period * change) / sluggishness, 0, MAX_SWERVE);

    // A slow robot rocks in and out of being blocked, which is no progress.
    this.stalled += period;
    if (this.swerve === 0 || far < this.nearest - 0.1) {
      this.nearest = far;
      this.stalled = 0;
    } else if (this.stalled > STUCK * sluggishness) {
      this.side = -this.side;
      this.stalled = 0;
    }
    this.turn(u, u);
  }

  /** Going round helps only if the goal lies beyond what blocks the way, not up against it. */
  private blocker(errand: Float64Array): Track | undefined {
    const { barriers, robot } = this;
    for (let i = 0; i < barriers.count; i++) {
      const beyond = barriers.nx[i] * errand[0] + barriers.ny[i] * errand[1] - barriers.room[i];
      if (barriers.room[i] < YIELD_ROOM && beyond > robot.radius + barriers.bodies[i].radius) {
        return barriers.bodies[i];
      }
    }
    return undefined;
  }

  private turn(out: Float64Array, u: Float64Array): void {
    const cos = Math.cos(this.swerve);
    const sin = this.side * Math.sin(this.swerve);
    const x = cos * u[0] - sin * u[1];
    out[1] = sin * u[0] + cos * u[1];
    out[0] = x;
  }

  /** Steps back from, and out of the path of, each body with precedence that is heading this way. */
  private makeWay(u: Float64Array, errand: Float64Array): boolean {
    const { barriers, robot } = this;
    const mine = length(errand[0], errand[1]);
    let yielded = false;
    for (let i = 0; i < barriers.count; i++) {
      const other = barriers.bodies[i];
      // One that does not steer clear goes where its velocity points.
      const wayX = other.avoiding ? other.errandX : other.vx;
      const wayY = other.avoiding ? other.errandY : other.vy;
      const theirs = length(wayX, wayY);
      const precedes = other.avoiding
        ? theirs > mine + PRECEDENCE
        : theirs > MOVING && mine < TRAVELLING;
      if (barriers.room[i] > YIELD_ROOM || !precedes) continue;
      const nx = barriers.nx[i];
      const ny = barriers.ny[i];
      const toward = -(nx * wayX + ny * wayY) / theirs;
      if (toward <= 0) continue;
      const urgency = Math.min(1, 1 - barriers.room[i] / YIELD_ROOM) * Math.min(1, 2 * toward);
      const aside = nx * wayY - ny * wayX >= 0 ? 1 : -1;
      const speed = 0.7 * robot.maxSpeed;
      u[0] += urgency * (speed * (-0.5 * nx - (aside * wayY) / theirs) - u[0]);
      u[1] += urgency * (speed * (-0.5 * ny + (aside * wayX) / theirs) - u[1]);
      yielded = true;
    }
    return yielded;
  }
}
