import type { Gyro, Odometry } from '../../hal/ports.js';
import type { RobotSpec } from '../spec.js';

/** A command must differ from the speed by this share of the top speed to show the lag. */
const TELLING = 0.25;
const MAX_LAG = 2;
/** A reading beyond so many times the base's limits is a glitch, such as a counter that wrapped. */
const GLITCH = 10;
/** Seconds for which a gyro's reading stands. */
const GYRO_HOLD = 0.3;

/**
 * What the odometry last said, and how slowly the motors really follow their command. Margins and
 * steering need that from the first metre, long before Algorithm 1 has finished.
 */
export class Wheels {
  /** The last command that went out. */
  readonly command = new Float64Array(3);
  time = -Infinity;
  speed = 0;
  lateral = 0;
  turnRate = 0;
  /** The larger of the fleet file's lag and the measured one. */
  lag: number;
  /** Fading sums, along the command's lead over the speed, of that lead's integral and the gain. */
  private asked = 0;
  private gained = 0;
  private lead = 0;
  private readonly gyro = { time: -Infinity, turnRate: 0 };

  constructor(private readonly robot: RobotSpec) {
    this.lag = robot.lag;
  }

  /** The gyro's turn rate while that is fresh, or else the odometry's, or else the command's. */
  bestTurnRate(now: number): number {
    if (now - this.gyro.time <= GYRO_HOLD) return this.gyro.turnRate;
    return this.time > -Infinity ? this.turnRate : this.command[2];
  }

  readGyro({ time, turnRate }: Gyro): void {
    if (time > this.gyro.time && Math.abs(turnRate) < GLITCH * this.robot.maxTurnRate) {
      Object.assign(this.gyro, { time, turnRate });
    }
  }

  read(reading: Odometry): void {
    const h = reading.time - this.time;
    const { maxSpeed, maxTurnRate } = this.robot;
    const size = Math.max(
      Math.abs(reading.speed / maxSpeed),
      Math.abs(reading.lateral / maxSpeed),
      Math.abs(reading.turnRate / maxTurnRate),
    );
    if (!(h > 0 && size < GLITCH)) return;
    const forward = this.command[0] - this.speed;
    const left = this.command[1] - this.lateral;
    const lead = Math.sqrt(forward * forward + left * left);
    // Choosing by the reading before keeps this one's noise out of the choice.
    if (h < 0.25 && lead > 0 && this.lead > TELLING * this.robot.maxSpeed) {
      const gain = forward * (reading.speed - this.speed) + left * (reading.lateral - this.lateral);
      this.asked = 0.99 * this.asked + h * (lead - (0.5 * gain) / lead);
      this.gained = 0.99 * this.gained + gain / lead;
      const prior = 0.1 * this.robot.maxSpeed;
      const lag = (this.asked + prior * this.robot.lag) / (Math.max(0, this.gained) + prior);
      this.lag = Math.max(this.robot.lag, Math.min(lag, MAX_LAG));
    }
    this.lead = lead;
    this.time = reading.time;
    this.speed = reading.speed;
    this.lateral = reading.lateral;
    this.turnRate = reading.turnRate;
  }
}
