/** What a fleet file says of the room and of a run's events, as the displays want it. */
import type { Fleet } from '../../config/fleet.js';
import { outlineOf, type RoomPicture } from '../../monitor/drawing/room.js';
import type { Setting } from '../../monitor/report/figures.js';
import type { Surroundings } from '../../monitor/report/room-figure.js';
import { pictureOf } from '../../monitor/room-picture.js';
import type { Scenario } from '../../sim/scenario.js';

/** A simulation shows its own room, which may differ from the one that the robots are told of. */
export function roomOf(
  fleet: Fleet,
  simulated: boolean,
  background: 'dark' | 'light',
): RoomPicture | undefined {
  const room = simulated ? fleet.scenario.room : fleet.room;
  return room && pictureOf(room, background);
}

export function surroundingsOf(fleet: Fleet, simulated: boolean): Surroundings {
  const room = roomOf(fleet, simulated, 'light');
  if (!simulated) return { room, obstacles: [], walkers: [] };
  const { obstacles, people, unheardRobots } = fleet.scenario;
  const walkers = [...people, ...unheardRobots].map(({ radius, route }) => ({
    radius,
    route: route.waypoints,
  }));
  return { room, obstacles: obstacles.map(outlineOf), walkers };
}

/** A change of the truth counts as a fault, and is named by its keys. */
export function faultsOf({ events, changes }: Scenario): Setting['faults'] {
  const changed = changes.map(({ set, agent = '', ...period }) => ({
    ...period,
    agent,
    fault: keysOf(set).join(', '),
  }));
  return [...events, ...changed];
}

function keysOf(patch: object, path = ''): string[] {
  return Object.entries(patch).flatMap(([key, value]: [string, unknown]) => {
    if (value === undefined) return [];
    if (value?.constructor === Object) return keysOf(value, `${path}${key}.`);
    const written = value instanceof Map ? (Object.fromEntries(value) as unknown) : value;
    return `${path}${key}: ${JSON.stringify(written)}`;
  });
}
