/** Poses on the floor, which are also transforms between frames that share its plane. */
import type { Pose, Quaternion, Vector } from '../client/messages.js';
import { fromYaw, yawOf } from './frames.js';

export type Planar = readonly [x: number, y: number, yaw: number];

export const wrapAngle = (angle: number): number => Math.atan2(Math.sin(angle), Math.cos(angle));

/** Undefined unless it is finite. */
export function planar({ x, y }: Vector, rotation: Quaternion): Planar | undefined {
  const yaw = yawOf(rotation);
  return Number.isFinite(x + y + yaw) ? [x, y, yaw] : undefined;
}

export function spatial([x, y, yaw]: Planar): Pose {
  return { position: { x, y, z: 0 }, orientation: fromYaw(yaw) };
}

/** The pose that is `inner` in the frame whose pose is `outer`. */
export function compose(outer: Planar, inner: Planar): Planar {
  const [[x0, y0, yaw0], [x, y, yaw]] = [outer, inner];
  const [cos, sin] = [Math.cos(yaw0), Math.sin(yaw0)];
  return [x0 + cos * x - sin * y, y0 + sin * x + cos * y, wrapAngle(yaw0 + yaw)];
}

export function invert([x, y, yaw]: Planar): Planar {
  return compose([0, 0, -yaw], [-x, -y, 0]);
}

/** The pose that share of the way from one to the other. */
export function between(from: Planar, to: Planar, share: number): Planar {
  return [
    from[0] + share * (to[0] - from[0]),
    from[1] + share * (to[1] - from[1]),
    from[2] + share * wrapAngle(to[2] - from[2]),
  ];
}
