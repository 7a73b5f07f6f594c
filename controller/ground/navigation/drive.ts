import type { RobotSpec } from '../../spec.js';
import { clamp, length } from '../../tick/vectors.js';
import type { Feedback } from '../parts.js';
import type { Wheels } from '../wheels.js';

/** Turn rate asked for each radian of heading error, unless a tick would then close over this share. */
const TURN_GAIN = 4;
const TURN_SHARE = 0.3;
/** The heading's natural frequency, in rad/s, past which a policy cannot raise that: commands come late. */
const TURN_FREQUENCY = 3;
/** Below this wished speed, in m/s, its direction is mostly noise and turning fades out. */
const FAINT = 0.04;

/** Shortens a velocity to the top speed without turning it. */
export function limitSpeed(u: Float64Array, robot: RobotSpec): void {
  const scale = robot.maxSpeed / length(u[0], u[1]);
  if (scale >= 1) return;
  u[0] *= scale;
  u[1] *= scale;
}

/**
 * Steers a differential base, which moves only along its axis: it drives at the part of the wished
 * velocity that lies along the axis, and turns the axis towards the aim, by whichever end is nearer.
 */
export class Steering {
  /** Whether it should turn round rather than reverse. */
  forwards = false;
  /** Whether it should slow down while a turn is unfinished, which keeps the direction of travel. */
  careful = true;
  /** The results. */
  speed = 0;
  turnRate = 0;
  private end = 1;
  private gain = 0;
  /** The speed that the policy settles on for each metre of error. */
  private approach = Infinity;
  /** How far past abeam the aim must be to change ends: over a tick's turn, or it would dither. */
  private readonly slack: number;

  constructor(
    private readonly robot: RobotSpec,
    private readonly wheels: Wheels,
    private readonly rate: number,
  ) {
    this.slack = clamp(2 / rate, 0.1, 0.7);
    this.tune(undefined);
  }

  /**
   * Under u = -k e - d e', the speed answers a command 1 + d times as fast as the motors alone do.
   * The heading has the same motors, so its gain is k raised by as much.
   */
  tune(feedback: Feedback | undefined): void {
    const most = TURN_SHARE * this.rate;
    this.gain = Math.min(TURN_GAIN, most);
    this.approach = Infinity;
    if (!feedback) return;
    const { k, d, lag } = feedback;
    const bearable = lag * Math.min(TURN_FREQUENCY, most) ** 2;
    this.gain = Math.max(this.gain, Math.min(k * (1 + d), bearable));
    this.approach = k / (1 + d);
  }

  /** The gain on the turn rate that damps the heading to about 0.8 of critical. */
  private get damping(): number {
    return Math.max(0, 1.6 * Math.sqrt(this.gain * this.wheels.lag) - 1);
  }

  /** A sideways error is closed by turning, so its gain must stay well below the turn's own. */
  get sidewaysGain(): number {
    return Math.min(this.approach, this.gain / (1 + this.damping) / 2.5);
  }

  /** `u` and `aim` are in the body's frame. */
  follow(u: Float64Array, aim: Float64Array): void {
    const size = length(aim[0], aim[1]);
    if (this.forwards) this.end = 1;
    else if (this.end * aim[0] < -this.slack * size) this.end = -this.end;
    const error = size > 0 ? Math.atan2(this.end * aim[1], this.end * aim[0]) : 0;
    const turn =
      this.gain * error * Math.min(1, size / FAINT) - this.damping * this.wheels.turnRate;
    const { maxTurnRate } = this.robot;
    this.turnRate = clamp(turn, -maxTurnRate, maxTurnRate);
    this.speed = this.careful ? u[0] * Math.max(0, Math.cos(error)) : u[0];
  }
}
