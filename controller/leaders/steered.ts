import {
  createBroadcast,
  type Broadcast,
  type Command,
  type NodeStatus,
  type Order,
  type Ports,
} from '../../hal/ports.js';
import { FormationGuide } from '../formation/guide.js';
import { MissionLog } from '../formation/mission-log.js';
import { Roll } from '../formation/roll.js';
import { createGoal, type Goal } from '../ground/parts.js';
import { Vehicle } from '../ground/vehicle.js';
import { Reporter } from '../reporter.js';
import type { LeaderSpec, VehicleSpec } from '../spec.js';
import { allFinite, clear, length } from '../tick/vectors.js';
import type { Guide, Target } from './guide.js';
import { MissionNews } from './mission-news.js';
import { ModelGuide } from './model-guide.js';

/** The speed asked for each metre from the target, per second. */
const GAIN = 1.5;
/** Seconds over which the velocity that followers are told is smoothed. */
const SMOOTHING = 0.2;
/** After a hold of this many seconds, people no longer expect the fleet to move, so it waits for an order. */
const LONGEST_HOLD = 60;
const NOT_FINITE = 'a number in the controller was not finite; starting its estimates afresh';
const NOBODY = { all: [], find: () => undefined };

/** A leader that Corral steers: a follower's vehicle, under a guide in place of the paper's policy. */
export class SteeredLeader {
  readonly status: NodeStatus;
  private readonly reporter: Reporter;
  private readonly log: MissionLog;
  private readonly roll: Roll;
  private readonly guide: Guide;
  private readonly news: MissionNews;
  private vehicle: Vehicle;
  private readonly goal: Goal = { ...createGoal(), leads: true };
  private readonly command: Command = { time: NaN, values: new Float64Array(3) };
  private readonly message: Broadcast;
  private readonly velocity = new Float64Array(2);
  /** Seconds for which the mission has been held up. */
  private held = 0;

  constructor(
    spec: LeaderSpec,
    private readonly body: VehicleSpec,
    private readonly ports: Ports,
  ) {
    const { id, model, formation, hears = [] } = spec;
    const { clock } = ports;
    const reporter = (this.reporter = new Reporter(spec, ports, [], this.command.values));
    this.status = reporter.status;
    this.vehicle = new Vehicle({ spec: body, clock, reporter, neighbors: NOBODY });
    const goals = formation?.goals ?? [];
    this.log = new MissionLog(goals, !formation || goals.length > 0, ports.orders !== undefined);
    this.roll = new Roll([id, ...hears], spec.rate, clock);
    const parts = { vehicle: body, clock, log: this.log, roll: this.roll };
    this.guide = formation ? new FormationGuide(parts, formation) : new ModelGuide(parts, spec);
    this.news = new MissionNews(reporter, spec.safety.neighborTimeout);
    this.message = createBroadcast(id, model.S.length, model.D.length);
    this.message.radius = spec.radius;
    this.message.S.set(model.S.flat());
    this.message.D.set(model.D.flat());
  }

  gains(): undefined {
    return undefined;
  }

  tick(): void {
    const { ports, status, command, log } = this;
    const { halt, fault } = ports.interlock;
    const span = Math.min(ports.clock.now - status.time || 0, 4 / this.body.rate);
    status.time = command.time = ports.clock.now;
    this.listen();
    if (halt) log.pause('the emergency stop was pressed');

    const doubt = this.vehicle.estimate();
    const target = this.guide.update(span);
    const trouble = this.drive(
      halt || fault || doubt,
      log.mission.leftOut.includes(status.id) ? undefined : target,
    );
    ports.base.send(command);
    this.announce(span, trouble, target);

    status.mission = this.guide.status();
    status.mission.leftOut = log.mission.leftOut;
    this.held = status.mission.state === 'holding' || trouble ? this.held + span : 0;
    this.news.tell(status.mission, span);
    if (this.held > LONGEST_HOLD && ports.orders) {
      log.pause(`it was held up for ${LONGEST_HOLD} s (${status.mission.reason || trouble})`);
    }
    status.target.set(target?.position ?? status.estimate);
    status.error = length(
      status.target[0] - status.estimate[0],
      status.target[1] - status.estimate[1],
    );
    ports.telemetry.state(status);
  }

