import { FREE, OCCUPIED, type Grid } from '../../controller/spec.js';
import { length } from '../../controller/tick/vectors.js';
import type { Ray } from './shapes.js';

/** The most cells that one leap covers. */
const FAR = 255;
/** The share of a cell by which a ray oversteps an edge, to land in the cell beyond. */
const OVERSTEP = 1e-7;

/** For each cell, the king's moves to the nearest occupied one, in two passes. */
function chessboardDistances({ width, height, cells }: Grid): Uint8Array {
  const moves = cells.map((cell) => (cell === OCCUPIED ? 0 : FAR));
  for (let pass = 0; pass < 2; pass++) {
    for (let row = 0, i = 0; row < height; row++) {
      for (let column = 0; column < width; column++, i++) {
        let least = column > 0 ? moves[i - 1] : FAR;
        if (row > 0) {
          least = Math.min(least, moves[i - width]);
          if (column > 0) least = Math.min(least, moves[i - width - 1]);
          if (column < width - 1) least = Math.min(least, moves[i - width + 1]);
        }
        moves[i] = Math.min(moves[i], least + 1);
      }
    }
    moves.reverse();
  }
  return moves;
}

const made = new WeakMap<Grid, Walls>();

/** The occupied cells of a map, as solid squares. Unknown cells, and all beyond the map, are empty. */
export class Walls {
  /** A cell with n here is the middle of an empty square 2n - 1 cells wide, which a ray can leap. */
  private readonly room: Uint8Array;
  private readonly cos: number;
  private readonly sin: number;

  private constructor(readonly grid: Grid) {
    this.room = chessboardDistances(grid);
    this.cos = Math.cos(grid.origin[2]);
    this.sin = Math.sin(grid.origin[2]);
  }

  static of(grid: Grid): Walls {
    const walls = made.get(grid) ?? new Walls(grid);
    made.set(grid, walls);
    return walls;
  }

  /** The distance along a ray to the first wall; Infinity if there is none within the limit. */
  cast(ray: Ray, limit: number): number {
    const { room, cos, sin } = this;
    const { width, height, resolution } = this.grid;
    const { u, v } = this.inCells(ray.x, ray.y);
    const du = cos * ray.dx + sin * ray.dy;
    const dv = cos * ray.dy - sin * ray.dx;
    // The cells that the ray goes for each that it crosses, and where it enters the map.
    const perColumn = 1 / Math.abs(du);
    const perRow = 1 / Math.abs(dv);
    let along = Math.max(0, entry(u, du, width), entry(v, dv, height));
    while (along * resolution <= limit) {
      const x = u + (along + OVERSTEP) * du;
      const y = v + (along + OVERSTEP) * dv;
      if (!(x >= 0 && x < width && y >= 0 && y < height)) break;
      const column = x | 0;
      const row = y | 0;
      const leap = room[row * width + column];
      if (leap === 0) return along * resolution;
      const toColumn = perColumn * (du >= 0 ? column + leap - x : x - column + leap - 1);
      const toRow = perRow * (dv >= 0 ? row + leap - y : y - row + leap - 1);
      along += OVERSTEP + (toColumn < toRow ? toColumn : toRow);
    }
    return Infinity;
  }

  /** The distance from a point to the nearest wall; 0 in one, and Infinity beyond the limit. */
  distance(x: number, y: number, limit: number): number {
    const { room } = this;
    const { width, height, resolution } = this.grid;
    const { u, v } = this.inCells(x, y);
    const reach = limit / resolution;
    const lastRow = Math.min(height - 1, v + reach);
    const lastColumn = Math.min(width - 1, u + reach);
    let nearest = Infinity;
    for (let row = Math.max(0, Math.floor(v - reach)); row <= lastRow; row++) {
      const rise = Math.max(0, row - v, v - row - 1);
      for (let column = Math.max(0, Math.floor(u - reach)); column <= lastColumn;) {
        const leap = room[row * width + column];
        if (leap === 0)
          nearest = Math.min(nearest, length(Math.max(0, column - u, u - column - 1), rise));
        column += leap || 1;
      }
    }
    return nearest <= reach ? nearest * resolution : Infinity;
  }

  /** Whether the map shows this point to be free. */
  isFree(x: number, y: number): boolean {
    const { width, height, cells } = this.grid;
    const { u, v } = this.inCells(x, y);
    const [column, row] = [u, v].map(Math.floor);
    const within = column >= 0 && column < width && row >= 0 && row < height;
    return within && cells[row * width + column] === FREE;
  }

  private inCells(x: number, y: number): { u: number; v: number } {
    const { origin, resolution } = this.grid;
    const dx = (x - origin[0]) / resolution;
    const dy = (y - origin[1]) / resolution;
    return { u: this.cos * dx + this.sin * dy, v: this.cos * dy - this.sin * dx };
  }
}

/** How far a ray goes before this coordinate is between 0 and `size`; 0 or less if it never must. */
function entry(start: number, rate: number, size: number): number {
  return rate > 0 ? -start / rate : rate < 0 ? (size - start) / rate : 0;
}
