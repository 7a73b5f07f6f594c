import type { FollowerParts } from '../pilot.js';
import type { Vehicle } from './vehicle.js';

/** The motors have changed once their lag is out by this factor, and by so many seconds. */
const LAG_CHANGE = { factor: 2, seconds: 0.25 };

/** Gives the learner a robot's forward command and speed, and tells it when the motors change. */
export class GroundLearning {
  /** The distance driven along the body's axis and the speed along it, for `method: paper`. */
  private readonly state = [0, 0];
  /** The lag that the wheels showed when learning last ended. */
  private lagThen: number | undefined;

  constructor(private readonly parts: FollowerParts) {}

  /** The command is the one applied, after limits and avoidance, which an off-policy method allows. */
  observe({ pose, wheels, motion }: Vehicle, command: Float64Array, residual: Float64Array): void {
    const { learner, clock, spec } = this.parts;
    if (wheels.time === -Infinity) return learner.waitFor('it has no odometry to learn from');
    learner.observe(residual, motion.free);
    if (learner.idle) this.compareLag(wheels.lag);
    else this.lagThen = undefined;

    const { experience } = learner;
    if (!experience) return;
    const { state } = this;
    const speed = pose.speedScale * wheels.speed;
    experience.inputs.add(clock.now, command);
    experience.outputs.add(wheels.time, [speed]);
    state[0] += (state[1] + speed) / 2 / spec.rate;
    state[1] = speed;
    experience.trajectory?.x.add(clock.now, state);
    experience.trajectory?.u.add(clock.now, command);
  }

  /** The wheels' own estimate of the lag is rough and slow, so it only says when to learn again. */
  private compareLag(lag: number): void {
    const { learner, policy } = this.parts;
    this.lagThen ??= lag;
    const modelled = -1 / policy.model.A[2][2];
    const beyond = (long: number, short: number): boolean =>
      long > LAG_CHANGE.factor * short && long > short + LAG_CHANGE.seconds;
    if (
      beyond(lag, Math.max(this.lagThen, modelled)) ||
      beyond(Math.min(this.lagThen, modelled), lag)
    ) {
      learner.relearn(
        `its motors' lag has gone from ${modelled.toFixed(2)} s to about ${lag.toFixed(2)} s`,
      );
    }
  }
}
