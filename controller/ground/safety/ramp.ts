import type { RobotSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';

/**
 * Limits how fast a command grows, given the one before. What was already under way in the same
 * direction is kept, so slowing, stopping and the first half of a reversal are never held back.
 */
export function ramp(
  command: Float64Array,
  previous: Float64Array,
  { maxAcceleration = Infinity, maxTurnAcceleration = Infinity }: RobotSpec,
  period: number,
): void {
  const speed = length(command[0], command[1]);
  if (speed > 0) {
    const underWay = Math.max(0, (command[0] * previous[0] + command[1] * previous[1]) / speed);
    const share = Math.min(1, (underWay + maxAcceleration * period) / speed);
    command[0] *= share;
    command[1] *= share;
  }
  const side = Math.sign(command[2]);
  const turnRate = Math.max(0, side * previous[2]) + maxTurnAcceleration * period;
  if (side * command[2] > turnRate) command[2] = side * turnRate;
}
