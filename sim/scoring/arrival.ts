import type { FormationSpec } from '../../controller/spec.js';
import { length } from '../../controller/tick/vectors.js';
import type { Point } from '../../hal/ports.js';
import type { Scenario } from '../scenario.js';
import type { Observed } from './observed.js';

export interface ArrivalScore {
  readonly goal: Point;
  /** Where the formation's centre ended, and how far that is from the goal. */
  readonly centre: Point;
  readonly distance: number;
  /** The time since which it has stayed near the goal; absent if it is not there. */
  readonly time?: number;
}

/** Where the fleet file sends the formation in the end. */
export function lastGoal({ formation, orders }: Scenario): Point | undefined {
  if (!formation) return undefined;
  const ordered = orders.flatMap(({ order }) =>
    order.kind === 'go' && order.to ? [order.to] : [],
  );
  return ordered.at(-1) ?? formation.goals.at(-1);
}

function mean(points: readonly ArrayLike<number>[]): Point {
  const along = (axis: number): number => points.reduce((sum, point) => sum + point[axis], 0);
  return [along(0) / points.length, along(1) / points.length];
}

/** The c that best fits place = c + z slot, in complex numbers: z turns and scales the slots. */
function centreOf(slots: readonly Point[], places: readonly Float64Array[]): Point {
  const [sx, sy] = mean(slots);
  const [px, py] = mean(places);
  let [real, imaginary, spread] = [0, 0, 0];
  for (const [i, slot] of slots.entries()) {
    const [u, v, x, y] = [slot[0] - sx, slot[1] - sy, places[i][0] - px, places[i][1] - py];
    real += u * x + v * y;
    imaginary += u * y - v * x;
    spread += u * u + v * v;
  }
  const [a, b] = spread > 0 ? [real / spread, imaginary / spread] : [1, 0];
  return [px - (a * sx - b * sy), py - (b * sx + a * sy)];
}

/** Follows the true centre of the steered leaders towards their last goal. */
export class Arrival {
  goal: Point | undefined;
  private readonly slots: readonly Point[];
  private readonly members: readonly number[];
  private score: ArrivalScore | undefined;

  constructor(
    scenario: Scenario,
    { leaders }: FormationSpec,
    private readonly near: number,
  ) {
    this.goal = lastGoal(scenario);
    this.slots = leaders.map(({ slot }) => slot);
    this.members = leaders.map(({ id }) => scenario.agents.findIndex((agent) => agent.id === id));
  }

  observe({ time, bodies }: Observed): void {
    const { goal } = this;
    if (!goal) return;
    const places = this.members.map((i) => bodies[i].output);
    const centre = centreOf(this.slots, places);
    const distance = length(centre[0] - goal[0], centre[1] - goal[1]);
    const since = distance <= this.near ? (this.score?.time ?? time) : undefined;
    this.score = { goal, centre, distance, time: since };
  }

  result(): ArrivalScore | undefined {
    return this.score;
  }
}
