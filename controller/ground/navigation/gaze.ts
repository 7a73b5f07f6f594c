import type { Neighbor } from '../../neighbors.js';
import { clamp, length, wrap } from '../../tick/vectors.js';
import type { VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';

/** The standard deviation of position, in metres, at which a differential robot looks round. */
const UNSURE = 0.06;
/** Seconds for which a neighbour is watched, and after which one that does not show is given up. */
const DWELL = 0.3;
const GIVE_UP = 4;
/** The least seconds that a differential robot drives between looks. */
const RESPITE = 6;
const TURN_GAIN = 3;
/** The fastest turn of a base that drives on, in rad/s. Its delay would make a faster one veer. */
const DRIVING_TURN = 1;

/**
 * Points a sensor that does not see all round at the neighbour longest unseen. An omni base does
 * so as it drives. A differential one has to stop for it, so it looks only when it grows unsure.
 */
export class Gaze {
  /** The turn that it asks for. */
  turnRate = 0;
  private subject: Neighbor | undefined;
  private began = -Infinity;
  private found = Infinity;
  private ended = -Infinity;
  private readonly lookedAt = new Map<Neighbor, number>();

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
  ) {}

  /** Whether it wants the base's turn this tick. */
  looking(): boolean {
    const { pose } = this;
    const { clock, spec } = this.parts;
    const { robot } = spec;
    if (!this.subject && clock.now - this.ended > (robot.drive === 'omni' ? 1 : RESPITE)) {
      if (pose.sigma > (robot.drive === 'omni' ? UNSURE / 2 : UNSURE)) this.choose();
    }
    const { subject } = this;
    if (!subject) return false;
    if (subject.seenAt > this.began) this.found = Math.min(this.found, clock.now);
    if (clock.now - this.found > DWELL || clock.now - this.began > GIVE_UP) {
      this.lookedAt.set(subject, (this.ended = clock.now));
      this.subject = undefined;
      return false;
    }
    const { output } = subject.last;
    const direction = Math.atan2(output[1] - pose.y, output[0] - pose.x);
    const error = wrap(direction - pose.heading - spec.sensor.mount[2]);
    const turn = this.found < Infinity ? 0 : TURN_GAIN * error;
    const most = Math.min(robot.maxTurnRate, robot.drive === 'omni' ? DRIVING_TURN : Infinity);
    this.turnRate = clamp(turn, -most, most);
    return true;
  }

  private choose(): void {
    const { neighbors, clock, spec } = this.parts;
    let oldest = clock.now - 1;
    for (const neighbor of neighbors.all) {
      const { live, last, seenAt } = neighbor;
      const range = length(last.output[0] - this.pose.x, last.output[1] - this.pose.y);
      const since = Math.max(seenAt, this.lookedAt.get(neighbor) ?? -Infinity);
      if (!live || !last.located || range > spec.sensor.maxRange || since >= oldest) continue;
      oldest = since;
      this.subject = neighbor;
    }
    this.began = clock.now;
    this.found = Infinity;
  }
}
