/** The walls, the forbidden ground and the fence, as RViz's markers. */
import type { Point } from '../../ports.js';
import type { Draft, Marker, Vector } from '../client/messages.js';
import { spatial, type Planar } from '../devices/planar.js';

export const [SPHERE, CYLINDER, LINE_STRIP, LINE_LIST, POINTS, TEXT] = [2, 3, 4, 5, 8, 9];

/** Row 0 is at the origin. */
export interface DrawnGrid {
  readonly width: number;
  readonly height: number;
  readonly resolution: number;
  readonly origin: Planar;
  occupied(column: number, row: number): boolean;
}

export interface DrawnRoom {
  readonly map?: DrawnGrid;
  readonly keepOut?: DrawnGrid;
  readonly fence?: readonly Point[];
}

const WALL = { r: 0.6, g: 0.6, b: 0.6, a: 1 };
const FORBIDDEN = { r: 0.9, g: 0.3, b: 0.6, a: 0.5 };

export const onFloor = ([x, y]: Point): Vector => ({ x, y, z: 0 });

/** A line as wide as a cell along each run of occupied cells. */
function gridMarker(grid: DrawnGrid, color: Marker['color']): Draft<Marker> {
  const { width, height, resolution } = grid;
  const points: Vector[] = [];
  for (let row = 0; row < height; row++) {
    for (let column = 0, inside = false; column <= width; column++) {
      if (inside === (column < width && grid.occupied(column, row))) continue;
      inside = !inside;
      points.push(onFloor([column * resolution, (row + 0.5) * resolution]));
    }
  }
  return { type: LINE_LIST, pose: spatial(grid.origin), scale: { x: resolution }, color, points };
}

export function roomMarkers({ map, keepOut, fence }: DrawnRoom): Draft<Marker>[] {
  const markers: Draft<Marker>[] = [];
  if (map) markers.push(gridMarker(map, WALL));
  if (keepOut) markers.push(gridMarker(keepOut, FORBIDDEN));
  if (fence) {
    const points = [...fence, fence[0]].map(onFloor);
    markers.push({ type: LINE_STRIP, scale: { x: 0.04 }, color: FORBIDDEN, points });
  }
  return markers;
}
