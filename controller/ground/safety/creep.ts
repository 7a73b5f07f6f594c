import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { Wheels } from '../wheels.js';
import type { Guard } from './guard.js';
import type { Vicinity } from './vicinity.js';

/** Slow, but above any base's deadband: m/s and rad/s. */
const SPEED = 0.1;
const TURN_RATE = 1.2;
/** A leg that the guard keeps slowing ends after so many seconds. */
const LONGEST_LEG = 15;
/** Seconds for which a robot may still roll from the leg before a turn. */
const COASTING = 0.5;
const SETTLING_READINGS = 4;

/** A leg ends within the first of these metres of a wall, once it has closed on it by the second. */
const WALL = { gap: 0.15, closing: 0.025 };

/** Yields a speed and a turn rate for each tick. */
export type Manoeuvre<Result = void> = Generator<readonly [number, number], Result>;

export const STAND = [0, 0] as const;

/** Small moves that need no pose. They go by the commands alone, as any sensor may be what is wrong. */
export class Creep {
  /** Metres that it has asked for so far. */
  distance = 0;
  /** The end of the robot that leads: 1 for the nose. */
  direction = 1;
  private readonly period: number;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly wheels: Wheels,
    private readonly guard: Guard,
    private readonly vicinity: Vicinity,
  ) {
    this.period = 1 / spec.rate;
  }

  *stand(seconds: number): Manoeuvre {
    for (let left = seconds; left > 0; left -= this.period) yield STAND;
  }

  /** With a faulty wheel a turn carries the robot along, so it ends if that is towards something. */
  *turn(angle: number, rate = TURN_RATE): Manoeuvre {
    const turnRate = Math.min(rate, this.spec.robot.maxTurnRate);
    const command = [0, Math.sign(angle) * turnRate] as const;
    const { wheels, vicinity } = this;
    for (let turned = 0, time = 0; turned < Math.abs(angle); time += this.period) {
      yield vicinity.crowded && time < LONGEST_LEG ? STAND : command;
      turned += this.period * Math.abs(wheels.command[2]);
      const { speed } = wheels;
      if (time < COASTING || Math.abs(speed) < SPEED / 2) continue;
      if (vicinity.bars(Math.sign(speed)) || !this.guard.allows(speed)) return;
    }
  }

  /** Drives straight, and the other way if the guard bars this one. */
  *leg(metres: number): Manoeuvre {
    for (let way = 0; way < 2; way++) {
      if (yield* this.straight(metres)) return;
      this.direction = -this.direction;
      // The guard's smoothed ranges must catch up, or they would bar the way back too.
      yield* this.stand(SETTLING_READINGS / this.spec.sensor.rate);
    }
  }

  /** False if it was barred. */
  private *straight(metres: number): Manoeuvre<boolean> {
    const command = [this.direction * Math.min(SPEED, this.spec.robot.maxSpeed), 0] as const;
    const end = this.distance + metres;
    const { vicinity } = this;
    let widest = vicinity.room;
    for (let time = 0; this.distance < end && time < LONGEST_LEG; time += this.period) {
      if (vicinity.bars(this.direction)) return false;
      yield vicinity.crowded && !vicinity.oriented ? STAND : command;
      const { room } = vicinity;
      widest = widest < Infinity ? Math.max(widest, room) : room;
      if (this.guard.blocked || room < Math.min(WALL.gap, widest - WALL.closing)) return false;
      this.distance += this.period * length(this.wheels.command[0], this.wheels.command[1]);
    }
    return true;
  }
}
