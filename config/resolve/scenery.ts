/** The obstacles, people and unheard robots of a simulated room. */
import type { Point } from '../../hal/ports.js';
import type { ObstacleTruth, Scenario, WalkerTruth } from '../../sim/scenario.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { FleetSettings } from '../schema/fleet.js';
import type { Context } from './context.js';

type Sim = FleetSettings['sim'];

/** A box's corners, counter-clockwise, as shares of its sides. */
const CORNERS = [
  [-0.5, -0.5],
  [0.5, -0.5],
  [0.5, 0.5],
  [-0.5, 0.5],
];

export function resolveScenery(
  place: Place,
  { settings: { sim }, report }: Context,
): Pick<Scenario, 'obstacles' | 'people' | 'unheardRobots'> {
  const each = <S extends { name?: string }, T>(
    key: string,
    noun: string,
    items: readonly S[],
    resolve: (item: S, name: string) => T | undefined,
    forms: string,
  ): T[] =>
    items.flatMap((item, i) => {
      const truth = resolve(item, item.name ?? `${noun} ${i + 1}`);
      const at = place.at(key, i);
      if (!truth) report.error(at, `${nameOf(at)} is incomplete or ambiguous`, `Give ${forms}.`);
      return truth ?? [];
    });
  const shapes = '`at` and `radius` for a disc, `at` and `size` for a box, or `polygon` alone';
  const ways = 'either `at` or `route`';
  return {
    obstacles: each('obstacles', 'obstacle', sim.obstacles, obstacleOf, shapes),
    people: each('people', 'person', sim.people, walkerOf, ways),
    unheardRobots: each('unheardRobots', 'unheard robot', sim.unheardRobots, walkerOf, ways),
  };
}

function obstacleOf(given: Sim['obstacles'][number], name: string): ObstacleTruth | undefined {
  const { at, radius, size, yaw, polygon } = given;
  if ([radius, size, polygon].filter(Boolean).length !== 1) return undefined;
  if (polygon) return at ? undefined : { name, polygon };
  if (!at) return undefined;
  if (!size) return radius === undefined ? undefined : { name, at, radius };
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  const corners = CORNERS.map(([u, v]): Point => {
    const [x, y] = [u * size[0], v * size[1]];
    return [at[0] + cos * x - sin * y, at[1] + sin * x + cos * y];
  });
  return { name, polygon: corners };
}

function walkerOf(
  { at, route, ...rest }: Sim['unheardRobots'][number],
  name: string,
): WalkerTruth | undefined {
  if (at) return route ? undefined : { ...rest, name, route: { speed: 0, waypoints: [at] } };
  return route && { ...rest, name, route };
}
