/** A pose from a localiser or from motion capture, on its way to becoming a reading. */
import type { Position } from '../../ports.js';
import { compose, type Planar } from './planar.js';

export interface Doubt {
  /** The standard deviation of the position along its worst axis, if the source gives one. */
  readonly sigma?: number;
  /** Whether the source gives a variance for the yaw, and so measures it. */
  readonly oriented?: boolean;
}

/** From the 6 x 6 covariance of a pose. Zeros mean that the source does not say. */
export function doubtOf(covariance: ArrayLike<number>): Doubt {
  const [xx, xy, yy, yaw] = [0, 1, 7, 35].map((index) => covariance[index]);
  const largest = (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy);
  const sigma = largest > 0 && largest < Infinity ? Math.sqrt(largest) : undefined;
  return { sigma, oriented: yaw > 0 && yaw < 1 };
}

export function positionOf(
  time: number,
  pose: Planar,
  { sigma, oriented }: Doubt,
  settings: { readonly origin: Planar; readonly heading?: boolean },
): Position {
  const [x, y, heading] = compose(settings.origin, pose);
  return {
    kind: 'position',
    time,
    x,
    y,
    ...(sigma !== undefined && { sigma }),
    ...((settings.heading ?? oriented) && { heading }),
  };
}
