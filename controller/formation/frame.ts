import type { Frame, Point } from '../../hal/ports.js';
import { length } from '../tick/vectors.js';

export const STILL: Frame = { x: 0, y: 0, turn: 0, scale: 0 };

/** Where a frame puts a slot. */
export function place({ x, y, turn, scale }: Frame, [u, v]: Point): Point {
  const [cos, sin] = [scale * Math.cos(turn), scale * Math.sin(turn)];
  return [x + cos * u - sin * v, y + sin * u + cos * v];
}

/** The same turn and scale, about another of its points. */
export function about(frame: Frame, slot: Point): Frame {
  const [x, y] = place(frame, slot);
  return { ...frame, x, y };
}

/** frame + span x rate */
export function moved(frame: Frame, rate: Frame, span: number): Frame {
  return {
    x: frame.x + span * rate.x,
    y: frame.y + span * rate.y,
    turn: frame.turn + span * rate.turn,
    scale: frame.scale + span * rate.scale,
  };
}

/** The rate that takes one frame to another in a span of time. */
export function rateBetween(from: Frame, to: Frame, span: number): Frame {
  return moved(STILL, moved(to, from, -1), 1 / span);
}

export function between(from: Frame, to: Frame, share: number): Frame {
  return moved(from, moved(to, from, -1), share);
}

export function apart(a: Point, b: Point): number {
  return length(a[0] - b[0], a[1] - b[1]);
}

/** The frame that puts the slots nearest to the points, by least squares. */
export function fitFrame(slots: readonly Point[], points: readonly Point[]): Frame {
  const [slotMean, pointMean] = [mean(slots), mean(points)];
  let [along, across, spread] = [0, 0, 0];
  slots.forEach((slot, i) => {
    const [u, v] = [slot[0] - slotMean[0], slot[1] - slotMean[1]];
    const [x, y] = [points[i][0] - pointMean[0], points[i][1] - pointMean[1]];
    along += u * x + v * y;
    across += u * y - v * x;
    spread += u * u + v * v;
  });
  const scale = spread > 0 ? length(along, across) / spread : 1;
  const middle = { x: pointMean[0], y: pointMean[1], turn: Math.atan2(across, along), scale };
  return about(middle, [-slotMean[0], -slotMean[1]]);
}

function mean(points: readonly Point[]): Point {
  const sum = (axis: number): number => points.reduce((total, point) => total + point[axis], 0);
  return [sum(0) / points.length, sum(1) / points.length];
}
