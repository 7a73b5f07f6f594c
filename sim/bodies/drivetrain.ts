import { clamp, length } from '../../controller/tick/vectors.js';
import type { RobotTruth, Wiring } from '../scenario.js';

/** A velocity, or a displacement, in the body's frame. */
export interface Twist {
  readonly forward: number;
  readonly lateral: number;
  readonly turn: number;
}

const GAIN: Record<Wiring, number> = { sound: 1, reversed: -1, dead: 0 };
const STILL: Twist = { forward: 0, lateral: 0, turn: 0 };

/** A speed that follows its target with a first-order lag. */
class Motor {
  speed = 0;

  /** Runs for a span of time, solved exactly, and gives the distance covered. */
  run(target: number, span: number, lag: number, closed: number): number {
    const covered = target * span + (this.speed - target) * lag * closed;
    this.speed += closed * (target - this.speed);
    return covered;
  }
}

/**
 * A base, from its command to the floor: the firmware's limits, two wheels that each have a motor
 * and an encoder, and for an omni base a sideways axis. Wheel speeds are in metres a second as the
 * base reckons them, which is not the truth if a wheel or the track is not the size that it assumes.
 */
export class Drivetrain {
  private readonly left = new Motor();
  private readonly right = new Motor();
  private readonly sideways = new Motor();
  /** The command, as far as the limits on acceleration have let it through. */
  private readonly setpoint = { forward: 0, lateral: 0, turn: 0 };

  /** Runs under a command of [forward, left, turn rate], and gives the body's displacement. */
  run(command: Float64Array, span: number, truth: RobotTruth): Twist {
    const { robot, wheels } = truth;
    if (robot.stuck === 'stalled') {
      this.left.speed = this.right.speed = this.sideways.speed = 0;
      return STILL;
    }
    const { forward, lateral, turn } = this.limited(command, span, robot);
    const crossed = wheels.swapped === 'motors' || wheels.swapped === 'both';
    const swing = ((crossed ? -turn : turn) * wheels.track) / 2;
    const { lag, speedScale } = robot;
    const closed = -Math.expm1(-span / lag);
    const left = this.left.run(wheelSpeed(forward - swing, 'left', truth), span, lag, closed);
    const right = this.right.run(wheelSpeed(forward + swing, 'right', truth), span, lag, closed);
    const aside = Math.abs(lateral) < robot.deadband ? 0 : lateral;
    const across = this.sideways.run(aside, span, lag, closed);
    if (robot.stuck === 'slipping') return STILL;

    const leftArc = left * wheels.left.size;
    const rightArc = right * wheels.right.size;
    return {
      forward: (speedScale * (leftArc + rightArc)) / 2,
      lateral: speedScale * across,
      turn: (rightArc - leftArc) / (wheels.track * wheels.trackScale),
    };
  }

  /** The velocity that the encoders show. */
  measured({ wheels }: RobotTruth): Twist {
    const left = GAIN[wheels.left.encoder] * this.left.speed;
    const right = GAIN[wheels.right.encoder] * this.right.speed;
    const crossed = wheels.swapped === 'encoders' || wheels.swapped === 'both';
    return {
      forward: (left + right) / 2,
      lateral: this.sideways.speed,
      turn: (crossed ? left - right : right - left) / wheels.track,
    };
  }

  /** The setpoint's mean over the span. */
  private limited(command: Float64Array, span: number, robot: RobotTruth['robot']): Twist {
    const sideways = robot.drive === 'omni' ? command[1] : 0;
    const allowed = Math.min(1, robot.maxSpeed / length(command[0], sideways));
    const was = this.setpoint;
    const forward = allowed * command[0] - was.forward;
    const lateral = allowed * sideways - was.lateral;
    const turn = clamp(command[2], -robot.maxTurnRate, robot.maxTurnRate) - was.turn;
    const moved = ramp(length(forward, lateral), robot.maxAcceleration * span);
    const turned = ramp(Math.abs(turn), robot.maxTurnAcceleration * span);
    const mean = {
      forward: was.forward + moved.mean * forward,
      lateral: was.lateral + moved.mean * lateral,
      turn: was.turn + turned.mean * turn,
    };
    was.forward += moved.end * forward;
    was.lateral += moved.end * lateral;
    was.turn += turned.end * turn;
    return mean;
  }
}

/** The share of a change that a ramp has made by the end of a span, and on average within it. */
function ramp(change: number, most: number): { end: number; mean: number } {
  if (change <= most) return { end: 1, mean: 1 - change / most / 2 };
  return { end: most / change, mean: most / change / 2 };
}

/** The speed that a wheel settles at when it is asked for this one. */
function wheelSpeed(asked: number, side: 'left' | 'right', { robot, wheels }: RobotTruth): number {
  if (Math.abs(asked) < robot.deadband) return 0;
  const { motor, encoder } = wheels[side];
  // A speed loop that never sees its wheel go the right way winds up to full power.
  const woundUp = wheels.speedLoop && GAIN[motor] * GAIN[encoder] <= 0;
  return GAIN[motor] * (woundUp ? Math.sign(asked) * robot.maxSpeed : asked);
}