  private listen(): void {
    const { link, sensors, orders } = this.ports;
    for (let heard = link.take(); heard; heard = link.take()) {
      if (heard.id === this.status.id) continue;
      this.vehicle.hear(heard);
      if (this.roll.hear(heard) && heard.formation) this.log.hear(heard.formation.mission);
    }
    for (let reading = sensors.take(); reading; reading = sensors.take()) {
      if (Number.isFinite(reading.time)) this.vehicle.sense(reading);
    }
    for (let order = orders?.take(); order; order = orders?.take())
      orders?.answer(order, this.obey(order));
  }

  private obey(order: Order): string {
    const { halt, fault } = this.ports.interlock;
    if (order.kind === 'go') this.held = 0;
    if (order.kind === 'go' || order.kind === 'twist') {
      if (halt || fault) return halt ? `it is halted: ${halt}` : fault;
      if (order.kind === 'go' && order.to && !Number.isFinite(order.to[0] + order.to[1]))
        return 'the goal is not finite';
    }
    if (order.kind === 'resume' && this.status.mode === 'stopped')
      this.log.pause(`${this.status.id} was resumed`);
    return (
      this.vehicle.obey(order) ??
      this.guide.obey(order) ??
      this.log.obey(order) ??
      `this leader takes no ${order.kind} order`
    );
  }

  /** Fills in the command and the mode. Returns what stops it, if anything does. */
  private drive(obstacle: string, target: Target | undefined): string {
    const { vehicle, goal, reporter, status } = this;
    const { values } = this.command;
    let search = '';
    clear(values);
    // It does not even look for its heading until the formation has a way to go.
    if (obstacle || !target) search = status.located ? '' : 'its position is too uncertain';
    else if (!vehicle.confident) search = vehicle.search(values);
    else {
      for (let axis = 0; axis < 2; axis++) {
        goal.errand[axis] = target.position[axis] - status.estimate[axis];
        goal.feedforward[axis] = target.velocity[axis];
        goal.velocity[axis] = target.velocity[axis] + GAIN * goal.errand[axis];
      }
      vehicle.drive(goal, values);
    }
    const broken = !allFinite(values) || !allFinite(status.estimate);
    if (broken) this.restartVehicle();
    const trouble = obstacle || (broken ? NOT_FINITE : '');
    if (trouble) reporter.enter(this.ports.interlock.halt ? 'halted' : 'stopped', trouble);
    else reporter.enter(search ? 'searching' : 'running', search);
    return trouble;
  }

  private restartVehicle(): void {
    const { status } = this;
    for (const values of [this.command.values, status.estimate, this.velocity]) clear(values);
    status.located = false;
    this.vehicle = this.vehicle.restarted();
  }

  private announce(span: number, trouble: string, target: Target | undefined): void {
    const { message, status, vehicle, velocity } = this;
    const { mission } = this.log;
    vehicle.conclude(this.command.values, message);
    const share = -Math.expm1(-span / SMOOTHING);
    for (let axis = 0; axis < 2; axis++)
      velocity[axis] += share * (message.outputRate[axis] - velocity[axis]);
    message.time = status.time;
    message.output.set(status.estimate);
    message.located = status.located && status.sensorAge <= this.body.safety.sensorTimeout;
    message.guiding = message.located && !mission.leftOut.includes(status.id);
    message.standby = !mission.engaged;
    if (this.guide.announce) this.guide.announce(message);
    else message.eta.set([...status.estimate, ...velocity]);
    const driving = target && vehicle.confident && !trouble;
    message.formation = {
      mission,
      trouble,
      ...(driving && { lag: this.lag(target) }),
      ...this.guide.report(),
    };
    this.roll.hear(message);
    this.ports.link.send(message);
  }

  /** The formation does not wait for a leader to reach a slot that something stands on. */
  private lag({ leeway = 0 }: Target): number {
    const [x, y] = this.goal.errand;
    return Math.max(this.vehicle.motion.remaining, length(x, y) - leeway);
  }
}
