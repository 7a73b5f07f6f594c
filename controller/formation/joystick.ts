import type { Frame, Order } from '../../hal/ports.js';
import { clamp } from '../tick/vectors.js';
import { between, moved, place } from './frame.js';
import type { Headroom } from './planning/headroom.js';
import type { Shape } from './shape.js';

export type Twist = Extract<Order, { kind: 'twist' }>;

/** Seconds for which one twist holds. */
export const TWIST_LIFE = 0.5;
/** How far ahead, in metres of the hull's travel, the formation shrinks for what is coming. */
const LOOK_AHEAD = [0.15, 0.4, 0.8];
/** The most speed, in m/s, at which its corners move in or out. */
const BREATHING = 0.1;

/**
 * The pivot's frame after a span under a twist, within the robots' speeds. It shrinks and grows to
 * suit the room, and does not move to where it would not fit; the result is then `frame` itself.
 */
export function twisted(
  frame: Frame,
  twist: Twist,
  span: number,
  shape: Shape,
  headroom?: Headroom,
): Frame {
  const [x, y] = place({ x: 0, y: 0, turn: frame.turn, scale: 1 }, [twist.speed, twist.lateral]);
  const rate = { x, y, turn: twist.turnRate, scale: 0 };
  const after = (seconds: number): Frame =>
    shape.pivoted(moved(shape.centred(frame), rate, seconds));
  const roomAt = (at: Frame): number => headroom?.at(at) ?? 1;
  const speed = shape.sweep(frame, after(1e-3)) / 1e-3;
  if (!(speed > 0)) return frame;
  const coming = LOOK_AHEAD.map((metres) => roomAt(after(metres / speed)));
  // It does not shrink for a wall that it could not pass at any size, until it is there.
  const wanted = Math.min(...coming.filter((room, k) => k === 0 || room >= shape.leastScale));
  const most = (BREATHING * span) / (shape.radius || 1);
  const scale = clamp(Math.max(wanted, shape.leastScale), frame.scale - most, frame.scale + most);
  const limited = (to: Frame): Frame =>
    between(frame, to, Math.min(1, span / shape.duration(frame, to)));
  const asked = after(span / Math.max(1, shape.duration(frame, after(1e-3)) / 1e-3));
  const next = limited({ ...asked, scale });
  if (roomAt(next) >= next.scale || roomAt(next) > roomAt(frame)) return next;
  return scale < frame.scale ? limited({ ...frame, scale }) : frame;
}
