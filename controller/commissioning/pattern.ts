/** The pattern that a robot drives to be calibrated. It goes by its commands, as any sensor may be wrong. */
import type { Point } from '../../hal/ports.js';
import type { Creep, Manoeuvre } from '../ground/safety/creep.js';
import { History } from '../ground/supervisor/history.js';
import { wiringShown } from '../ground/supervisor/base-faults.js';
import type { Wheels } from '../ground/wheels.js';
import type { VehicleSpec } from '../spec.js';
import { clamp, wrap } from '../tick/vectors.js';

/** The side of the square, in metres. */
export const DEFAULT_SIZE = 0.6;
/** In half sides: out from the centre, round the square, and back. Each corner turns left unless it says. */
const CORNERS: readonly { readonly at: Point; readonly clockwise?: boolean }[] = [
  { at: [1, 0] },
  { at: [1, 1] },
  { at: [-1, 1] },
  { at: [-1, -1], clockwise: true },
  { at: [1, -1] },
  { at: [0, 0] },
];
/** Seconds of rest after each move, which shows how the base stops. */
const REST = 0.4;
/** A move is checked once a runaway could have gone these metres, but within these seconds. */
const CHECK = { metres: 0.4, least: 0.9, most: 1.8 };
/** A robot whose wheels ignored so many moves has shown enough after so many corners. */
const UNRULY = { moves: 2, corners: 4 };

/** How far from its start the robot's centre is sent. */
export const reachOf = (size: number): number => size * Math.SQRT1_2;

/** About so many seconds of driving, at the speeds of a `Creep`. */
export const secondsFor = (size: number): number => 47 * size + 19;

export class Pattern {
  /** The share of it that is done. */
  progress = 0;
  /** How many legs the last guard or a wall cut short. */
  barred = 0;
  private unruly = 0;
  private readonly pose = { x: 0, y: 0, heading: 0 };

  constructor(
    private readonly spec: VehicleSpec,
    private readonly creep: Creep,
    private readonly wheels: Wheels,
    private readonly now: () => number,
  ) {}

  *drive(size: number): Manoeuvre {
    const { creep, pose } = this;
    for (const [i, { at, clockwise }] of CORNERS.entries()) {
      if (this.unruly >= UNRULY.moves && i >= UNRULY.corners) break;
      const [dx, dy] = [(at[0] * size) / 2 - pose.x, (at[1] * size) / 2 - pose.y];
      const turn = wrap(Math.atan2(dy, dx) - pose.heading);
      if (i > 0) yield* this.watched(creep.turn(clockwise && turn > 0 ? turn - 2 * Math.PI : turn));
      yield* this.watched(creep.leg(Math.hypot(dx, dy)));
      this.progress = (i + 1) / CORNERS.length;
    }
    yield* creep.stand(REST);
  }

  /** Ends a move early if its way is barred, or its wheels do something else. */
  private *watched(move: Manoeuvre): Manoeuvre {
    const { spec, creep, wheels, pose } = this;
    const history = new History(spec.robot.lag);
    history.length = CHECK.most;
    const checkAfter = clamp(CHECK.metres / spec.robot.maxSpeed, CHECK.least, CHECK.most);
    const began = this.now();
    creep.direction = 1;
    for (const command of move) {
      if (creep.direction < 0) {
        this.barred++;
        break;
      }
      yield command;
      const [speed, , turnRate] = wheels.command;
      pose.heading += turnRate / spec.rate;
      pose.x += (speed * Math.cos(pose.heading)) / spec.rate;
      pose.y += (speed * Math.sin(pose.heading)) / spec.rate;
      history.advance(this.now(), wheels);
      if (this.now() - began < checkAfter || !history.measured) continue;
      if (!wiringShown(history.steps, spec.robot)) continue;
      this.unruly++;
      break;
    }
    yield* creep.stand(REST);
  }
}
