import type { Channel, Receiver, Transport } from './transport.js';

type Cell = Extract<Channel, { kind: 'cell' }>;

/** In cells: how far beyond its reach a robot listens, and how far a cell is before it is left. */
const JOIN = 1.05;
const LEAVE = 1.2;
/** An estimate this many cells out has run away. */
const LIMIT = 1e9;

/** The square of the floor that holds a point. Squares are as wide as the fleet's reach. */
export function cellAt(x: number, y: number, reach: number): Cell | undefined {
  const cell = { kind: 'cell', x: Math.floor(x / reach), y: Math.floor(y / reach) } as const;
  return Math.abs(cell.x) + Math.abs(cell.y) < LIMIT ? cell : undefined;
}

/** Keeps a robot subscribed to the squares within its reach, as it moves. */
export class CellWatch {
  private readonly cells = new Map<string, Cell>();
  private x = NaN;
  private y = NaN;

  constructor(
    private readonly transport: Transport,
    private readonly reach: number,
    private readonly receiver: Receiver,
  ) {}

  moveTo(x: number, y: number): void {
    if (!cellAt(x, y, this.reach)) return;
    this.x = x;
    this.y = y;
    const [u, v] = [x / this.reach, y / this.reach];
    const distance = (i: number, j: number): number =>
      Math.hypot(Math.max(i - u, 0, u - i - 1), Math.max(j - v, 0, v - j - 1));
    for (const [key, cell] of this.cells) {
      if (distance(cell.x, cell.y) <= LEAVE) continue;
      this.cells.delete(key);
      this.transport.unsubscribe(cell);
    }
    for (let i = Math.floor(u - JOIN); i <= u + JOIN; i++) {
      for (let j = Math.floor(v - JOIN); j <= v + JOIN; j++) {
        if (distance(i, j) > JOIN || this.cells.has(`${i},${j}`)) continue;
        const cell: Cell = { kind: 'cell', x: i, y: j };
        this.cells.set(`${i},${j}`, cell);
        this.transport.subscribe(cell, this.receiver);
      }
    }
  }

  reaches(x: number, y: number): boolean {
    return Math.hypot(x - this.x, y - this.y) <= this.reach;
  }

  close(): void {
    this.cells.forEach((cell) => this.transport.unsubscribe(cell));
    this.cells.clear();
  }
}
