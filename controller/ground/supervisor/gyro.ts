import { clamp } from '../../tick/vectors.js';
import type { Step } from './history.js';

/** Wheels that scrub turn the body by as little, or as much, as this share of what they report. */
const GAIN = { least: 0.55, most: 1.7 };
/** Radians by which the two may differ besides: outright, and for each radian, metre and second. */
const TOLERANCE = { fixed: 0.2, radian: 0.3, metre: 0.12, second: 0.03 };

/**
 * Whether the gyro tells of the same turns as the wheels. While it does, it is the better guide.
 * Once it does not, it would hide a fault of the wheels, so the sightings must judge between them.
 */
export function gyroAgrees(steps: readonly Step[]): boolean {
  let [product, square] = [0, 0];
  for (const { gyro, wheels } of steps) {
    product += gyro * wheels.turn;
    square += wheels.turn ** 2;
  }
  const gain = clamp(product / square || 1, GAIN.least, GAIN.most);
  let excess = -TOLERANCE.fixed;
  for (const { gyro, wheels, span } of steps) {
    excess +=
      Math.abs(gyro - gain * wheels.turn) -
      TOLERANCE.radian * Math.abs(gyro) -
      TOLERANCE.metre * Math.abs(wheels.forward) -
      TOLERANCE.second * span;
  }
  return excess < 0;
}
