import { length } from '../../../tick/vectors.js';
import type { PlacedScan } from './placed-scan.js';

/** The side of a tile, and the least distance between the points that are kept, in metres. */
const TILE = 0.4;
const SPACING = 0.035;
/** A point this little behind the surface that a scan shows is that surface. */
const DEPTH = 0.04;
/** Seconds for which something that has gone out of sight is remembered, and the most tiles. */
const LIFETIME = 300;
const MAX_TILES = 4000;

interface Tile {
  readonly id: number;
  /** Its centre. */
  readonly x: number;
  readonly y: number;
  /** x, y, x, y, ... up to `end`. Every scan empties most lists, and cutting them short would free them. */
  readonly points: number[];
  end: number;
  hitAt: number;
}

const key = (column: number, row: number): number => (column & 0x7fff) * 0x8000 + (row & 0x7fff);

/**
 * What scans have shown standing still. What a scan can see replaces what was remembered there, so
 * an error of the pose smears nothing; what is hidden or out of range is kept.
 */
export class ScanMemory {
  private readonly tiles = new Map<number, Tile>();

  get empty(): boolean {
    return this.tiles.size === 0;
  }

  clear(): void {
    this.tiles.clear();
  }

  /** Drops what the scan sees through, what `moves` says is a moving body, and what is too old. */
  forget(scan: PlacedScan, reach: number, moves: (x: number, y: number) => boolean): void {
    for (const tile of this.tiles.values()) {
      const { points } = tile;
      if (length(tile.x - scan.x, tile.y - scan.y) < reach + TILE) {
        let kept = 0;
        for (let k = 0; k < tile.end; k += 2) {
          if (scan.beyond(points[k], points[k + 1]) > -DEPTH) continue;
          if (moves(points[k], points[k + 1])) continue;
          points[kept++] = points[k];
          points[kept++] = points[k + 1];
        }
        tile.end = kept;
      }
      if (scan.time - tile.hitAt > (tile.end > 0 ? LIFETIME : 1)) this.tiles.delete(tile.id);
    }
    if (this.tiles.size <= MAX_TILES) return;
    const newestFirst = [...this.tiles.values()].sort((a, b) => b.hitAt - a.hitAt);
    for (const { id } of newestFirst.slice(MAX_TILES)) this.tiles.delete(id);
  }

  add(x: number, y: number, time: number): void {
    const column = Math.floor(x / TILE);
    const row = Math.floor(y / TILE);
    const id = key(column, row);
    let tile = this.tiles.get(id);
    if (!tile) {
      tile = {
        id,
        x: (column + 0.5) * TILE,
        y: (row + 0.5) * TILE,
        points: [],
        end: 0,
        hitAt: time,
      };
      this.tiles.set(id, tile);
    }
    tile.hitAt = Math.max(tile.hitAt, time);
    if (nearest(tile, x, y) <= SPACING * SPACING) return;
    tile.points[tile.end++] = x;
    tile.points[tile.end++] = y;
  }

  /** The distance to the nearest point, or `reach` if that is less. */
  distance(x: number, y: number, reach: number): number {
    let least = reach * reach;
    for (let column = Math.floor((x - reach) / TILE); column * TILE < x + reach; column++) {
      for (let row = Math.floor((y - reach) / TILE); row * TILE < y + reach; row++) {
        const tile = this.tiles.get(key(column, row));
        if (tile) least = Math.min(least, nearest(tile, x, y));
      }
    }
    return Math.sqrt(least);
  }

  /** Calls `visit` with lists that hold, before `end`, all the points within `reach`, and some others. */
  near(
    x: number,
    y: number,
    reach: number,
    visit: (points: readonly number[], end: number) => void,
  ): void {
    for (let column = Math.floor((x - reach) / TILE); column * TILE < x + reach; column++) {
      for (let row = Math.floor((y - reach) / TILE); row * TILE < y + reach; row++) {
        const tile = this.tiles.get(key(column, row));
        if (tile) visit(tile.points, tile.end);
      }
    }
  }
}

/** The square of the distance. */
function nearest({ points, end }: Tile, x: number, y: number): number {
  let least = Infinity;
  for (let k = 0; k < end; k += 2) {
    const dx = points[k] - x;
    const dy = points[k + 1] - y;
    if (dx * dx + dy * dy < least) least = dx * dx + dy * dy;
  }
  return least;
}
