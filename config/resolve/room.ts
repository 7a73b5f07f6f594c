import { FREE, type Grid, type Room } from '../../controller/spec.js';
import type { Point } from '../../hal/ports.js';
import { nameOf, type Report } from '../file/report.js';
import type { Place } from '../file/tree.js';
import { MapError } from '../map/error.js';
import type { MapFiles } from '../map/files.js';
import type { FleetSettings } from '../schema/fleet.js';
import { quote } from '../wording.js';

/** The room that robots are told of, and the one that the simulator builds. Either may be absent. */
export function resolveRooms(
  settings: FleetSettings,
  root: Place,
  files: MapFiles,
  report: Report,
): { room?: Room; trueRoom?: Room } {
  const open = (path: string | undefined, place: Place, isFloor: boolean): Grid | undefined => {
    if (path === undefined) return undefined;
    try {
      const grid = files.grid(path);
      if (!isFloor || grid.cells.includes(FREE)) return grid;
      throw new MapError(
        `${quote(path)} has no free cell`,
        'Check its `negate`, `mode` and thresholds.',
      );
    } catch (error) {
      if (!(error instanceof MapError)) throw error;
      report.error(place, `${nameOf(place)}: ${error.message}`, error.remedy);
      return undefined;
    }
  };
  const map = open(settings.map, root.at('map'), true);
  const keepOut = open(settings.keepOut, root.at('keepOut'), false);
  const trueMap = open(settings.sim.map, root.at('sim', 'map'), true);
  const fence = settings.fence && resolveFence(settings.fence, root.at('fence'), report);
  const stated = { ...(map && { map }), ...(keepOut && { keepOut }), ...(fence && { fence }) };
  const room = (map ?? keepOut ?? fence) && stated;
  return { room, trueRoom: trueMap ? { ...stated, map: trueMap } : room };
}

/** Without repeated corners, such as the first written again at the end. */
function resolveFence(
  written: readonly Point[],
  place: Place,
  report: Report,
): Point[] | undefined {
  const corners = written.filter(([x, y], i) => {
    const next = written[(i + 1) % written.length];
    return x !== next[0] || y !== next[1];
  });
  const sides = corners.map((from, i) => [from, corners[(i + 1) % corners.length]] as const);
  const remedy = 'List at least three corners, in order round the floor.';
  for (const [i, [a, b]] of sides.entries()) {
    const crossed = sides
      .slice(i + 1)
      .find(([c, d]) => turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0);
    if (!crossed) continue;
    const message = `fence crosses itself: the side from ${quote(a)} meets the side from ${quote(crossed[0])}`;
    report.error(place, message, remedy);
    return undefined;
  }
  if (sides.some(([a, b]) => turn(corners[0], a, b) !== 0)) return corners;
  report.error(place, 'fence encloses no area', remedy);
  return undefined;
}

/** Above 0 if c is to the left of the line from a to b. */
function turn(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}
