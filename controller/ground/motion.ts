import type { FollowerParts } from '../pilot.js';
import { seesAllRound, type RobotSpec } from '../spec.js';
import { copy, length } from '../tick/vectors.js';
import { Barriers } from './barriers.js';
import { limitSpeed, Steering } from './drive.js';
import { Gaze } from './gaze.js';
import type { PoseEstimator } from './pose/estimator.js';
import type { Track } from './track.js';
import { Traffic } from './traffic.js';
import type { Wheels } from './wheels.js';

/** A robot comes to rest within the first of these distances, and stays until beyond the second. */
const ARRIVED = 0.012;
const DISPLACED = 0.025;
/** Speeds below this, in m/s, count as none. */
const STILL = 0.02;
/** Farther than this from its hull point, in metres, a differential robot drives nose first. */
const JOURNEY = 0.6;

/** From the policy's velocity to the base's command: rest, limits, avoidance and steering. */
export class Motion {
  /** From the robot to where the policy would have it. */
  readonly errand = new Float64Array(2);
  /** Whether the wish was within the limits, with nothing in its way. */
  free = false;
  private resting = false;
  private readonly barriers: Barriers;
  private readonly traffic: Traffic;
  private readonly steering: Steering;
  private readonly gaze: Gaze | undefined;
  private readonly wish = new Float64Array(2);
  private readonly aim = new Float64Array(2);
  /** The heading's cosine and sine. */
  private cos = 0.5;
  private sin = 0.5;

  constructor(
    private readonly parts: FollowerParts,
    private readonly robot: RobotSpec,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
  ) {
    const { spec, clock } = parts;
    this.barriers = new Barriers(spec, robot, pose, clock);
    this.traffic = new Traffic(robot, 1 / spec.rate, this.barriers);
    this.steering = new Steering(robot, wheels, spec.rate);
    this.gaze = seesAllRound(spec.sensor) ? undefined : new Gaze(parts, robot, pose);
  }

  /** `u` is the policy's velocity in the world, and is used up. */
  steer(u: Float64Array, tracks: readonly Track[], command: Float64Array): void {
    const { pose, robot, barriers, errand, wish, aim } = this;
    const { policy, learner } = this.parts;
    this.cos = Math.cos(pose.heading);
    this.sin = Math.sin(pose.heading);
    errand[0] = -policy.deviation[0];
    errand[1] = -policy.deviation[1];
    this.free = length(u[0], u[1]) <= robot.maxSpeed;
    if (this.rests()) u[0] = u[1] = 0;
    this.takeAim(u);

    const probe = learner.probe;
    const left = probe.length > 1 ? probe[1] : 0;
    u[0] += this.cos * probe[0] - this.sin * left;
    u[1] += this.sin * probe[0] + this.cos * left;
    limitSpeed(u, robot);
    copy(wish, u);
    barriers.lag = this.wheels.lag;
    barriers.build(tracks);
    this.traffic.steer(u, errand);
    limitSpeed(u, robot);
    const diverted = this.traffic.busy || length(u[0] - wish[0], u[1] - wish[1]) > 0.005;
    this.free &&= !diverted;
    if (this.gaze && (robot.drive === 'omni' || !diverted) && this.gaze.looking()) {
      command[2] = this.gaze.turnRate;
      if (robot.drive === 'differential') return;
    }
    if (this.resting && !diverted) return;

    this.toBody(u);
    if (robot.drive === 'differential') {
      const { steering } = this;
      if (diverted) copy(aim, u);
      else this.toBody(aim);
      steering.forwards = !diverted && length(errand[0], errand[1]) > JOURNEY;
      steering.follow(u, aim);
      u[0] = steering.speed;
      u[1] = 0;
      command[2] = steering.turnRate;
    }
    wish[0] = this.cos * u[0] - this.sin * u[1];
    wish[1] = this.sin * u[0] + this.cos * u[1];
    const share = barriers.safeShare(wish);
    command[0] = share * u[0];
    command[1] = share * u[1];
  }

  private rests(): boolean {
    const { pose, errand } = this;
    const { policy, learner } = this.parts;
    const away = length(errand[0], errand[1]);
    if (learner.probing || length(policy.feedforward[0], policy.feedforward[1]) > STILL) {
      this.resting = false;
    } else if (this.resting) this.resting = away < DISPLACED + 1.5 * pose.sigma;
    else this.resting = away < ARRIVED && length(pose.vx, pose.vy) < 2 * STILL;
    return this.resting;
  }

  /** The direction to face: the hull point's velocity, plus as much feedback as turning can take. */
  private takeAim(u: Float64Array): void {
    const { aim, errand } = this;
    const { feedforward } = this.parts.policy;
    const away = length(errand[0], errand[1]);
    // An error of a centimetre is mostly the estimate's noise, and not worth a swerve.
    const gain = (this.steering.sidewaysGain * away) / (away + DISPLACED);
    const resting = u[0] === 0 && u[1] === 0;
    for (let i = 0; i < 2; i++) aim[i] = resting ? 0 : feedforward[i] + gain * errand[i];
  }

  private toBody(v: Float64Array): void {
    const forward = this.cos * v[0] + this.sin * v[1];
    v[1] = this.cos * v[1] - this.sin * v[0];
    v[0] = forward;
  }
}
