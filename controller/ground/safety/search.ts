import { seesAllRound, type VehicleSpec } from '../../spec.js';
import { clamp } from '../../tick/vectors.js';
import type { PoseEstimator } from '../pose/estimator.js';
import type { Surroundings } from '../navigation/surroundings.js';

/** Seconds that sightings alone are given to find the pose. */
const LISTENING_TIME = 2;
/** The speed of a creep, in m/s, and the length of one leg, in metres. */
const CREEP = 0.08;
const LEG = 0.5;
/** The gap, in metres, inside which a leg ends as soon as it brings the robot nearer to anyone. */
const WARY = 0.2;
const TURN_RATE = 0.6;
const LEG_TURN = 1;
/** After this many legs without finding its pose, a robot stays where it is. */
const MAX_LEGS = 12;

/**
 * What a robot does while it does not know its pose. It turns on the spot to look round, and it
 * creeps to and fro, as a heading shows in ranges only through motion. Only measured ranges guard
 * it meanwhile.
 */
export class Search {
  private waited = 0;
  private travelled = 0;
  private turning = 0;
  private direction = 1;
  private legs = 0;
  private widest = -Infinity;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly surroundings: Surroundings,
  ) {}

  finish(): void {
    this.waited = this.travelled = this.turning = this.legs = 0;
    this.widest = -Infinity;
  }

  /** Fills in the command, and says what it is doing. */
  steer(command: Float64Array, seeing: boolean): string {
    const { spec, pose } = this;
    const { robot } = spec;
    const period = 1 / spec.rate;
    const turnRate = Math.min(TURN_RATE, robot.maxTurnRate);
    const narrow = !seesAllRound(spec.sensor);
    this.waited += period;
    if (narrow && (!seeing || this.waited < (2 * Math.PI) / turnRate)) {
      command[2] = turnRate;
      return 'turning to look for its neighbours';
    }
    if (!seeing) return 'no live neighbour is in sight';
    if (this.legs >= MAX_LEGS) return 'its sightings do not fix its pose; it needs more neighbours';
    const headingOnly = pose.located && !pose.oriented;
    if (!headingOnly && this.waited < LISTENING_TIME) return 'finding its position';

    if (this.turning > 0) {
      this.turning -= turnRate * period;
      command[2] = turnRate;
    } else this.creep(command, period);
    return headingOnly ? 'creeping to find its heading' : 'creeping to find its position';
  }

  private creep(command: Float64Array, period: number): void {
    const gap = this.surroundings.nearestGap();
    const speed = Math.min(clamp(0.4 * gap, 0.03, CREEP), this.spec.robot.maxSpeed);
    this.widest = Math.max(this.widest, Math.min(gap, WARY));
    this.travelled += speed * period;
    const closing = gap < this.widest - 0.05;
    if (closing || this.travelled > LEG) {
      if (!closing) this.turning = LEG_TURN;
      this.direction = -this.direction;
      this.travelled = 0;
      this.widest = -Infinity;
      this.legs++;
    }
    command[0] = this.direction * speed;
  }
}
