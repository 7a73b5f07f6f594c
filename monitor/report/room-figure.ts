/** The run seen from above, in its room. */
import { convexHull, type Point } from '../drawing/hull.js';
import { outlineOf, type RoomPicture } from '../drawing/room.js';
import type { Accounts } from './accounts.js';
import { CROWD, LEADER, WIDE, type Figures } from './figures.js';
import type { RunHistory } from './history.js';
import type { Markup } from './markup.js';
import type { Outcome } from './outcome.js';
import { SvgPlot } from './svg-plot.js';

/** How often the hull is outlined on its way, and the most tracks that are drawn. */
const HULLS = 8;
const MAX_TRACKS = 60;
const HEIGHT = { least: 320, most: 760 };

export interface Surroundings {
  readonly room?: RoomPicture;
  readonly obstacles: readonly (readonly Point[])[];
  /** People, and robots that are not of the fleet. */
  readonly walkers: readonly { readonly radius: number; readonly route: readonly Point[] }[];
}

/** Undefined on an empty floor, where it would only repeat the paths. */
export function roomFigure(
  history: RunHistory,
  accounts: Accounts,
  { room, obstacles, walkers }: Surroundings,
  { named }: Figures,
  { contacts = [], arrival }: Outcome,
): Markup | undefined {
  const { scanned, plans, ways } = accounts;
  const furniture = [...obstacles.flat(), ...walkers.flatMap(({ route }) => route)];
  if (!room && furniture.length + scanned.length + plans.length + ways.length === 0)
    return undefined;

  const track = (id: string): Point[] => {
    const ys = history.output(id, 1);
    return history.output(id, 0).map((x, row) => [x, ys[row]]);
  };
  const drawn = history.agents.filter(({ id }, i) => i < MAX_TRACKS || named.has(id));
  const tracks = new Map(drawn.map(({ id }) => [id, track(id)]));
  const seen = room?.extent.length ? room.extent : scanned;
  const plot = fitted([...seen, ...furniture, ...[...tracks.values()].flat()]);

  for (const layer of room?.layers ?? []) plot.image(layer);
  plot.area(room?.fence ?? [], 'fence');
  for (const outline of obstacles) plot.area(outline, 'obstacle');
  for (const { radius, route } of walkers) {
    plot.line(route, 'walk');
    plot.area(outlineOf({ at: route[0], radius }), 'person');
  }
  plot.dots(scanned, 'scan');
  for (const way of new Map(ways.map((one) => [one.join(), one])).values()) plot.line(way, 'way');

  const leaders = drawn.filter(({ hullPoint }) => !hullPoint).map(({ id }) => tracks.get(id)!);
  for (let k = 0; k <= HULLS; k++) {
    const row = Math.round((k * (history.times.length - 1)) / HULLS);
    plot.area(convexHull(leaders.map((points) => points[row])), k < HULLS ? 'past-hull' : 'hull');
  }
  const colorOf = (id: string): string =>
    named.get(id) ?? (leaders.includes(tracks.get(id)!) ? LEADER : CROWD);
  for (const { id, points } of plans) plot.line(points, 'plan', colorOf(id));
  for (const [id, points] of tracks) {
    plot.line(points, 'series', colorOf(id), id);
    plot.dot(points[0], 3, colorOf(id), true);
    plot.dot(points.at(-1)!, 4, colorOf(id));
  }
  if (arrival) plot.label(arrival.goal, 'goal');
  for (const { time, robot } of contacts) {
    const at = tracks.get(robot)?.[history.times.findLastIndex((earlier) => earlier <= time)];
    if (at) plot.dot(at, 7, '#c0262d', true);
  }
  return plot.render('The room, with what the robots saw of it, their plans and their tracks');
}

/** A plot that is to scale, and about as tall as its contents. */
function fitted(points: readonly Point[]): SvgPlot {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).filter(Number.isFinite));
  const [across, up] = [xs, ys].map(
    (values) =>
      values.reduce((a, b) => Math.max(a, b), -Infinity) -
      values.reduce((a, b) => Math.min(a, b), Infinity),
  );
  const height = Math.round(
    Math.min(HEIGHT.most, Math.max(HEIGHT.least, (WIDE * up) / across || 0)),
  );
  const [x, y] = [
    { label: 'x (m)', values: xs },
    { label: 'y (m)', values: ys },
  ];
  return new SvgPlot({ x, y, width: WIDE, height, toScale: true });
}
