/** A LaserScan as drivers really fill it, turned into the `scan` reading. */
import type { Scan } from '../../ports.js';
import type { LaserScan } from '../client/messages.js';
import type { SettingsOf } from '../settings.js';
import type { Carrier } from './frames.js';

const VOTES = 25;

/** REP 117's special values, and the 0 that an LDS-01 writes where nothing came back. */
function cleanRange(range: number, { range_min: least, range_max: most }: LaserScan): number {
  if (range === -Infinity) return least;
  if (range === 0 || (most > 0 && range > most)) return Infinity;
  return range >= least ? range : NaN;
}

/**
 * Works out when each ray was measured. The standard stamps a scan as its sweep begins, with ray 0.
 * A TurtleBot3's lidars turn clockwise, and their drivers stamp the end of the sweep, which is then
 * ray 0 too. Such a scan gives itself away by arriving before a sweep begun at its stamp could end.
 */
export class LaserReader {
  /** Scans that came early less those that did not, within limits, so that no single one decides. */
  private early = 0;

  constructor(private readonly settings: Pick<SettingsOf<'scan'>, 'stamp' | 'clockwise'>) {}

  /** `stamp` and `now` are on the node's clock. */
  read(message: LaserScan, stamp: number, now: number): Scan {
    const { settings } = this;
    const last = message.ranges.length - 1;
    const pace = Math.abs(message.time_increment);
    const span = pace * last || 0;
    this.early = Math.max(-VOTES, Math.min(VOTES, this.early + (now - stamp < span / 2 ? 1 : -1)));
    const atEnd = settings.stamp === 'auto' ? this.early > 0 : settings.stamp === 'end';
    const start = Math.min(stamp - (atEnd ? span : 0), now - span);

    const ranges = Float64Array.from(message.ranges, (range) => cleanRange(range, message));
    const descending = message.angle_increment < 0;
    const clockwise = settings.clockwise ?? (descending || atEnd || message.time_increment < 0);
    return {
      kind: 'scan',
      time: clockwise ? start + span : start,
      angleMin: message.angle_min + (descending ? last * message.angle_increment : 0),
      angleStep: Math.abs(message.angle_increment),
      ranges: descending ? ranges.reverse() : ranges,
      timeStep: span > 0 ? (clockwise ? -pace : pace) : 0,
    };
  }
}

/** The scan as if from the origin of another frame: each hit goes to the ray that is nearest to it. */
export function carryScan(scan: Scan, carry: Carrier): Scan {
  const eye = carry({ x: 0, y: 0, z: 0 });
  const pointOf = (ray: number, range: number) => {
    const angle = scan.angleMin + ray * scan.angleStep;
    return carry({ x: range * Math.cos(angle), y: range * Math.sin(angle), z: 0 });
  };
  const { angleStep, timeStep = 0, ranges: given } = scan;
  const upsideDown = carry({ x: 0, y: 0, z: 1 }).z < eye.z;
  const firstRay = upsideDown ? given.length - 1 : 0;
  const along = pointOf(firstRay, 1);
  const angleMin = Math.atan2(along.y - eye.y, along.x - eye.x);
  const raysInTurn = Math.round((2 * Math.PI) / angleStep);

  const ranges = new Float64Array(given.length).fill(NaN);
  given.forEach((range, ray) => {
    let [to, distance] = [Math.abs(ray - firstRay), range];
    if (Number.isFinite(range)) {
      const { x, y } = pointOf(ray, range);
      const steps = Math.round((Math.atan2(y, x) - angleMin) / angleStep);
      [to, distance] = [(steps + raysInTurn) % raysInTurn, Math.hypot(x, y)];
    }
    if (Number.isNaN(ranges[to]) || distance < ranges[to]) ranges[to] = distance;
  });
  const time = scan.time + firstRay * timeStep;
  return { ...scan, time, angleMin, ranges, timeStep: upsideDown ? -timeStep : timeStep };
}
