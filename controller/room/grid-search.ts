import type { Point } from '../../hal/ports.js';
import { clamp } from '../tick/vectors.js';
import { Heap } from './heap.js';
import type { Box } from './polygon.js';

/** What a metre of travel costs at a point: 1 or more, and Infinity where there is no passing. */
export type Cost = (x: number, y: number) => number;

/** Work that can be spread over ticks. It yields the number of cells that it has just dealt with. */
export type Work<Result> = Generator<number, Result, void>;

/** Does about `budget` cells of the work. Its result, once there is one, is the `value`. */
export function advance<Result>(work: Work<Result>, budget: number): { value: Result } | undefined {
  for (let spent = 0; spent < budget;) {
    const step = work.next();
    if (step.done) return step;
    spent += step.value;
  }
  return undefined;
}

/** A larger box is searched on a coarser lattice, which keeps a search to 36 MB. */
const MAX_CELLS = 4_000_000;
/** Cells between two yields. */
export const BATCH = 25;
/** The heuristic's weight. A way costs at most this many times the cheapest, and is found far sooner. */
const GREED = 1.2;

const COLUMN_STEP = [1, 0, -1, 0, 1, -1, -1, 1];
const ROW_STEP = [0, 1, 0, -1, 1, 1, -1, -1];
/** A cell's flags. The low three bits are the step that reached it. */
const PRICED = 8;
const OPENED = 16;
const CLOSED = 32;
const STEP_BITS = 7;

/** Weighted A* on a square lattice with eight neighbours. It asks for each cell's cost once. */
export class GridSearch {
  /** The lattice's spacing, in metres. Its points are whole multiples of this. */
  step = 0;
  private cost: Cost = () => Infinity;
  private firstColumn = 0;
  private firstRow = 0;
  private width = 0;
  private height = 0;
  private flags = new Uint8Array(0);
  private price = new Float32Array(0);
  private spent = new Float32Array(0);
  private readonly open = new Heap();

  /** Forgets all, and sets the ground for the searches that follow. */
  reset(box: Box, step: number, cost: Cost): void {
    const area = (box.right - box.left) * (box.top - box.bottom);
    this.step = Math.max(step, Math.sqrt(area / MAX_CELLS) || 0);
    this.cost = cost;
    this.firstColumn = Math.floor(box.left / this.step);
    this.firstRow = Math.floor(box.bottom / this.step);
    this.width = Math.max(1, Math.ceil(box.right / this.step) - this.firstColumn + 1);
    this.height = Math.max(1, Math.ceil(box.top / this.step) - this.firstRow + 1);
    const cells = this.width * this.height;
    if (cells <= this.flags.length) return void this.flags.fill(0, 0, cells);
    this.flags = new Uint8Array(cells);
    this.price = new Float32Array(cells);
    this.spent = new Float32Array(cells);
  }

  /** Whether a search since `reset` got to this point. After a failure, it is cut off from `to`. */
  visited(x: number, y: number): boolean {
    return (this.flags[this.cellAt(x, y)] & CLOSED) !== 0;
  }

  /**
   * The lattice points of a way from `from` to `to`, or undefined if there is none. The two ends are
   * not judged. After a failure it may be asked again from elsewhere, and repeats none of its work.
   */
  *find(from: Point, to: Point): Work<Point[] | undefined> {
    const { open, flags } = this;
    const [start, end] = [this.cellAt(...from), this.cellAt(...to)];
    flags[end] = PRICED;
    this.price[end] = 1;
    flags[start] |= OPENED;
    this.spent[start] = 0;
    open.clear();
    open.push(start, 0);
    for (let count = 1; open.size > 0; count++) {
      const cell = open.pop();
      if (cell === end) return this.trace(start, end);
      if (!(flags[cell] & CLOSED)) this.expand(cell, end);
      if (count % BATCH === 0) yield BATCH;
    }
    return undefined;
  }

  private expand(cell: number, end: number): void {
    const { flags, price, spent, width, height, step } = this;
    flags[cell] |= CLOSED;
    const row = Math.floor(cell / width);
    const endRow = Math.floor(end / width);
    for (let k = 0; k < 8; k++) {
      const u = cell - row * width + COLUMN_STEP[k];
      const v = row + ROW_STEP[k];
      const next = v * width + u;
      if (u < 0 || v < 0 || u >= width || v >= height || flags[next] & CLOSED) continue;
      if (!(flags[next] & PRICED)) {
        price[next] = this.cost((this.firstColumn + u) * step, (this.firstRow + v) * step);
        flags[next] |= PRICED;
      }
      const total = spent[cell] + price[next] * (k < 4 ? 1 : Math.SQRT2);
      if (total >= (flags[next] & OPENED ? spent[next] - 1e-3 : Infinity)) continue;
      spent[next] = total;
      flags[next] = PRICED | OPENED | k;
      const across = Math.abs(end - endRow * width - u);
      const along = Math.abs(endRow - v);
      const ahead = Math.max(across, along) + (Math.SQRT2 - 1) * Math.min(across, along);
      this.open.push(next, total + GREED * ahead);
    }
  }

  private trace(start: number, end: number): Point[] {
    const { width, step } = this;
    const points: Point[] = [];
    for (let cell = end; ;) {
      const row = Math.floor(cell / width);
      points.push([(this.firstColumn + cell - row * width) * step, (this.firstRow + row) * step]);
      if (cell === start) return points.reverse();
      const k = this.flags[cell] & STEP_BITS;
      cell -= ROW_STEP[k] * width + COLUMN_STEP[k];
    }
  }

  private cellAt(x: number, y: number): number {
    const column = clamp(Math.round(x / this.step) - this.firstColumn, 0, this.width - 1);
    const row = clamp(Math.round(y / this.step) - this.firstRow, 0, this.height - 1);
    return row * this.width + column;
  }
}
