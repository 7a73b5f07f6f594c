import type { Broadcast, Order, Reading } from '../../hal/ports.js';
import { clear, copy } from '../tick/vectors.js';
import { Motion } from './navigation/motion.js';
import { Surroundings } from './navigation/surroundings.js';
import type { Goal, VehicleParts } from './parts.js';
import { PoseEstimator } from './pose/estimator.js';
import { ramp } from './safety/ramp.js';
import { Search } from './safety/search.js';
import { Senses } from './senses.js';
import { Wheels } from './wheels.js';

/**
 * All of a ground robot below its guidance: it finds its pose, and drives safely to a goal.
 * A tick calls `hear` and `sense`, then `estimate`, then `search` or `drive`, and last `conclude`.
 */
export class Vehicle {
  readonly pose: PoseEstimator;
  readonly wheels: Wheels;
  readonly motion: Motion;
  /** Whether the pose is good enough to drive by. */
  confident = false;
  private readonly surroundings: Surroundings;
  private readonly senses: Senses;
  private readonly searcher: Search;
  /** The goal that it drove to in this tick, with the barriers in force. */
  private goal: Goal | undefined;
  private resets = 0;

  constructor(private readonly parts: VehicleParts) {
    const { spec, clock } = parts;
    const pose = (this.pose = new PoseEstimator(spec));
    this.wheels = new Wheels(spec.robot);
    this.surroundings = new Surroundings(spec, pose, clock);
    this.senses = new Senses(parts, pose, this.wheels, this.surroundings);
    this.searcher = new Search(spec, pose, this.surroundings);
    this.motion = new Motion(parts, pose, this.wheels, this.surroundings);
  }

  hear(message: Broadcast): void {
    this.surroundings.hear(message);
  }

  sense(reading: Reading): void {
    this.senses.take(reading);
  }

  /** Returns why it refuses the order, or undefined for one that is not about the vehicle. */
  obey(order: Order): string | undefined {
    if (order.kind !== 'resume') return undefined;
    this.searcher.finish();
    return '';
  }

  /** Brings the pose up to now, fills in the status, and says why it must not move, if so. */
  estimate(): string {
    const { pose } = this;
    const { spec, clock, reporter } = this.parts;
    const { status } = reporter;
    const { sensorTimeout, maxUncertainty } = spec.safety;
    pose.advance(clock.now);
    this.surroundings.update();
    if (pose.resets !== this.resets) {
      this.resets = pose.resets;
      reporter.event('warn', 'estimate', 'its sightings contradict its pose; finding it anew');
    }

    // Having become too unsure, it looks until it is well within the limit again.
    const allowed = this.confident ? maxUncertainty : 0.7 * maxUncertainty;
    status.located = pose.located && pose.sigma <= allowed;
    this.confident = status.located && pose.oriented;
    status.estimate[0] = pose.x;
    status.estimate[1] = pose.y;
    status.heading = pose.oriented ? pose.heading : NaN;
    status.sigma = pose.sigma;
    status.sensorAge = Math.max(0, clock.now - this.senses.sweptAt);
    status.odometryAge = Math.max(0, clock.now - this.wheels.time);

    this.goal = undefined;
    if (status.sensorAge > sensorTimeout) return `no sightings in the last ${sensorTimeout} s`;
    // A base that has never given odometry has none; one that has, and stops, is in trouble.
    if (status.odometryAge > sensorTimeout && status.odometryAge < Infinity) {
      return `no odometry in the last ${sensorTimeout} s`;
    }
    return '';
  }

  /** Looks for its pose while it is not `confident`. Fills in the command, and says what it is doing. */
  search(command: Float64Array): string {
    const { clock, spec } = this.parts;
    const seeing = clock.now - this.senses.guidedAt <= spec.safety.sensorTimeout;
    const doing = this.searcher.steer(command, seeing);
    this.restrain(command);
    return doing;
  }

  /** Fills in the command, which starts at zero, that takes it towards the goal. */
  drive(goal: Goal, command: Float64Array): void {
    this.searcher.finish();
    this.goal = goal;
    this.motion.steer(goal, command);
    this.restrain(command);
  }

  /** Notes the command that went out, and fills in the body's part of the broadcast. */
  conclude(command: Float64Array, message: Broadcast): void {
    const { pose, wheels, goal } = this;
    copy(wheels.command, command);
    pose.command({ time: this.parts.clock.now, values: command });
    message.outputRate[0] = pose.vx;
    message.outputRate[1] = pose.vy;
    message.sigma = pose.located ? pose.sigma : 0;
    message.lag = wheels.lag;
    message.avoiding = goal !== undefined;
    if (goal) copy(message.errand, goal.errand);
    else clear(message.errand);
  }

  /** The last word on every command that moves it. */
  private restrain(command: Float64Array): void {
    const { robot, rate } = this.parts.spec;
    ramp(command, this.wheels.command, robot, 1 / rate);
  }
}
