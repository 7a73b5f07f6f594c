import type { Broadcast, Order, Reading } from '../../hal/ports.js';
import { SelfCalibration } from '../calibration/self-calibration.js';
import { copy, length } from '../tick/vectors.js';
import type { Pose } from './lidar/frames.js';
import { Lookout } from './lidar/lookout.js';
import { Recognition } from './lidar/recognition.js';
import { Motion } from './navigation/motion.js';
import { Obstacles } from './navigation/obstacles.js';
import { Absentees } from './navigation/scans/absentees.js';
import { Surroundings } from './navigation/surroundings.js';
import type { Goal, VehicleParts } from './parts.js';
import { PoseEstimator } from './pose/estimator.js';
import { Creep, STAND } from './safety/creep.js';
import { Guard, type Trust } from './safety/guard.js';
import { ramp } from './safety/ramp.js';
import { Search } from './safety/search.js';
import { Vicinity } from './safety/vicinity.js';
import { Senses } from './senses.js';
import { Supervisor } from './supervisor/supervisor.js';
import { Unseen } from './supervisor/unseen.js';
import { Wheels } from './wheels.js';

/** Metres from its place, besides its uncertainty, within which a robot need get no nearer. */
const THERE = 0.15;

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
  readonly obstacles: Obstacles;
  readonly creep: Creep;
  private readonly surroundings: Surroundings;
  private readonly absentees: Absentees | undefined;
  private readonly senses: Senses;
  private readonly unseen: Unseen;
  private readonly searcher: Search;
  private readonly recognition: Recognition;
  private readonly lookout: Lookout;
  private readonly calibration: SelfCalibration;
  private readonly guard: Guard;
  private readonly supervisor: Supervisor;
  /** The goal that it drove to in this tick, with the barriers in force. */
  private goal: Goal | undefined;
  private resets = 0;
  private halted = false;

  constructor(private readonly parts: VehicleParts) {
    const { spec, clock } = parts;
    const pose = (this.pose = new PoseEstimator(spec, parts.calibration?.load()));
    this.calibration = new SelfCalibration(parts, pose);
    this.wheels = new Wheels(spec.robot);
    this.surroundings = new Surroundings(spec, pose, clock);
    this.obstacles = new Obstacles(spec, pose, this.surroundings);
    if (spec.lidar?.targetRadius !== undefined) this.absentees = new Absentees(parts.reporter);
    this.guard = new Guard(spec, this.wheels);
    const vicinity = new Vicinity(spec, pose, this.surroundings);
    const creep = (this.creep = new Creep(spec, this.wheels, this.guard, vicinity));
    this.supervisor = new Supervisor(parts, pose, this.wheels, creep);
    this.recognition = new Recognition(spec, pose, clock);
    this.lookout = new Lookout(parts, this.recognition, creep);
    this.senses = new Senses(
      parts,
      pose,
      this.wheels,
      this.surroundings,
      this.guard,
      this.supervisor.inputs,
      this.recognition,
    );
    this.unseen = new Unseen(parts);
    this.searcher = new Search(spec, pose, creep, (since) => this.senses.inSight(since));
    this.motion = new Motion(parts, pose, this.wheels, this.obstacles);
  }

  /** A vehicle whose estimates start afresh. A fault that has stopped this one stops it too. */
  restarted(): Vehicle {
    const next = new Vehicle({ ...this.parts, spec: { ...this.parts.spec, start: undefined } });
    next.supervisor.inherit(this.supervisor);
    return next;
  }

  /** Returns the broadcast as guidance should take it: a report that is known to be wrong is put right. */
  hear(message: Broadcast): Broadcast {
    const screened = this.supervisor.inputs.peers.screen(message);
    this.surroundings.hear(screened);
    const { output, outputRate } = screened;
    const [dx, dy] = [this.pose.x - output[0], this.pose.y - output[1]];
    const approach = (dx * outputRate[0] + dy * outputRate[1]) / length(dx, dy);
    if (this.pose.located && Number.isFinite(approach))
      this.guard.expect(message.id, approach, message.avoiding && !message.formation);
    this.calibration.hear(screened);
    this.recognition.hear(screened);
    return screened;
  }

  sense(reading: Reading): void {
    if (reading.kind === 'sighting') this.calibration.see(reading);
    this.senses.take(reading);
    if (reading.kind === 'scan') this.obstacles.scans?.take(reading);
  }

  /** Returns why it refuses the order, or undefined for one that is not about the vehicle. */
  obey(order: Order): string | undefined {
    if (order.kind === 'pose') return this.place(order);
    if (order.kind !== 'resume') return undefined;
    this.resume();
    return '';
  }

  /** Brings the pose up to now, fills in the status, and says why it must not move, if so. */
  estimate(): string {
    const { pose, supervisor } = this;
    const { spec, clock, reporter } = this.parts;
    const { status } = reporter;
    const { maxUncertainty } = spec.safety;
    // Lifting an emergency stop is a resume.
    if (this.halted && status.mode !== 'halted') this.resume();
    this.halted = status.mode === 'halted';
    pose.advance(clock.now);
    this.guard.advance(clock.now);
    this.senses.recognise();
    const driven = length(this.wheels.command[0], this.wheels.command[1]) / spec.rate;
    // Its record holds names that it gave from the pose that it had before.
    if (this.lookout.update(driven)) supervisor.inputs.history.clear();
    supervisor.update();
    this.surroundings.update();
    this.obstacles.look(clock.now, pose.located && pose.oriented);
    const scan = this.obstacles.scans?.latest;
    if (this.obstacles.scans) status.scan = scan?.points;
    if (scan) this.absentees?.update(scan, this.surroundings.tracks);
    if (pose.resets !== this.resets) {
      this.resets = pose.resets;
      supervisor.noteReset();
      this.searcher.noteReset(clock.now - spec.safety.sensorTimeout);
      reporter.event('warn', 'estimate', 'its sightings contradict its pose; finding it anew');
    }

    // Having become too unsure, it looks until it is well within the limit again.
    const allowed = this.confident ? maxUncertainty : 0.7 * maxUncertainty;
    status.located = pose.located && pose.sigma <= allowed;
    const cleared = !supervisor.testing && !supervisor.doubtful && !supervisor.surveying;
    const witnessed = this.recognition.inCharge || this.searcher.witnessed();
    this.confident = status.located && pose.oriented && cleared && witnessed;
    if (this.confident) this.searcher.finish();
    status.estimate[0] = pose.x;
    status.estimate[1] = pose.y;
    status.heading = pose.oriented ? pose.heading : NaN;
    status.sigma = supervisor.sigma;
    status.headingSigma = pose.headingSigma;
    status.sensorAge = Math.max(0, clock.now - this.senses.sweptAt);
    status.odometryAge = Math.max(0, clock.now - this.wheels.time);

    this.goal = undefined;
    const fault = supervisor.fault || this.lookout.failure || this.searcher.failure;
    this.calibration.update(this.confident && !fault);
    if (fault) reporter.endStartUp();
    return fault || supervisor.inputs.bumped || this.senses.silence();
  }

  /** Looks for its pose while it is not `confident`. Fills in the command, and says what it is doing. */
  search(command: Float64Array): string {
    const { supervisor, searcher, lookout } = this;
    if (this.recognition.searching) {
      [command[0], command[2]] = lookout.next();
      this.restrain(command, 'searching');
      return lookout.doing;
    }
    if (supervisor.surveying && !supervisor.testing) {
      this.restrain(command, 'searching');
      return 'its ranges do not fit where its neighbours say they are; finding out why';
    }
    if (searcher.worthMoving && !supervisor.doubtful) supervisor.requireTest();
    const { testing, doubtful } = supervisor;
    [command[0], command[2]] = testing ? supervisor.nextMove() : doubtful ? STAND : searcher.next();
    this.restrain(command, 'searching');
    return testing || (doubtful ? 'it seems to have been moved; finding itself' : searcher.doing);
  }

  /** Fills in the command, which starts at zero, that takes it towards the goal. */
  drive(wanted: Goal, command: Float64Array): void {
    const { motion, supervisor, pose } = this;
    const goal = (this.goal = this.calibration.divert(wanted, motion.remaining));
    motion.steer(goal, command);
    this.restrain(command, supervisor.proven ? 'proven' : 'unproven');
    const { remaining } = motion;
    this.unseen.update(remaining < THERE + 2 * pose.sigma);
    supervisor.follow({
      remaining,
      placeSpeed: length(goal.feedforward[0], goal.feedforward[1]),
      asked: length(command[0], command[1]) / this.parts.spec.rate,
      hindered: motion.hindered || this.guard.blocked,
      arrived: remaining < THERE + 2 * pose.sigma || goal.probe !== undefined,
    });
  }

  /** Notes the command that went out, and fills in the body's part of the broadcast. */
  conclude(command: Float64Array, message: Broadcast): void {
    const { pose, wheels, goal } = this;
    copy(wheels.command, command);
    pose.command({ time: this.parts.clock.now, values: command });
    message.outputRate[0] = pose.vx;
    message.outputRate[1] = pose.vy;
    message.sigma = pose.located ? this.supervisor.sigma : 0;
    message.lag = wheels.lag;
    message.doubtful = this.supervisor.doubtful;
    this.motion.announce(message, goal !== undefined);
  }

  private resume(): void {
    this.supervisor.resume();
    this.searcher.finish();
    this.lookout.resume();
  }

  /** Like a `start`, an operator's pose is a hint, which its sightings must bear out before it drives. */
  private place({ x, y, heading }: Pose): string {
    if (!Number.isFinite(x + y + heading)) return 'the pose is not finite';
    this.lookout.suggest({ x, y, heading });
    this.pose.suggest(x, y, heading);
    this.supervisor.inputs.jumps.clear();
    this.searcher.finish();
    const place = `(${x.toFixed(2)}, ${y.toFixed(2)})`;
    this.parts.reporter.event('info', 'estimate', `an operator says that it is at ${place}`);
    return '';
  }

  /** The last word on every command that moves it. */
  restrain(command: Float64Array, trust: Trust): void {
    const { robot, rate } = this.parts.spec;
    ramp(command, this.wheels.command, robot, 1 / rate);
    this.guard.limit(command, trust);
    if (trust === 'searching' && this.meetsWalker(command[0])) command[0] = 0;
  }

  /** A search has no barriers, but once its pose is known it stands for people as any drive does. */
  private meetsWalker(speed: number): boolean {
    const { heading } = this.pose;
    const intent = Float64Array.of(speed * Math.cos(heading), speed * Math.sin(heading));
    return this.obstacles.halting(intent, this.wheels.lag);
  }
}
