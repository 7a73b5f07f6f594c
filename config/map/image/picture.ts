import { LIMITS } from '../../limits.js';
import { MapError } from '../error.js';

/** An image in greys, row by row from the top. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  /** From 0, black, to 255, white; or TRANSPARENT. */
  readonly shades: Int16Array;
}

/** A pixel that is not wholly opaque. */
export const TRANSPARENT = -1;

export function shadeOf(red: number, green: number, blue: number, alpha = 255): number {
  return alpha < 255 ? TRANSPARENT : Math.round((red + green + blue) / 3);
}

/** Refuses a size that a header claims, before any memory is taken for it. */
export function requireSize(width: number, height: number): void {
  if (!(width >= 1 && height >= 1)) throw new MapError(`has no pixels: it is ${width} x ${height}`);
  if (width * height <= LIMITS.mapCells && Math.max(width, height) <= LIMITS.mapSide) return;
  throw new MapError(
    `is too large: it is ${width} x ${height} pixels, and the limit is ${LIMITS.mapCells} in all, or ${LIMITS.mapSide} along a side`,
    'Crop it to the floor that the fleet uses, or save it at a coarser resolution.',
  );
}

export function cutShort(detail: string): MapError {
  return new MapError(`is truncated: ${detail}`, 'Copy the file again, or save the map anew.');
}
