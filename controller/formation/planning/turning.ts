/** The second stage of a plan: the turn at each point of the line, by dynamic programming. */
import type { Frame, Point } from '../../../hal/ports.js';
import type { Work } from '../../room/grid-search.js';
import { STEP } from './centre-line.js';
import { TURN_STEP, TURNS, type Headroom } from './headroom.js';

/** What a metre of a corner's travel in turning costs, against a metre at half size. */
const TURN_COST = 0.4;

/** The best ways to reach one point of the line, for each turn. */
interface Stage {
  readonly point: Point;
  readonly scales: Float64Array;
  readonly costs: Float64Array;
  /** The step of turn, 1 or -1, that it took last on this point; 0 if it arrived so. */
  readonly steps: Int8Array;
}

export function turnIndex(turn: number): number {
  return ((Math.round(turn / TURN_STEP) % TURNS) + TURNS) % TURNS;
}

/** All the ways of turning along a line, as far as the formation can follow it. */
export class Turning {
  /** The first point that it cannot reach, if there is one. */
  blockedAt: Point | undefined;
  private readonly stages: Stage[] = [];

  constructor(
    private readonly headroom: Headroom,
    private readonly start: Frame,
  ) {}

  *explore(line: readonly Point[]): Work<void> {
    const { headroom, stages, start } = this;
    for (const point of line) {
      const scales = headroom.byTurn(point);
      const before = stages.at(-1);
      const first = turnIndex(start.turn);
      if (!before) scales[first] = Math.max(scales[first], start.scale);
      const costs = scales.map((scale, turn) => {
        if (!before) return turn === first ? 0 : Infinity;
        return this.fits(scale) ? before.costs[turn] + STEP * (1 / scale - 1) : Infinity;
      });
      if (!costs.some(Number.isFinite)) return void (this.blockedAt = point);
      stages.push(this.withTurns({ point, scales, costs, steps: new Int8Array(TURNS) }));
      yield 2 * headroom.work;
    }
  }

  /** Whether it can end with this turn. */
  reaches(turn: number): boolean {
    return this.stages[this.stages.length - 1].costs[turnIndex(turn)] < Infinity;
  }

  /** The cheapest way to a turn that it reaches. Each frame has the largest scale that fits. */
  frames(last: number): Frame[] {
    const frames: Frame[] = [];
    let turn = last;
    for (const { point, scales, steps } of this.stages.toReversed()) {
      for (let step = NaN; step !== 0; turn -= step * TURN_STEP) {
        frames.push({ x: point[0], y: point[1], turn, scale: scales[turnIndex(turn)] });
        step = steps[turnIndex(turn)];
      }
    }
    const laps = 2 * Math.PI * Math.round((this.start.turn - turn) / (2 * Math.PI));
    return frames.reverse().map((frame) => ({ ...frame, turn: frame.turn + laps }));
  }

  private fits(scale: number): boolean {
    return scale > 0 && scale >= this.headroom.shape.leastScale;
  }

  /** Adds turning on the spot. Two laps each way carry a cost from any turn to any other. */
  private withTurns(stage: Stage): Stage {
    const { scales, costs, steps } = stage;
    const price = TURN_COST * TURN_STEP * (this.headroom.shape.radius + STEP);
    for (const step of [1, -1]) {
      for (let k = 0, from = 0; k < 2 * TURNS; k++) {
        const to = (from + step + TURNS) % TURNS;
        const cost = costs[from] + price * scales[to];
        if (cost < costs[to] && this.fits(scales[to])) [costs[to], steps[to]] = [cost, step];
        from = to;
      }
    }
    return stage;
  }
}
