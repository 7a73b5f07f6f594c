import {
  createBroadcast,
  type Broadcast,
  type Command,
  type NodeStatus,
  type Order,
  type Ports,
} from '../hal/ports.js';
import { GroundPilot } from './ground/pilot.js';
import { Learner } from './learning/learner.js';
import { recall } from './learning/recall.js';
import { LinearPilot } from './linear-pilot.js';
import { Neighbors } from './neighbors.js';
import { HullObserver } from './observers/hull-observer.js';
import type { FollowerParts, Pilot } from './pilot.js';
import { Policy, type Gains } from './policy.js';
import { Reporter } from './reporter.js';
import type { FollowerSpec } from './spec.js';
import { allFinite, clear, copy } from './tick/vectors.js';

const NOT_FINITE = 'a number in the controller was not finite; starting its estimates afresh';
/** Seconds for which a follower stands still after that. */
const RECOVERY = 1;

/** One follower's node. It moves only while nothing gives it a reason not to. */
export class Follower {
  readonly status: NodeStatus;
  private readonly parts: FollowerParts;
  private readonly pilot: Pilot;
  private readonly command: Command;
  private readonly message: Broadcast;
  private readonly alone: string;
  private brokeAt = -Infinity;

  constructor(
    spec: FollowerSpec,
    private readonly ports: Ports,
  ) {
    const { clock, calibration } = ports;
    const values = new Float64Array(spec.robot ? 3 : spec.model.B[0].length);
    const neighbors = new Neighbors(spec, clock);
    const reporter = new Reporter(spec, ports, neighbors.all, values);
    const hull = new HullObserver(spec, neighbors, clock);
    const policy = new Policy(spec, hull, clock, recall(spec, ports.store, reporter));
    const learner = new Learner({ spec, clock, neighbors, hull, policy, reporter }, ports.store);
    this.parts = { spec, clock, neighbors, hull, policy, learner, reporter, calibration };
    this.pilot = spec.robot ? new GroundPilot(this.parts, spec.robot) : new LinearPilot(this.parts);
    this.status = reporter.status;
    this.command = { time: NaN, values };
    // The hull observer's arrays are sent as they stand.
    const { eta, S, D } = hull;
    const blank = createBroadcast(spec.id, spec.leaderStates, spec.model.C.length);
    const { estimate: output, radius } = this.status;
    this.message = Object.assign(blank, { eta, S, D, output, radius });
    const lack = neighbors.route ? 'cut off from every leader' : 'no neighbour to follow';
    this.alone = `${lack}: waiting for ${spec.neighbors.map(({ id }) => id).join(', ')}`;
  }

  gains(): Gains {
    return this.parts.policy.gains();
  }

  tick(): void {
    const { ports, pilot, status, command, message } = this;
    const { neighbors, hull, reporter, learner, spec } = this.parts;
    status.time = command.time = message.time = ports.clock.now;

    for (let heard = ports.link.take(); heard; heard = ports.link.take()) {
      neighbors.hear(pilot.hear(heard));
    }
    neighbors.update(reporter);
    hull.update();
    for (let reading = ports.sensors.take(); reading; reading = ports.sensors.take()) {
      if (Number.isFinite(reading.time)) pilot.sense(reading);
    }
    for (let order = ports.orders?.take(); order; order = ports.orders?.take()) {
      const refusal = this.obey(order);
      ports.orders?.answer(order, refusal);
    }
    this.decide(pilot.estimate());
    ports.base.send(command);

    pilot.conclude(command.values, message);
    message.located = status.located;
    // The paper's plants may be unstable, and robots on a cycle would wait for each other, so both
    // guide from their first tick.
    const { route } = neighbors;
    message.guiding = spec.robot && !route ? hull.agreed : neighbors.liveWeight > 0;
    if (route?.connected) {
      message.hops = route.hops;
      message.leaderAge = route.age;
    }
    message.standby = neighbors.standby || undefined;
    ports.link.send(message);

    let squares = 0;
    for (let i = 0; i < hull.target.length; i++)
      squares += (hull.target[i] - status.estimate[i]) ** 2;
    status.error = Math.sqrt(squares);
    copy(status.target, hull.target);
    ports.telemetry.state(status);
    learner.work();
  }

  private obey(order: Order): string {
    if (order.kind === 'relearn') return this.parts.learner.relearn('an operator asked');
    const answer = this.pilot.obey?.(order);
    if (answer !== undefined || order.kind === 'resume') return answer ?? '';
    return `this follower takes no ${order.kind} order`;
  }

  private decide(doubt: string): void {
    const { neighbors, hull, policy, reporter, clock } = this.parts;
    const { halt, fault } = this.ports.interlock;
    const { values } = this.command;
    let obstacle = halt || fault || (neighbors.liveWeight === 0 ? this.alone : doubt);
    if (!obstacle && clock.now - this.brokeAt < RECOVERY) obstacle = NOT_FINITE;

    clear(values);
    // A plant that is not a robot may be unstable, and cannot wait for an order.
    const waits = neighbors.standby && this.parts.spec.robot !== undefined;
    const search = obstacle || waits ? '' : this.pilot.steer(values);
    if (!allFinite(values) || !allFinite(hull.target) || !allFinite(this.status.estimate)) {
      obstacle ||= NOT_FINITE;
      this.brokeAt = clock.now;
      this.status.located = false;
      clear(values);
      clear(this.status.estimate);
      hull.reset();
      policy.reset();
      this.pilot.reset();
    }
    if (obstacle) reporter.enter(halt ? 'halted' : 'stopped', obstacle);
    else reporter.enter(search ? 'searching' : 'running', search);
  }
}
