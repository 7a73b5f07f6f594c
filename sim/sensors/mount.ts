import type { Body } from '../body.js';

/** Where a sensor is on the floor, and where its axis points. */
export interface Viewpoint {
  readonly x: number;
  readonly y: number;
  readonly yaw: number;
}

export function viewpoint(
  { output, heading }: Body,
  mount: readonly [number, number, number],
): Viewpoint {
  if (mount[0] === 0 && mount[1] === 0)
    return { x: output[0], y: output[1], yaw: heading + mount[2] };
  const cos = Math.cos(heading);
  const sin = Math.sin(heading);
  return {
    x: output[0] + cos * mount[0] - sin * mount[1],
    y: output[1] + sin * mount[0] + cos * mount[1],
    yaw: heading + mount[2],
  };
}
