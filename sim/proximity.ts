import { length } from '../controller/tick/vectors.js';
import type { Solid } from './bodies/solid.js';
import type { Scenario } from './scenario.js';

/** Metres beyond the reach that a list covers, so that it lasts until a body has moved half that. */
const SKIN = 0.4;
/** In a fleet no larger than this, every body lists every other. */
const FEW = 32;

/** Keeps each body's `nearby` list, at a cost that grows in step with the number of bodies. */
export class Proximity {
  /** The index of every body. Those of a crowd's followers are in the order of a sweep of the floor. */
  readonly tour: number[];
  private readonly bodies: readonly Solid[];
  /** Where each body was when the lists were made. */
  private readonly listedAt: Float64Array;

  constructor(
    private readonly all: readonly Solid[],
    private readonly scenario: Pick<Scenario, 'agents' | 'reach'>,
  ) {
    this.tour = all.map((_, i) => i);
    const bodies = (this.bodies = all.filter(({ radius }) => radius > 0));
    this.listedAt = new Float64Array(2 * bodies.length);
    if (bodies.length > FEW) this.list();
    else for (const body of bodies) body.nearby = bodies.filter((other) => other !== body);
  }

  update(): void {
    const { bodies, listedAt } = this;
    if (bodies.length <= FEW) return;
    for (let i = 0; i < bodies.length; i++) {
      const { output } = bodies[i];
      if (length(output[0] - listedAt[2 * i], output[1] - listedAt[2 * i + 1]) > SKIN / 2) {
        return this.list();
      }
    }
  }

  private list(): void {
    const size = this.scenario.reach + SKIN;
    const cells = new Map<number, Solid[]>();
    const key = (x: number, y: number): number => ((x & 0x3fff) << 14) | (y & 0x3fff);
    for (const [i, body] of this.bodies.entries()) {
      const [x, y] = [body.output[0], body.output[1]];
      const [column, row] = [Math.floor(x / size), Math.floor(y / size)];
      this.listedAt[2 * i] = x;
      this.listedAt[2 * i + 1] = y;
      body.nearby = [];
      for (let k = 0; k < 9; k++) {
        for (const other of cells.get(key(column - 1 + (k % 3), row - 1 + Math.floor(k / 3))) ??
          []) {
          if (length(other.output[0] - x, other.output[1] - y) > size) continue;
          body.nearby.push(other);
          other.nearby.push(body);
        }
      }
      const cell = cells.get(key(column, row));
      if (cell) cell.push(body);
      else cells.set(key(column, row), [body]);
    }
    this.sweep(2 * size);
  }

  private sweep(width: number): void {
    const { all, scenario } = this;
    const leads = (i: number): boolean => scenario.agents[i].kind === 'leader';
    const strip = (i: number): number => Math.floor(all[i].output[0] / width);
    this.tour.sort((a, b) =>
      leads(a) || leads(b) ? a - b : strip(a) - strip(b) || all[a].output[1] - all[b].output[1],
    );
  }
}
