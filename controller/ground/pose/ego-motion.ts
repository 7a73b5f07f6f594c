import type { Command, Gyro, Odometry } from '../../../hal/ports.js';

/** Seconds for which a reading or a command stands for the velocity. */
const HOLD_SECONDS = 1.2;
const GYRO_SECONDS = 0.3;
/** A base that has not been driven for so many seconds is at rest, unless it reads faster than this. */
const REST = { after: 2, speed: 0.02, turnRate: 0.06 };
/** Seconds over which readings are averaged for that, or noise would end a rest again and again. */
const REST_SMOOTHING = 0.6;

/** A velocity or a displacement in the body's frame. */
export class Twist {
  forward = 0;
  left = 0;
  turn = 0;
}

/** Merges odometry, gyro and commands into one account of how the body has moved. */
export class EgoMotion {
  source: 'odometry' | 'command' | 'none' = 'none';
  /** Whether anything reports the turn rate. */
  turnKnown = false;
  /** Whether the body is at rest, so that what motion is reported is noise. */
  still = false;
  /** The instant that the account has reached, and the length of the last step. */
  time = -Infinity;
  dt = 0;
  /** The velocity as reported, and the same seen through the motors' lag. */
  readonly velocity = new Twist();
  readonly lagged = new Twist();
  /** The last step as reported, and how much of it a lagging body has yet to make. */
  readonly step = new Twist();
  readonly pending = new Twist();

  /** What late readings have shown earlier steps to have missed. */
  private readonly missed = new Twist();
  private readonly smoothed = new Twist();
  private odometryTime = -Infinity;
  private gyroTime = -Infinity;
  private commandTime = -Infinity;
  /** The last command that was not zero or, where no commands are known, the last such odometry. */
  private drivenTime = -Infinity;

  constructor(private readonly lag: number) {}

  odometry(reading: Odometry): void {
    if (reading.time < this.odometryTime) return;
    const { velocity, missed } = this;
    const late = Math.min(this.time - reading.time, HOLD_SECONDS);
    this.odometryTime = reading.time;
    const moving = reading.speed !== 0 || reading.lateral !== 0 || reading.turnRate !== 0;
    if (moving && this.time - this.commandTime > HOLD_SECONDS) this.drivenTime = this.time;
    if (this.source !== 'none') {
      missed.forward += (reading.speed - velocity.forward) * late;
      missed.left += (reading.lateral - velocity.left) * late;
    }
    velocity.forward = reading.speed;
    velocity.left = reading.lateral;
    if (reading.time - this.gyroTime > GYRO_SECONDS) this.turn(reading);
  }

  gyro(reading: Gyro): void {
    if (reading.time < this.gyroTime) return;
    this.gyroTime = reading.time;
    this.turn(reading);
  }

  command(command: Command): void {
    const { values } = command;
    this.commandTime = this.time;
    if (values[0] !== 0 || values[1] !== 0 || values[2] !== 0) this.drivenTime = this.time;
    if (this.time - this.odometryTime <= HOLD_SECONDS) return;
    this.velocity.forward = values[0];
    this.velocity.left = values[1];
    if (this.time - this.gyroTime > GYRO_SECONDS) this.velocity.turn = values[2];
  }

  /** Steps on to a later time, holding the velocity. */
  advance(time: number): void {
    const { velocity, lagged, step, pending, missed } = this;
    const dt = (this.dt = time - this.time);
    this.time = time;
    if (time - this.odometryTime <= HOLD_SECONDS) this.source = 'odometry';
    else this.source = time - this.commandTime <= HOLD_SECONDS ? 'command' : 'none';
    this.turnKnown = this.source !== 'none' || time - this.gyroTime <= GYRO_SECONDS;
    if (this.source === 'none') velocity.forward = velocity.left = lagged.forward = lagged.left = 0;
    if (!this.turnKnown) velocity.turn = lagged.turn = 0;

    step.forward = velocity.forward * dt + missed.forward;
    step.left = velocity.left * dt + missed.left;
    step.turn = velocity.turn * dt + missed.turn;
    missed.forward = missed.left = missed.turn = 0;

    // lag v' = u - v, so the integral of u - v is lag times the change in v.
    const share = 1 - Math.exp(-dt / this.lag);
    const forward = share * (velocity.forward - lagged.forward);
    const left = share * (velocity.left - lagged.left);
    const turn = share * (velocity.turn - lagged.turn);
    lagged.forward += forward;
    lagged.left += left;
    lagged.turn += turn;
    pending.forward = this.lag * forward;
    pending.left = this.lag * left;
    pending.turn = this.lag * turn;

    const { smoothed } = this;
    const weight = Math.min(1, dt / REST_SMOOTHING);
    smoothed.forward += weight * (velocity.forward - smoothed.forward);
    smoothed.left += weight * (velocity.left - smoothed.left);
    smoothed.turn += weight * (velocity.turn - smoothed.turn);
    this.still =
      this.source !== 'none' &&
      time - this.drivenTime > REST.after &&
      Math.abs(smoothed.forward) + Math.abs(smoothed.left) < REST.speed &&
      Math.abs(smoothed.turn) < REST.turnRate;
  }

  private turn(reading: Gyro | Odometry): void {
    const late = Math.min(this.time - reading.time, HOLD_SECONDS);
    if (this.turnKnown) this.missed.turn += (reading.turnRate - this.velocity.turn) * late;
    this.velocity.turn = reading.turnRate;
  }
}
