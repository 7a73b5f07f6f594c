import type { Point } from '../../../../hal/ports.js';
import type { PlacedScan } from './placed-scan.js';
import { apart, middle } from './surfaces.js';
import { RADIUS, Walker } from './walker.js';

/** A hit is an arrival if an earlier scan saw this far beyond it, and this far to either side. */
const ARRIVAL = { depth: 0.1, width: 0.04 };
/** Seconds of scans that arrivals are judged by, and for which a walker may hide or stand. */
const WINDOW = 0.9;
/** Two surfaces within so many metres are the legs of one walker. */
const STRIDE = 0.45;
const MAX_WALKERS = 24;

const arrived = (hit: Point, since: PlacedScan | undefined): boolean =>
  since !== undefined && since.beyond(hit[0], hit[1], ARRIVAL.width) > ARRIVAL.depth;

/** Finds what moves by its arrivals: hits where earlier scans saw free floor. A wall has none. */
export class Walkers {
  all: Walker[] = [];
  private earlier: PlacedScan[] = [];

  clear(): void {
    this.all = [];
    this.earlier = [];
  }

  /** `surfaces` are those of the scan that no known body explains. */
  update(scan: PlacedScan, surfaces: readonly Point[][]): void {
    for (const walker of this.all) walker.advance(scan.time);
    const unmatched = new Set(this.all);
    for (const group of this.groups(surfaces)) {
      const at = middle(group);
      const off = (walker: Walker): number => apart(at, [walker.x, walker.y]);
      const near = [...unmatched].filter((walker) => off(walker) < walker.gate);
      const match = near.sort((a, b) => +b.confirmed - +a.confirmed || off(a) - off(b)).at(0);
      if (match) {
        unmatched.delete(match);
        match.fit(group, scan);
      } else if (this.all.length < MAX_WALKERS) this.all.push(new Walker(group, scan));
    }
    this.all = this.all.filter(({ movedAt }) => scan.time - movedAt <= WINDOW);
    this.earlier = [...this.earlier.filter(({ time }) => scan.time - time < WINDOW), scan];
  }

  /** The hits of each thing that may be moving. */
  private groups(surfaces: readonly Point[][]): Point[][] {
    const groups: { readonly at: Point; readonly hits: Point[] }[] = [];
    for (const surface of surfaces) {
      const moving = this.movingPart(surface);
      if (moving.length === 0) continue;
      const at = middle(moving);
      const group = groups.find((other) => apart(other.at, at) < STRIDE);
      if (group) group.hits.push(...moving);
      else groups.push({ at, hits: [...moving] });
    }
    return groups.map((group) => group.hits);
  }

  /** A small surface moves as a whole. Of a large one, such as a person against a wall, a part may. */
  private movingPart(surface: Point[]): Point[] {
    const { earlier } = this;
    const arrivals = surface.filter(
      (hit) => arrived(hit, earlier.at(0)) || (earlier.length > 1 && arrived(hit, earlier.at(-1))),
    );
    if (arrivals.length === 0 && this.all.length === 0) return arrivals;
    const at = middle(surface);
    if (surface.some((hit) => apart(hit, at) > RADIUS.most)) return arrivals;
    // One that walks away arrives only where it had hidden the floor itself.
    const expected = this.all.some(
      ({ confirmed, x, y, radius }) => confirmed && apart(at, [x, y]) < radius,
    );
    return arrivals.length > 0 || expected ? surface : [];
  }
}
