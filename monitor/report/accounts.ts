/** What the nodes say of the room, their ranges and their mission during a run, in bounded memory. */
import type { Calibration, MissionStatus } from '../../hal/ports.js';
import type { Point } from '../drawing/hull.js';
import { pairs } from '../drawing/room.js';

/** Seconds between looks at one agent's scan and plan. */
const LOOK_PERIOD = 1;
/** Scans are gathered on a grid of this many cells a metre, until so many cells are marked. */
const CELLS_A_METRE = 20;
const MAX_CELLS = 20_000;
/** Of plans, and of the mission's progress. */
const MAX_SAMPLES = 400;

export interface Account {
  readonly calibration?: Calibration;
  readonly mission?: Pick<MissionStatus, 'state' | 'reason' | 'remaining'>;
}

export interface Sketch {
  /** x, y, x, y, ... */
  readonly scan?: ArrayLike<number>;
  readonly plan?: readonly Point[];
  /** That of the formation's centre. */
  readonly way?: readonly Point[];
}

/** Keeps an even share of all that it is offered. */
class Samples<T> {
  kept: T[] = [];
  private offered = 0;
  private stride = 1;

  offer(make: () => T): void {
    if (this.offered++ % this.stride !== 0) return;
    if (this.kept.push(make()) < MAX_SAMPLES) return;
    this.kept = this.kept.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }
}

export class Accounts {
  /** The last of each robot that has one. */
  readonly calibrations = new Map<string, Calibration>();
  private readonly cells = new Map<string, Point>();
  private readonly lookedAt = new Map<string, number>();
  private readonly planSamples = new Samples<{ id: string; points: Point[] }>();
  private readonly waySamples = new Samples<Point[]>();
  private readonly progressSamples = new Samples<{
    time: number;
    remaining: number;
    held: boolean;
  }>();
  /** The leader whose word on the mission is taken, and when it last gave it. */
  private speaker = { id: '', time: -Infinity };

  get scanned(): Point[] {
    return [...this.cells.values()];
  }

  get plans(): readonly { id: string; points: Point[] }[] {
    return this.planSamples.kept;
  }

  get ways(): readonly Point[][] {
    return this.waySamples.kept;
  }

  /** `remaining` is NaN while there is no way to follow. */
  get progress(): readonly { time: number; remaining: number; held: boolean }[] {
    return this.progressSamples.kept;
  }

  hear(time: number, id: string, { calibration, mission }: Account): void {
    if (calibration) this.calibrations.set(id, calibration);
    if (!mission || (id !== this.speaker.id && time - this.speaker.time < LOOK_PERIOD)) return;
    this.speaker = { id, time };
    const { state, remaining } = mission;
    const held = state === 'holding' || state === 'paused';
    const underWay = held || state === 'moving' || state === 'arrived';
    this.progressSamples.offer(() => ({ time, remaining: underWay ? remaining : NaN, held }));
  }

  see(time: number, id: string, { scan = [], plan = [], way = [] }: Sketch): void {
    if (time - (this.lookedAt.get(id) ?? -Infinity) < LOOK_PERIOD) return;
    this.lookedAt.set(id, time);
    const copy = (points: readonly Point[]): Point[] => points.map(([x, y]) => [x, y]);
    if (plan.length > 0) this.planSamples.offer(() => ({ id, points: copy(plan) }));
    if (way.length > 0 && id === this.speaker.id) this.waySamples.offer(() => copy(way));
    for (const point of this.cells.size < MAX_CELLS ? pairs(scan) : []) {
      const [column, row] = point.map((metres) => Math.round(metres * CELLS_A_METRE));
      if (!Number.isFinite(column + row)) continue;
      this.cells.set(`${column} ${row}`, [column / CELLS_A_METRE, row / CELLS_A_METRE]);
    }
  }
}
