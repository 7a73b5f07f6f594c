const TURN = 2 * Math.PI;

/** The same direction, between -pi and pi. */
export function wrap(angle: number): number {
  return angle - TURN * Math.round(angle / TURN);
}
