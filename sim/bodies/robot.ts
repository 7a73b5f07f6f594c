import { INSTANT } from '../../controller/tick/stepper.js';
import { distance, length, wrap } from '../../controller/tick/vectors.js';
import type { Command, Contact, Odometry, Reading, Sweep } from '../../hal/ports.js';
import type { RobotTruth, SensorTruth } from '../scenario.js';
import { DelayLine } from '../sensors/delay-line.js';
import { Lidar } from '../sensors/lidar.js';
import { Localiser } from '../sensors/localiser.js';
import { RangeSensor } from '../sensors/range-sensor.js';
import { RelativeSensor } from '../sensors/relative-sensor.js';
import { Timeline } from '../timeline.js';
import { Drivetrain, type Twist } from './drivetrain.js';
import { Solid, type Setting } from './solid.js';

/** Being picked up at one time, and put down in a pose at another. */
interface Carry {
  readonly from: number;
  readonly until: number;
  readonly pose: RobotTruth['pose'];
}

/** Metres ahead of a robot at which its bumper is tried. */
const PROBE = 0.001;

/** A ground robot: a follower, or a leader that Corral steers. */
export class Robot extends Solid {
  /** Whether it was in somebody's hands at any time during the last `advance`. */
  carried = false;
  /** An event gives a leader's `height` apart from any sensor's. */
  private readonly truth: Timeline<RobotTruth & { readonly height?: number }>;
  private readonly drivetrain = new Drivetrain();
  /** Those that are not over, the earliest first. */
  private readonly carries: Carry[];
  private readonly sensor: RangeSensor | RelativeSensor;
  private readonly lidar: Lidar | undefined;
  private readonly localiser: Localiser | undefined;
  private readonly odometry: DelayLine<Odometry>;
  private readonly sweeps: DelayLine<Sweep>;
  private readonly contacts: DelayLine<Contact>;

  constructor(truth: RobotTruth, setting: Setting) {
    super(truth.id, truth.robot.radius, 3, setting);
    const { clock } = setting;
    this.truth = new Timeline(truth, this.changes);
    this.carries = this.changes
      .flatMap(({ at, for: span, set: { pose } }) =>
        pose ? { from: at, until: span < Infinity ? at + span : at, pose } : [],
      )
      .sort((a, b) => a.from - b.from);
    [this.output[0], this.output[1], this.heading] = truth.pose;
    this.height = truth.sensor.height;
    this.sensor =
      truth.sensor.kind === 'relative'
        ? new RelativeSensor(this, this.random, clock)
        : new RangeSensor(this, this.random, setting);
    this.lidar = truth.lidar && new Lidar(this, truth.lidar, setting);
    this.localiser = truth.reports && new Localiser(this, setting);
    this.odometry = new DelayLine<Odometry>(
      () => ({ kind: 'odometry', time: NaN, speed: NaN, lateral: NaN, turnRate: NaN }),
      clock,
    );
    this.sweeps = new DelayLine<Sweep>(() => ({ kind: 'sweep', time: NaN }), clock);
    this.contacts = new DelayLine<Contact>(
      () => ({ kind: 'contact', time: NaN, bumper: false, cliff: false }),
      clock,
    );
  }

  override send(command: Command): void {
    const { delay } = this.truth.at(this.time).robot;
    if (delay === 0) return super.send(command);
    super.send({ time: Math.max(command.time, this.time) + delay, values: command.values });
  }

  override advance(): void {
    this.carried = false;
    super.advance();
  }

  protected move(span: number): void {
    const truth = this.truth.at(this.time - span);
    const step = this.drivetrain.run(this.input, span, truth);
    const carry = this.carries.at(0);
    if (carry && this.time + INSTANT >= carry.from) this.beCarried(carry, span);
    else this.roll(step);
    this.height = truth.height ?? truth.sensor.height;
  }

