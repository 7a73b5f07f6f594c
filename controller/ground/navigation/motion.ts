import type { Broadcast } from '../../../hal/ports.js';
import { seesAllRound, type RobotSpec } from '../../spec.js';
import { copy, length } from '../../tick/vectors.js';
import type { Goal, VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';
import type { Wheels } from '../wheels.js';
import { Barriers } from './barriers.js';
import { HORIZON, LEADING } from './body.js';
import { limitSpeed, Steering } from './drive.js';
import { Gaze } from './gaze.js';
import { LookAhead } from './look-ahead.js';
import { Navigator } from './navigator.js';
import type { Obstacles } from './obstacles.js';

/** A robot comes to rest within the first of these distances, and stays until beyond the second. */
const ARRIVED = 0.012;
const DISPLACED = 0.025;
/** Speeds below this, in m/s, count as none. */
const STILL = 0.02;
/** Farther than this from its hull point, in metres, a differential robot drives nose first. */
const JOURNEY = 0.6;

/** From the goal to the base's command: route, rest, limits, look-ahead, barriers and steering. */
export class Motion {
  /** Whether guidance's velocity was within the limits, with nothing in its way. */
  free = false;
  private diverted = false;
  private resting = false;
  private readonly navigator: Navigator;
  private readonly lookAhead: LookAhead;
  private readonly barriers: Barriers;
  private readonly steering: Steering;
  private readonly gaze: Gaze | undefined;
  private readonly wish = new Float64Array(2);
  private readonly mean = new Float64Array(2);
  private readonly aim = new Float64Array(2);
  private readonly velocity = new Float64Array(2);
  private readonly robot: RobotSpec;

  constructor(
    parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly obstacles: Obstacles,
  ) {
    const { spec } = parts;
    const robot = (this.robot = spec.robot);
    this.navigator = new Navigator(parts, pose, obstacles);
    this.lookAhead = new LookAhead(spec.id, robot.maxSpeed, pose, obstacles);
    this.barriers = new Barriers(robot, pose);
    this.steering = new Steering(robot, wheels, spec.rate);
    this.gaze = seesAllRound(spec.sensor) ? undefined : new Gaze(parts, pose);
  }

  /** Metres along its route to where it is really going, which may be a stand-in for its place. */
  get remaining(): number {
    return this.navigator.route.remaining;
  }

  /** Whether it is held up or turned aside by something, is still planning, or has no way. */
  get hindered(): boolean {
    const { state } = this.navigator.route;
    return this.diverted || state === 'planning' || state === 'no way';
  }

  steer(guidance: Goal, command: Float64Array): void {
    const { pose, robot, barriers, obstacles, wish, aim, velocity: u } = this;
    const { lag } = this.wheels;
    const goal = this.navigator.next(guidance, lag);
    // By the map it is in a wall: the map or the pose is wrong, and not even the fence may draw it.
    if (obstacles.clearance?.blocks(pose.x, pose.y)) return this.stand();
    const { errand, probe } = goal;
    const cos = Math.cos(pose.heading);
    const sin = Math.sin(pose.heading);
    copy(u, goal.velocity);
    this.free = goal === guidance && length(u[0], u[1]) <= robot.maxSpeed;
    if (this.rests(goal)) u[0] = u[1] = 0;
    this.steering.tune(guidance.feedback);
    this.takeAim(goal, u);

    if (probe) {
      const left = probe.length > 1 ? probe[1] : 0;
      u[0] += cos * probe[0] - sin * left;
      u[1] += sin * probe[0] + cos * left;
    }
    limitSpeed(u, robot);
    copy(wish, u);
    const turnedAside = this.looksAside(goal, guidance);
    if (turnedAside) copy(u, this.lookAhead.choice);
    obstacles.raise(barriers, lag);
    barriers.project(u);
    limitSpeed(u, robot);
    const halting = obstacles.halting(u, lag);
    const diverted = turnedAside || halting || length(u[0] - wish[0], u[1] - wish[1]) > 0.005;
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
      const far = length(errand[0], errand[1]) > JOURNEY;
      // Turning round among others costs time and room, so there it reverses if it can see behind.
      const blindBehind = obstacles.scans?.allRound === false;
      const open = obstacles.moving.length === 0 || blindBehind;
      // One that keeps up with a moving place is never far from it, and would reverse all the way.
      const travels = !diverted && length(goal.feedforward[0], goal.feedforward[1]) > 2 * STILL;
      steering.forwards = (far && open) || (travels && (blindBehind || goal.leads === true));
      steering.careful = far || diverted || goal !== guidance || !guidance.feedback;
      steering.follow(u, aim);
      u[0] = steering.speed;
      u[1] = 0;
      command[2] = steering.turnRate;
    }
    wish[0] = cos * u[0] - sin * u[1];
    wish[1] = sin * u[0] + cos * u[1];
    const share = halting ? 0 : barriers.safeShare(wish);
    if (robot.drive === 'omni' && command[2] !== 0) this.leadTurn(u, command[2]);
    command[0] = share * u[0];
    command[1] = share * u[1];
  }

  /** Tells the others what it means to do. `driving` is whether it has steered in this tick. */
  announce(message: Broadcast, driving: boolean): void {
    const { choice, priority } = this.lookAhead;
    if (!driving) this.navigator.pause();
    message.avoiding = driving;
    message.priority = driving ? priority : 0;
    for (let i = 0; i < 2; i++) message.errand[i] = driving ? HORIZON * choice[i] : 0;
  }

  /** A base that spins carries its lagging velocity round with it, so it is told where that will lead. */
  private leadTurn(u: Float64Array, turnRate: number): void {
    const angle = Math.atan(this.wheels.lag * turnRate);
    toBody(u, Math.cos(angle), Math.sin(angle));
  }

  private stand(): void {
    this.free = false;
    this.diverted = true;
    this.lookAhead.choice.fill(0);
  }

  /** Looks ahead along the mean velocity with which it would reach its place within the horizon. */
  private looksAside({ errand, feedforward, leads }: Goal, guidance: Goal): boolean {
    const { mean } = this;
    for (let i = 0; i < 2; i++) mean[i] = this.resting ? 0 : feedforward[i] + errand[i] / HORIZON;
    limitSpeed(mean, this.robot);
    const { priority, stalled } = this.navigator;
    return this.lookAhead.choose(mean, priority + (leads ? LEADING : 0), stalled, guidance);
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
