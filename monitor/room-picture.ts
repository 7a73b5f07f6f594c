/** Turns a fleet's maps into images, for the dashboard and the report. */
import { PNG } from 'pngjs';
import type { Point } from './drawing/hull.js';
import type { Layer, RoomPicture } from './drawing/room.js';

/** A floor plan as the controller has it: a cell is 0 if free, 1 if occupied, 2 if unknown. */
interface Grid {
  readonly width: number;
  readonly height: number;
  readonly resolution: number;
  readonly origin: readonly [number, number, number];
  readonly cells: Uint8Array;
}

export interface Room {
  readonly map?: Grid;
  readonly keepOut?: Grid;
  readonly fence?: readonly Point[];
}

const [FREE, OCCUPIED] = [0, 1];
/** Pixels along an image's longer side. In a larger grid, any occupied cell marks its pixel. */
const MAX_SIDE = 1600;
const CLEAR = 0;
/** RGBA for a free, an occupied and an unknown cell. */
const COLORS = {
  dark: { map: [0x7fa0c812, 0x8fa1b5ff, CLEAR], keepOut: [CLEAR, 0xf5b84b38, CLEAR] },
  light: { map: [CLEAR, 0x4a5868ff, 0x9aa7b630], keepOut: [CLEAR, 0xf5b84b60, CLEAR] },
};

export function pictureOf(room: Room, background: keyof typeof COLORS): RoomPicture {
  const { map, fence = [] } = room;
  const layers = (['keepOut', 'map'] as const).flatMap((name) =>
    room[name] ? layerOf(room[name], COLORS[background][name]) : [],
  );
  return { layers, fence, extent: [...fence, ...(map ? floorCorners(map) : [])] };
}

function layerOf({ width, height, resolution, origin, cells }: Grid, colors: number[]): Layer {
  const stride = Math.ceil(Math.max(width, height) / MAX_SIDE);
  const image = new PNG({ width: Math.ceil(width / stride), height: Math.ceil(height / stride) });
  const shown = new Uint8Array(image.width * image.height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const pixel = Math.floor(row / stride) * image.width + Math.floor(column / stride);
      if (shown[pixel] !== OCCUPIED) shown[pixel] = cells[row * width + column];
    }
  }
  shown.forEach((cell, pixel) => image.data.writeUInt32BE(colors[cell], 4 * pixel));
  const side = stride * resolution;
  const png = PNG.sync.write(image, { filterType: 0, deflateStrategy: 0 }).toString('base64');
  return { png, origin, width: side * image.width, height: side * image.height };
}

/** The corners of the box round the free cells. A mapper leaves wide margins of unknown ones. */
function floorCorners({ width, resolution, origin: [x, y, yaw], cells }: Grid): Point[] {
  const [first, last] = [cells.indexOf(FREE), cells.lastIndexOf(FREE)];
  if (first < 0) return [];
  let [left, right] = [width, 0];
  for (let i = first; i <= last; i++) {
    if (cells[i] !== FREE) continue;
    left = Math.min(left, i % width);
    right = Math.max(right, (i % width) + 1);
  }
  const [cos, sin] = [resolution * Math.cos(yaw), resolution * Math.sin(yaw)];
  return [left, right].flatMap((column) =>
    [Math.floor(first / width), Math.floor(last / width) + 1].map((row): Point => [
      x + cos * column - sin * row,
      y + sin * column + cos * row,
    ]),
  );
}
