import type { Broadcast, LearntGains, Point, Order, Reading } from '../../hal/ports.js';
import { StateObserver } from '../observers/state-observer.js';
import type { FollowerParts, Pilot } from '../pilot.js';
import type { Policy } from '../policy.js';
import type { RobotSpec } from '../spec.js';
import { amended } from '../tick/amended.js';
import { copy, multiply } from '../tick/vectors.js';
import { GroundLearning } from './learning.js';
import { createGoal, type Feedback } from './parts.js';
import { Vehicle } from './vehicle.js';

const GATHERING = 'waiting for its neighbours to be heard and the hull observer to agree';

/** The mean of the two axes, which differ only under a cost that tells them apart. */
function feedbackOf({ current: { K1 }, model }: Policy): Feedback {
  const [x, y] = K1;
  return { k: -(x[0] + y[1]) / 2, d: -(x[2] + y[3]) / 2, lag: -1 / model.A[2][2] };
}

/** Guides a follower's vehicle by the paper's observer and policy, and feeds its learning. */
export class GroundPilot implements Pilot {
  private vehicle: Vehicle;
  private readonly observer: StateObserver;
  private readonly goal = createGoal();
  private readonly position = new Float64Array(2);
  private readonly applied = new Float64Array(2);
  private readonly learning: GroundLearning;
  /** Those that the goal's feedback is of. */
  private gains: LearntGains | undefined;

  constructor(
    private readonly parts: FollowerParts,
    robot: RobotSpec,
  ) {
    this.observer = new StateObserver(parts.spec, parts.clock);
    this.learning = new GroundLearning(parts);
    this.vehicle = new Vehicle(amended(parts, { spec: amended(parts.spec, { robot }) }));
    this.goal.hull = () => this.neighborPlaces();
  }

  reset(): void {
    this.vehicle = this.vehicle.restarted();
    this.observer.reset();
  }

  hear(message: Broadcast): Broadcast {
    return this.vehicle.hear(message);
  }

  sense(reading: Reading): void {
    this.vehicle.sense(reading);
  }

  obey(order: Order): string | undefined {
    return this.vehicle.obey(order);
  }

  estimate(): string {
    const { vehicle } = this;
    const { hull, neighbors } = this.parts;
    const wasConfident = vehicle.confident;
    const obstacle = vehicle.estimate();
    if (vehicle.confident) this.observe(wasConfident);
    return obstacle || (neighbors.gathering || !hull.agreed ? GATHERING : '');
  }

  steer(command: Float64Array): string {
    const { vehicle, goal } = this;
    const { policy, learner } = this.parts;
    if (!vehicle.confident) return vehicle.search(command);
    policy.compute(this.observer.state, goal.velocity);
    goal.errand[0] = -policy.deviation[0];
    goal.errand[1] = -policy.deviation[1];
    copy(goal.feedforward, policy.feedforward);
    if (policy.current !== this.gains) goal.feedback = feedbackOf(policy);
    this.gains = policy.current;
    goal.probe = learner.experience ? learner.probe : undefined;
    vehicle.drive(goal, command);
    if (learner.enabled) this.learning.observe(vehicle, command, this.observer.residual);
    return '';
  }

  conclude(command: Float64Array, message: Broadcast): void {
    const { vehicle, applied } = this;
    vehicle.conclude(command, message);
    if (!vehicle.confident) return;
    const cos = Math.cos(vehicle.pose.heading);
    const sin = Math.sin(vehicle.pose.heading);
    applied[0] = cos * command[0] - sin * command[1];
    applied[1] = sin * command[0] + cos * command[1];
    this.observer.applied(applied);
  }

  /** Where its neighbours belong, which is within the leaders' hull. */
  private neighborPlaces(): Point[] {
    const place = new Float64Array(2);
    return this.parts.neighbors.all
      .filter(({ live }) => live)
      .map(({ last }) => {
        multiply(place, last.D, last.eta);
        return [place[0], place[1]];
      });
  }

  /** The pose turns sightings into the fix of (14). The wheels measure the velocity outright. */
  private observe(continuing: boolean): void {
    const { observer, position } = this;
    const { pose } = this.vehicle;
    position[0] = pose.x;
    position[1] = pose.y;
    if (continuing) observer.correct({ time: this.parts.clock.now, output: position });
    else observer.state.set(position);
    observer.state[2] = pose.vx;
    observer.state[3] = pose.vy;
    observer.accept();
  }
}
