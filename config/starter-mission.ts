/** Where a starter fleet with steered leaders begins, and where it goes. */
import { place } from '../controller/formation/frame.js';
import { Headroom } from '../controller/formation/planning/headroom.js';
import { planWay } from '../controller/formation/planning/planner.js';
import { Route } from '../controller/formation/route.js';
import { Shape } from '../controller/formation/shape.js';
import { Clearance } from '../controller/room/clearance.js';
import { advance } from '../controller/room/grid-search.js';
import type { Grid } from '../controller/spec.js';
import type { Frame, Point } from '../hal/ports.js';
import { InputError } from './input-error.js';
import { MapError } from './map/error.js';
import { MapFiles } from './map/files.js';
import { safetyKeys } from './schema/agents.js';
import { toCentimetre, type Layout } from './starter-layout.js';

export const STARTER_ROBOT = { radius: 0.1, maxSpeed: 0.22 };
export const STARTER_SPEED = 0.15;
/** Points of a map that are looked at, along its longer side, and goals that are tried. */
const SAMPLES = 120;
const TRIES = 8;
/** Planning for each goal, in cells of a grid search. */
const BUDGET = 1_000_000;

export interface StarterMission {
  /** Where a point of the layout is at the start. */
  placed(point: Point): Point;
  readonly goals: readonly Point[];
  /** Metres of the centre's way. */
  readonly length: number;
}

/** Round a corner on an open floor. On a map, from its roomiest place to a roomy one far from that. */
export function starterMission(layout: Layout, mapPath?: string): StarterMission {
  if (mapPath === undefined)
    return {
      placed: (point) => point,
      goals: [
        [3, 0],
        [3, 3],
      ],
      length: 6,
    };
  const member = (slot: Point) => ({ id: '', ...STARTER_ROBOT, slot });
  const formation = {
    leaders: layout.leaders.map(member),
    followers: layout.berths.map(({ point }) => member(point)),
    speed: STARTER_SPEED,
    goals: [],
  };
  const shape = new Shape(formation, safetyKeys.margin.parse(undefined));
  const headroom = new Headroom(shape, Clearance.of({ map: openMap(mapPath) }));
  const [home, ...others] = roomyPoints(headroom.clearance, shape.radius + shape.padding);
  const away = ({ at, room }: typeof home): number =>
    room * Math.hypot(at[0] - home.at[0], at[1] - home.at[1]);
  let goals = others.sort((a, b) => away(b) - away(a)).map(({ at }) => at);
  for (let tries = 0; tries < TRIES && goals.length > 0; tries++) {
    const [goal] = goals;
    const wanted: Frame = { x: home.at[0], y: home.at[1], turn: 0, scale: 1 };
    const plan = advance(planWay(shape, headroom, wanted, [goal]), BUDGET)?.value;
    if (plan && 'legs' in plan) {
      const { length } = new Route(shape, plan.start, plan.legs);
      return { placed: (point) => place(shape.centred(plan.start), point), goals: [goal], length };
    }
    goals = goals.filter(([x, y]) => Math.hypot(x - goal[0], y - goal[1]) > 2 * shape.radius);
  }
  const width = (2 * (shape.leastScale * shape.halfWidth + shape.padding)).toFixed(1);
  throw new InputError(
    `${mapPath} has no way for this formation, which needs a width of ${width} m.\nTry fewer followers.`,
  );
}

function openMap(path: string): Grid {
  try {
    return new MapFiles('').grid(path);
  } catch (error) {
    throw error instanceof MapError ? new InputError(`${error.message}\n${error.remedy}`) : error;
  }
}

/** The roomiest first. More room than `ample` counts as that much. */
function roomyPoints(clearance: Clearance, ample: number): { at: Point; room: number }[] {
  const { left = 0, bottom = 0, right = 0, top = 0 } = clearance.bounds ?? {};
  const step = Math.max(right - left, top - bottom) / SAMPLES;
  const points = [];
  for (let x = left; x <= right; x += step) {
    for (let y = bottom; y <= top; y += step) {
      const at: Point = [toCentimetre(x), toCentimetre(y)];
      points.push({ at, room: Math.min(clearance.at(...at), ample) ** 2 });
    }
  }
  return points.sort((a, b) => b.room - a.room);
}
