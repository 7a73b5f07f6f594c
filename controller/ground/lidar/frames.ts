/** Points and poses in the plane. */
import { length, wrap } from '../../tick/vectors.js';

export interface Place {
  readonly x: number;
  readonly y: number;
}

export interface Pose extends Place {
  readonly heading: number;
}

export const poseOf = ([x, y, heading]: readonly [number, number, number]): Pose => ({
  x,
  y,
  heading,
});

export function turned({ x, y }: Place, angle: number): Place {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  return { x: cos * x - sin * y, y: sin * x + cos * y };
}

/** A point of the pose's own frame, in the frame that the pose is given in. */
export function outOf(frame: Pose, point: Place): Place {
  const { x, y } = turned(point, frame.heading);
  return { x: frame.x + x, y: frame.y + y };
}

/** The reverse. */
export function into(frame: Pose, { x, y }: Place): Place {
  return turned({ x: x - frame.x, y: y - frame.y }, -frame.heading);
}

export function compose(frame: Pose, pose: Pose): Pose {
  const { x, y } = outOf(frame, pose);
  return { x, y, heading: wrap(frame.heading + pose.heading) };
}

/** The second pose in the frame of the first. */
export function between(from: Pose, to: Pose): Pose {
  const { x, y } = into(from, to);
  return { x, y, heading: wrap(to.heading - from.heading) };
}

/** The pose from which a point of its own frame lies at `target`, given its heading. */
export function aligning(point: Place, target: Place, heading: number): Pose {
  const { x, y } = turned(point, heading);
  return { x: target.x - x, y: target.y - y, heading: wrap(heading) };
}

export const apart = (a: Place, b: Place): number => length(a.x - b.x, a.y - b.y);

export const direction = (from: Place, to: Place): number =>
  Math.atan2(to.y - from.y, to.x - from.x);
