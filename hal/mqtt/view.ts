/** What a robot sees and where it means to go, for drawing. Lists are x, y, x, y, ... in metres. */
import { z } from 'zod';
import type { NodeStatus } from '../ports.js';

/** Of each list. A longer one is thinned evenly, and keeps its ends. */
const MAX_POINTS = 360;

const points = z.array(z.number()).max(2 * MAX_POINTS);
export const viewSchema = z.object({ scan: points, plan: points, way: points });
export type View = z.infer<typeof viewSchema>;

/** Undefined when there is nothing to draw. `way` is that of the formation's centre. */
export function viewOf({
  scan = new Float64Array(),
  plan = [],
  mission,
}: NodeStatus): View | undefined {
  const way = mission?.path ?? [];
  if (scan.length + plan.length + way.length === 0) return undefined;
  return { scan: thinned(scan), plan: thinned(plan.flat()), way: thinned(way.flat()) };
}

/** To the centimetre. */
function thinned(flat: ArrayLike<number>): number[] {
  const count = flat.length >> 1;
  const kept = Math.min(count, MAX_POINTS);
  return Array.from({ length: kept }, (_, k) => {
    const i = Math.round((k * (count - 1)) / Math.max(1, kept - 1));
    return [flat[2 * i], flat[2 * i + 1]].map((metres) => Math.round(100 * metres) / 100);
  })
    .filter((point) => point.every(Number.isFinite))
    .flat();
}
