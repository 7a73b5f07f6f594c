import type { Point } from '../../hal/ports.js';
import { FREE, OCCUPIED, type Grid } from '../spec.js';
import { clamp } from '../tick/vectors.js';
import { boxAround, type Box } from './polygon.js';

/**
 * The distance from any point to the blocked cells of a grid, in constant time.
 *
 * Each cell knows its nearest blocked cell. A query measures to the squares that the four cells
 * round it name, so it is never too small, and too large by a fifth of a cell at most.
 */
export class DistanceField {
  /** The grid's, with a rim of one cell all round. */
  private readonly width: number;
  private readonly height: number;
  /** For each cell, 65536 row + column of the nearest blocked one; undefined if none is blocked. */
  private readonly nearestCell: Uint32Array | undefined;
  private readonly cos: number;
  private readonly sin: number;

  /** On a `map`, all is blocked that is not known to be free. A `mask` blocks its occupied cells. */
  constructor(
    private readonly grid: Grid,
    private readonly kind: 'map' | 'mask',
  ) {
    this.width = grid.width + 2;
    this.height = grid.height + 2;
    this.cos = Math.cos(grid.origin[2]);
    this.sin = Math.sin(grid.origin[2]);
    const blocked = new Uint8Array(this.width * this.height).fill(kind === 'map' ? 1 : 0);
    for (let row = 0; row < grid.height; row++) {
      for (let column = 0; column < grid.width; column++) {
        const cell = grid.cells[row * grid.width + column];
        const closed = kind === 'map' ? cell !== FREE : cell === OCCUPIED;
        blocked[(row + 1) * this.width + column + 1] = closed ? 1 : 0;
      }
    }
    this.nearestCell = blocked.includes(1) ? nearestBlocked(blocked, this.width) : undefined;
  }

  get bounds(): Box {
    const [right, top] = [this.width - 1, this.height - 1];
    return boxAround([
      this.toWorld(1, 1),
      this.toWorld(right, 1),
      this.toWorld(1, top),
      this.toWorld(right, top),
    ]);
  }

  /** 0 within a blocked cell. `nearest`, if given, receives the nearest blocked point. */
  distance(x: number, y: number, nearest?: Float64Array): number {
    const { grid, width, height, nearestCell } = this;
    if (!nearestCell) return Infinity;
    const dx = (x - grid.origin[0]) / grid.resolution;
    const dy = (y - grid.origin[1]) / grid.resolution;
    const u = this.cos * dx + this.sin * dy + 1;
    const v = this.cos * dy - this.sin * dx + 1;
    const beyond = this.kind === 'map' && !(u > 0 && v > 0 && u < width && v < height);
    const corner =
      clamp(Math.floor(v - 0.5), 0, height - 2) * width + clamp(Math.floor(u - 0.5), 0, width - 2);
    let least = beyond ? 0 : Infinity;
    let nearU = u;
    let nearV = v;
    for (let k = 0; k < 4; k++) {
      const cell = nearestCell[corner + (k & 1) + (k >> 1) * width];
      const atU = clamp(u, cell & 0xffff, (cell & 0xffff) + 1);
      const atV = clamp(v, cell >>> 16, (cell >>> 16) + 1);
      const squared = (atU - u) * (atU - u) + (atV - v) * (atV - v);
      if (squared >= least) continue;
      least = squared;
      nearU = atU;
      nearV = atV;
    }
    nearest?.set(this.toWorld(nearU, nearV));
    return Math.sqrt(least) * grid.resolution;
  }

  private toWorld(u: number, v: number): Point {
    const { origin, resolution } = this.grid;
    return [
      origin[0] + resolution * (this.cos * (u - 1) - this.sin * (v - 1)),
      origin[1] + resolution * (this.sin * (u - 1) + this.cos * (v - 1)),
    ];
  }
}

/**
 * The exact Euclidean feature transform, in linear time: first the nearest blocked row within each
 * column, then along each row the lower envelope of the parabolas that those columns give.
 */
function nearestBlocked(blocked: Uint8Array, width: number): Uint32Array {
  const NONE = 0xffffffff;
  const nearest = new Uint32Array(blocked.length);
  const height = blocked.length / width;
  for (let i = 0; i < blocked.length; i++) {
    nearest[i] = blocked[i] ? Math.floor(i / width) : i < width ? NONE : nearest[i - width];
  }
  for (let i = blocked.length - width - 1; i >= 0; i--) {
    const row = Math.floor(i / width);
    if (Math.abs(nearest[i + width] - row) < Math.abs(nearest[i] - row)) {
      nearest[i] = nearest[i + width];
    }
  }

  const columns = new Int32Array(width);
  const starts = new Float64Array(width);
  for (let row = 0; row < height; row++) {
    const rows = nearest.slice(row * width, (row + 1) * width);
    const apex = (column: number): number => (rows[column] - row) ** 2 + column * column;
    let top = -1;
    for (let column = 0; column < width; column++) {
      if (rows[column] === NONE) continue;
      let start = -Infinity;
      for (; top >= 0; top--) {
        start = (apex(column) - apex(columns[top])) / (2 * (column - columns[top]));
        if (start > starts[top]) break;
      }
      columns[++top] = column;
      starts[top] = start;
    }
    for (let column = 0, k = 0; column < width; column++) {
      while (k < top && starts[k + 1] < column) k++;
      nearest[row * width + column] = rows[columns[k]] * 0x10000 + columns[k];
    }
  }
  return nearest;
}
