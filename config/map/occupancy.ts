import { FREE, OCCUPIED, UNKNOWN, type Grid } from '../../controller/spec.js';
import type { MapDescription } from './description.js';
import { TRANSPARENT, type Picture } from './image/picture.js';

/** The cells of a picture, whose bottom row is the one at the origin. */
export function toGrid({ width, height, shades }: Picture, description: MapDescription): Grid {
  const byShade = Array.from({ length: 256 }, (_, shade) => cellOf(shade, description));
  const cells = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const shade = shades[(height - 1 - row) * width + column];
      cells[row * width + column] = shade === TRANSPARENT ? UNKNOWN : byShade[shade];
    }
  }
  return { width, height, resolution: description.resolution, origin: description.origin, cells };
}

/**
 * In `raw` mode a shade is a percentage, and `negate` does not apply. What `scale` and `raw` grade
 * between the thresholds is not known to be free, so it is unknown here.
 */
function cellOf(shade: number, { mode, negate, free, occupied }: MapDescription): number {
  const occupancy = mode === 'raw' ? shade / 100 : (negate ? shade : 255 - shade) / 255;
  if (occupancy > 1) return UNKNOWN;
  if (occupancy <= free) return FREE;
  return occupancy >= occupied ? OCCUPIED : UNKNOWN;
}
