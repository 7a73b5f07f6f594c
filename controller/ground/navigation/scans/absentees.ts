import type { Reporter } from '../../../reporter.js';
import { FRESH, type Track } from '../track.js';
import type { PlacedScan } from './placed-scan.js';

/** Metres about a robot's place, besides its doubt, that a scan must see through. */
const EMPTY = 0.2;
/** A robot is sure to show if it is so many rays wide. */
const RAYS = 1.5;
/** Seconds of scans that find a place empty before that is said, and of others before it is taken back. */
const LASTING = 3;

/** Warns of a robot that says that it is where the lidar, to which robots show, sees empty floor. */
export class Absentees {
  private readonly emptyFor = new Map<string, number>();
  private scannedAt = NaN;

  constructor(private readonly reporter: Reporter) {}

  update(scan: PlacedScan, robots: readonly Track[]): void {
    const span = Math.min(scan.time - this.scannedAt, 1) || 0;
    this.scannedAt = scan.time;
    if (span <= 0) return;
    for (const robot of robots) {
      const { id, heardAt, doubtedAt, sigma, radius } = robot;
      const [x, y] = [robot.x - robot.offsetX, robot.y - robot.offsetY];
      const says = scan.time - heardAt < FRESH && scan.time - doubtedAt > FRESH;
      const width = EMPTY + 2 * sigma;
      const near = says && RAYS * scan.spacingAt(x, y) < 2 * radius;
      const empty = near && scan.beyond(x, y, width) > width;
      const before = this.emptyFor.get(id) ?? 0;
      if (!empty && before === 0) continue;
      const seconds = Math.min(Math.max(0, before + (empty ? span : -span)), LASTING);
      this.emptyFor.set(id, seconds);
      if (seconds === 0) this.reporter.clear(`place of ${id}`);
      if (seconds < LASTING) continue;
      const trouble = `its lidar sees empty floor where ${id} says that it is: the position of ${id} is wrong, or it does not show`;
      this.reporter.warn(`place of ${id}`, 'neighbor', trouble);
    }
  }
}
