export interface Disc {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
}

/** Discs in the plane, filed in a grid so that a search takes the same time however many there are. */
export class Discs<T extends Disc> {
  private readonly cells = new Map<string, T[]>();

  constructor(private readonly largestRadius: number) {}

  add(disc: T): void {
    const key = this.cellKey(disc, 0, 0);
    const cell = this.cells.get(key);
    if (cell) cell.push(disc);
    else this.cells.set(key, [disc]);
  }

  /** One of those added that this disc overlaps, if there is any. */
  overlapping(disc: Disc): T | undefined {
    const overlaps = ({ x, y, radius }: Disc): boolean =>
      Math.hypot(x - disc.x, y - disc.y) < radius + disc.radius;
    for (const across of [0, -1, 1]) {
      for (const up of [0, -1, 1]) {
        const found = this.cells.get(this.cellKey(disc, across, up))?.find(overlaps);
        if (found) return found;
      }
    }
    return undefined;
  }

  private cellKey({ x, y }: Disc, across: number, up: number): string {
    const side = 2 * this.largestRadius || 1;
    return `${Math.floor(x / side) + across},${Math.floor(y / side) + up}`;
  }
}
