import { seesAllRound, type RobotSpec } from '../../spec.js';
import { copy, length } from '../../tick/vectors.js';
import { Barriers } from './barriers.js';
import { limitSpeed, Steering } from './drive.js';
import { Gaze } from './gaze.js';
import type { Goal, VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';
import type { Surroundings } from './surroundings.js';
import { Traffic } from './traffic.js';
import type { Wheels } from '../wheels.js';

/** A robot comes to rest within the first of these distances, and stays until beyond the second. */
const ARRIVED = 0.012;
const DISPLACED = 0.025;
/** Speeds below this, in m/s, count as none. */
const STILL = 0.02;
/** Farther than this from its hull point, in metres, a differential robot drives nose first. */
const JOURNEY = 0.6;

/** From the goal's velocity to the base's command: rest, limits, avoidance and steering. */
export class Motion {
  /** Whether the wish was within the limits, with nothing in its way. */
  free = false;
  diverted = false;
  private resting = false;
  private readonly barriers: Barriers;
  private readonly traffic: Traffic;
  private readonly steering: Steering;
  private readonly gaze: Gaze | undefined;
  private readonly wish = new Float64Array(2);
  private readonly aim = new Float64Array(2);
  private readonly velocity = new Float64Array(2);
  private readonly robot: RobotSpec;

  constructor(
    parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly surroundings: Surroundings,
  ) {
    const { spec, clock } = parts;
    const robot = (this.robot = spec.robot);
    this.barriers = new Barriers(spec, pose, clock);
    this.traffic = new Traffic(robot, 1 / spec.rate, this.barriers);
    this.steering = new Steering(robot, wheels, spec.rate);
    this.gaze = seesAllRound(spec.sensor) ? undefined : new Gaze(parts, pose);
  }

  steer(goal: Goal, command: Float64Array): void {
    const { pose, robot, barriers, wish, aim, velocity: u } = this;
    const { errand, probe } = goal;
    const cos = Math.cos(pose.heading);
    const sin = Math.sin(pose.heading);
    copy(u, goal.velocity);
    this.free = length(u[0], u[1]) <= robot.maxSpeed;
    if (this.rests(goal)) u[0] = u[1] = 0;
    this.takeAim(goal, u);

    if (probe) {
      const left = probe.length > 1 ? probe[1] : 0;
      u[0] += cos * probe[0] - sin * left;
      u[1] += sin * probe[0] + cos * left;
    }
    limitSpeed(u, robot);
    copy(wish, u);
    barriers.build(this.surroundings.tracks, this.wheels.lag);
    this.traffic.steer(u, errand);
    limitSpeed(u, robot);
    const diverted = this.traffic.busy || length(u[0] - wish[0], u[1] - wish[1]) > 0.005;
    this.diverted = diverted;
    this.free &&= !diverted;
    if (this.gaze && (robot.drive === 'omni' || !diverted) && this.gaze.looking()) {
      command[2] = this.gaze.turnRate;
      if (robot.drive === 'differential') return;
    }
    if (this.resting && !diverted) return;

    toBody(u, cos, sin);
    if (robot.drive === 'differential') {
      const { steering } = this;
      if (diverted) copy(aim, u);
      else toBody(aim, cos, sin);
      steering.forwards = !diverted && length(errand[0], errand[1]) > JOURNEY;
      steering.follow(u, aim);
      u[0] = steering.speed;
      u[1] = 0;
      command[2] = steering.turnRate;
    }
    wish[0] = cos * u[0] - sin * u[1];
    wish[1] = sin * u[0] + cos * u[1];
    const share = barriers.safeShare(wish);
    command[0] = share * u[0];
    command[1] = share * u[1];
  }

  private rests({ errand, feedforward, probe }: Goal): boolean {
    const { pose } = this;
    const away = length(errand[0], errand[1]);
    if (probe || length(feedforward[0], feedforward[1]) > STILL) {
      this.resting = false;
    } else if (this.resting) this.resting = away < DISPLACED + 1.5 * pose.sigma;
    else this.resting = away < ARRIVED && length(pose.vx, pose.vy) < 2 * STILL;
    return this.resting;
  }

  /** The direction to face: the hull point's velocity, plus as much feedback as turning can take. */
  private takeAim({ errand, feedforward }: Goal, u: Float64Array): void {
    const { aim } = this;
    const away = length(errand[0], errand[1]);
    // An error of a centimetre is mostly the estimate's noise, and not worth a swerve.
    const gain = (this.steering.sidewaysGain * away) / (away + DISPLACED);
    const resting = u[0] === 0 && u[1] === 0;
    for (let i = 0; i < 2; i++) aim[i] = resting ? 0 : feedforward[i] + gain * errand[i];
  }
}

function toBody(v: Float64Array, cos: number, sin: number): void {
  const forward = cos * v[0] + sin * v[1];
  v[1] = cos * v[1] - sin * v[0];
  v[0] = forward;
}
