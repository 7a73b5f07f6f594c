/** A room, ready to be drawn. Lengths are metres, in the fleet's frame. */
import type { Point } from './hull.js';

/** One grid as an image, whose first row lies along the x axis of `origin`. */
export interface Layer {
  /** In base 64. */
  readonly png: string;
  readonly origin: readonly [number, number, number];
  readonly width: number;
  readonly height: number;
}

export interface RoomPicture {
  /** The lowest first. */
  readonly layers: readonly Layer[];
  readonly fence: readonly Point[];
  /** Points whose bounding box holds the floor and the fence. */
  readonly extent: readonly Point[];
}

/** What only a simulation knows: the outlines of the things that stand or walk in the room. */
export interface Scenery {
  readonly obstacles: readonly (readonly Point[])[];
  readonly people: readonly { readonly at: Point; readonly radius: number }[];
}

/** From x, y, x, y, ... */
export function pairs(flat: ArrayLike<number>): Point[] {
  return Array.from({ length: flat.length >> 1 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
}

const CIRCLE_SIDES = 20;

export function outlineOf(
  shape: { readonly at: Point; readonly radius: number } | { readonly polygon: readonly Point[] },
): readonly Point[] {
  if ('polygon' in shape) return shape.polygon;
  const { at, radius } = shape;
  return Array.from({ length: CIRCLE_SIDES }, (_, k) => {
    const angle = (2 * Math.PI * k) / CIRCLE_SIDES;
    return [at[0] + radius * Math.cos(angle), at[1] + radius * Math.sin(angle)];
  });
}
