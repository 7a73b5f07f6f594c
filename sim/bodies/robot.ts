import { clamp, distance, length, wrap } from '../../controller/tick/vectors.js';
import type { Odometry, Reading, Sweep } from '../../hal/ports.js';
import type { RobotTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';
import { RangeSensor } from './range-sensor.js';
import { RelativeSensor } from './relative-sensor.js';
import { Solid, type Setting } from './solid.js';

/**
 * A ground robot. Its wheels follow the command with a lag, and report what they believe: their
 * own speed with noise, which is not the true one when `speedScale` is not 1, and a drifting turn.
 */
export class Robot extends Solid {
  private speed = 0;
  private lateral = 0;
  private turnRate = 0;
  private readonly sensor: RangeSensor | RelativeSensor;
  private readonly odometry: DelayLine<Odometry>;
  private readonly sweeps: DelayLine<Sweep>;

  constructor(
    private readonly truth: RobotTruth,
    setting: Setting,
  ) {
    super(truth.id, truth.robot.radius, 3, setting);
    const { clock } = setting;
    [this.output[0], this.output[1], this.heading] = truth.pose;
    const Sensor = truth.sensor.kind === 'relative' ? RelativeSensor : RangeSensor;
    this.sensor = new Sensor(this, truth.sensor, this.random, clock);
    this.odometry = new DelayLine<Odometry>(
      () => ({ kind: 'odometry', time: NaN, speed: NaN, lateral: NaN, turnRate: NaN }),
      clock,
    );
    this.sweeps = new DelayLine<Sweep>(
      () => ({ kind: 'sweep', time: NaN }),
      clock,
      truth.sensor.latency,
    );
  }

  protected move(span: number): void {
    const { input, output } = this;
    const { drive, lag, maxSpeed, maxTurnRate, speedScale } = this.truth.robot;
    const sideways = drive === 'omni' ? input[1] : 0;
    const allowed = Math.min(1, maxSpeed / length(input[0], sideways));
    const speed = allowed * input[0];
    const lateral = allowed * sideways;
    const turnRate = clamp(input[2], -maxTurnRate, maxTurnRate);

    // The lag is solved exactly; the path is taken along the heading at mid-turn.
    const closed = -Math.expm1(-span / lag);
    const ahead = speedScale * (speed * span + (this.speed - speed) * lag * closed);
    const left = speedScale * (lateral * span + (this.lateral - lateral) * lag * closed);
    const turn = turnRate * span + (this.turnRate - turnRate) * lag * closed;
    const cos = Math.cos(this.heading + turn / 2);
    const sin = Math.sin(this.heading + turn / 2);
    output[0] += cos * ahead - sin * left;
    output[1] += sin * ahead + cos * left;
    this.heading = wrap(this.heading + turn);
    this.speed += closed * (speed - this.speed);
    this.lateral += closed * (lateral - this.lateral);
    this.turnRate += closed * (turnRate - this.turnRate);
  }

  sense(): void {
    const { random, truth, neighbors, nearby } = this;
    const { noise, headingDrift } = truth.odometry;
    const wheels = this.odometry.add();
    wheels.speed = this.speed + noise * random.normal();
    wheels.lateral = truth.robot.drive === 'omni' ? this.lateral + noise * random.normal() : 0;
    wheels.turnRate = this.turnRate + headingDrift + (noise / (2 * this.radius)) * random.normal();

    if (this.setting.faults.active(this.id, 'blind')) return;
    const { rate } = truth.sensor;
    // Neighbours are seen in turn through each period, and the other bodies at its start.
    for (let i = 0; i < neighbors.length; i++) {
      if (this.fires(rate, i / neighbors.length)) this.sensor.measure(neighbors[i]);
    }
    if (!this.fires(rate, 0)) return;
    this.sweeps.add();
    for (let i = 0; i < nearby.length; i++) {
      const near = distance(nearby[i].output, this.output) <= this.setting.scenario.reach;
      if (near && !neighbors.includes(nearby[i])) this.sensor.measure(nearby[i]);
    }
  }

  take(): Reading | undefined {
    return this.odometry.take() ?? this.sensor.readings.take() ?? this.sweeps.take();
  }
}