  /** The path is taken along the heading at mid-turn. */
  private roll({ forward, lateral, turn }: Twist): void {
    const cos = Math.cos(this.heading + turn / 2);
    const sin = Math.sin(this.heading + turn / 2);
    this.output[0] += cos * forward - sin * lateral;
    this.output[1] += sin * forward + cos * lateral;
    this.heading = wrap(this.heading + turn);
  }

  /** In a straight line, with its wheels turning in the air. */
  private beCarried({ from, until, pose }: Carry, span: number): void {
    const began = Math.max(from, this.time - span);
    const over = this.time + INSTANT >= until;
    const share = over ? 1 : (this.time - began) / (until - began);
    this.output[0] += share * (pose[0] - this.output[0]);
    this.output[1] += share * (pose[1] - this.output[1]);
    this.heading = wrap(this.heading + share * wrap(pose[2] - this.heading));
    this.carried = true;
    if (over) this.carries.shift();
  }

  sense(): void {
    const truth = this.truth.at(this.time);
    const { lidar, reports } = truth;
    if (!truth.odometry.absent) this.readWheels(truth);
    if (truth.robot.bumper) {
      const contact = this.contacts.add();
      contact.bumper = this.bumps();
      contact.cliff = this.carried;
    }
    if (this.blind) return;
    if (lidar && this.fires(lidar.rate, 0)) this.lidar?.measure(lidar);
    if (reports && this.fires(reports.rate, 0)) this.localiser?.measure(reports);
    if (truth.sights) this.sight(truth.sensor);
  }

  private readWheels(truth: RobotTruth): void {
    const { random } = this;
    const { noise, headingDrift } = truth.odometry;
    const { forward, lateral, turn } = this.drivetrain.measured(truth);
    const turnNoise = noise / (2 * this.radius || truth.wheels.track);
    const reading = this.odometry.add();
    reading.speed = forward + noise * random.normal();
    reading.lateral = truth.robot.drive === 'omni' ? lateral + noise * random.normal() : 0;
    reading.turnRate = turn + headingDrift + turnNoise * random.normal();
  }

  /** Neighbours are seen in turn through each period, and the other bodies at its start. */
  private sight(truth: SensorTruth): void {
    const { sensor, neighbors, output } = this;
    const { scenario, scenery } = this.setting;
    for (let i = 0; i < neighbors.length; i++) {
      if (this.fires(truth.rate, i / neighbors.length)) sensor.measure(neighbors[i], truth);
    }
    if (!this.fires(truth.rate, 0)) return;
    this.sweeps.add(truth.latency);
    for (const other of this.nearby) {
      const near = distance(other.output, output) <= scenario.reach;
      if (near && !neighbors.includes(other)) sensor.measure(other, truth);
    }
    // A radio ranges only to those that answer it.
    if (!(sensor instanceof RangeSensor) || truth.kind === 'range') return;
    for (const other of scenery.robots) {
      if (distance(other.output, output) <= scenario.reach) sensor.measure(other, truth);
    }
  }

  /** Whether its front half touches anything: a step forward would take it no farther out. */
  private bumps(): boolean {
    const { radius, heading } = this;
    const [x, y] = this.output;
    const [aheadX, aheadY] = [x + PROBE * Math.cos(heading), y + PROBE * Math.sin(heading)];
    const presses = (gap: (x: number, y: number) => number): boolean =>
      gap(x, y) <= radius && gap(aheadX, aheadY) <= gap(x, y);
    return (
      this.setting.scenery.hazards.some(
        (hazard) => hazard.solid && presses((x, y) => hazard.distance(x, y, radius)),
      ) ||
      this.nearby.some((other) =>
        presses((x, y) => length(x - other.output[0], y - other.output[1]) - other.radius),
      )
    );
  }

  take(): Reading | undefined {
    return (
      this.odometry.take() ??
      this.sensor.readings.take() ??
      this.sweeps.take() ??
      this.contacts.take() ??
      this.localiser?.readings.take() ??
      this.lidar?.readings.take()
    );
  }
}
