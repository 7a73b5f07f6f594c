import type { Broadcast, Command, Reading } from '../../hal/ports.js';
import { StateObserver, type Fix } from '../observers/state-observer.js';
import type { FollowerParts, Pilot } from '../pilot.js';
import type { RobotSpec } from '../spec.js';
import { clear, copy } from '../tick/vectors.js';
import { Motion } from './motion.js';
import { PoseEstimator } from './pose/estimator.js';
import { Search } from './search.js';
import { Senses } from './senses.js';
import { Surroundings } from './surroundings.js';
import { Wheels } from './wheels.js';

const GATHERING = 'waiting for its neighbours to be heard and the hull observer to agree';

/** Drives a ground robot, which must first work out where it is and which way it faces. */
export class GroundPilot implements Pilot {
  private pose!: PoseEstimator;
  private surroundings!: Surroundings;
  private senses!: Senses;
  private search!: Search;
  private motion!: Motion;
  private readonly wheels: Wheels;
  private readonly observer: StateObserver;
  private readonly fix: Fix = { time: NaN, output: new Float64Array(2) };
  private readonly velocity = new Float64Array(2);
  private readonly sent: Command = { time: NaN, values: new Float64Array(3) };
  private readonly silence: { sensor: string; odometry: string };
  /** Whether the pose is good enough to drive by, and whether the barriers were in force. */
  private confident = false;
  private avoiding = false;
  private resets = 0;

  constructor(
    private readonly parts: FollowerParts,
    private readonly robot: RobotSpec,
  ) {
    const { spec, clock } = parts;
    this.wheels = new Wheels(robot, this.sent.values);
    this.observer = new StateObserver(spec, clock);
    const lately = `in the last ${spec.safety.sensorTimeout} s`;
    this.silence = { sensor: `no sightings ${lately}`, odometry: `no odometry ${lately}` };
    this.build(spec.start);
  }

  reset(): void {
    this.build(undefined);
    this.observer.reset();
  }

  private build(start: FollowerParts['spec']['start']): void {
    const { parts, robot, wheels } = this;
    const { spec, clock } = parts;
    const pose = (this.pose = new PoseEstimator({ ...spec, start }));
    this.surroundings = new Surroundings(spec, robot, pose, clock);
    this.senses = new Senses(parts, pose, wheels, this.surroundings);
    this.search = new Search(spec, robot, pose, this.surroundings);
    this.motion = new Motion(parts, robot, pose, wheels);
    this.confident = false;
    this.resets = 0;
  }

  hear(message: Broadcast): void {
    this.surroundings.hear(message);
  }

  sense(reading: Reading): void {
    this.senses.take(reading);
  }

  estimate(): string {
    const { pose } = this;
    const { spec, clock, reporter, hull, neighbors } = this.parts;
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
    this.observe(status.located && pose.oriented);
    status.estimate[0] = pose.x;
    status.estimate[1] = pose.y;
    status.heading = pose.oriented ? pose.heading : NaN;
    status.sigma = pose.sigma;
    status.sensorAge = Math.max(0, clock.now - this.senses.sweptAt);
    status.odometryAge = Math.max(0, clock.now - this.wheels.time);

    this.avoiding = false;
    if (status.sensorAge > sensorTimeout) return this.silence.sensor;
    // A base that has never given odometry has none; one that has, and stops, is in trouble.
    if (status.odometryAge > sensorTimeout && status.odometryAge < Infinity) {
      return this.silence.odometry;
    }
    return neighbors.gathering || !hull.agreed ? GATHERING : '';
  }

  /** The pose turns sightings into the fix of (14). The wheels measure the velocity outright. */
  private observe(confident: boolean): void {
    const { observer, pose, fix } = this;
    if (confident) {
      fix.time = this.parts.clock.now;
      fix.output[0] = pose.x;
      fix.output[1] = pose.y;
      if (this.confident) observer.correct(fix);
      else observer.state.set(fix.output);
      observer.state[2] = pose.vx;
      observer.state[3] = pose.vy;
      observer.accept();
    }
    this.confident = confident;
  }

  steer(command: Float64Array): string {
    const { policy, learner, clock, spec } = this.parts;
    if (!this.confident) {
      const seeing = clock.now - this.senses.guidedAt <= spec.safety.sensorTimeout;
      return this.search.steer(command, seeing);
    }
    this.search.finish();
    this.avoiding = true;
    policy.compute(this.observer.state, this.velocity);
    this.motion.steer(this.velocity, this.surroundings.tracks, command);
    if (learner.attentive) this.teach(command);
    return '';
  }

  /**
   * Along its own axes any robot is exactly the linear plant, however it turns. The input is the
   * one applied, after limits and avoidance, which an off-policy method allows.
   */
  private teach(command: Float64Array): void {
    const { learner, reporter } = this.parts;
    const { pose, wheels } = this;
    if (wheels.time === -Infinity) return learner.excuse('it has no odometry to learn from');
    const span = reporter.status.time - this.sent.time;
    for (let axis = 0; axis < learner.samples.length; axis++) {
      const { state, input } = learner.samples[axis];
      const speed = pose.speedScale * (axis === 0 ? wheels.speed : wheels.lateral);
      state[0] += 0.5 * span * (state[1] + speed);
      state[1] = speed;
      input[0] = command[axis];
    }
    learner.observe(this.observer.residual, this.motion.free);
  }

  conclude(command: Float64Array, message: Broadcast): void {
    const { pose, sent, velocity } = this;
    sent.time = this.parts.clock.now;
    copy(sent.values, command);
    pose.command(sent);
    const cos = Math.cos(pose.heading);
    const sin = Math.sin(pose.heading);
    velocity[0] = cos * command[0] - sin * command[1];
    velocity[1] = sin * command[0] + cos * command[1];
    if (this.confident) this.observer.applied(velocity);

    message.outputRate[0] = pose.vx;
    message.outputRate[1] = pose.vy;
    message.sigma = pose.located ? pose.sigma : 0;
    message.lag = this.wheels.lag;
    message.avoiding = this.avoiding;
    if (this.avoiding) copy(message.errand, this.motion.errand);
    else clear(message.errand);
  }
}
