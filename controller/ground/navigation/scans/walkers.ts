import type { Point } from '../../../../hal/ports.js';
import { boxAround } from '../../../room/polygon.js';
import { clamp, length } from '../../../tick/vectors.js';
import { BRAKING, DELAY, type Moving } from '../barriers.js';
import { Body } from '../body.js';
import type { PlacedScan } from './placed-scan.js';

/** A hit is an arrival if an earlier scan saw this far beyond it, and this far to either side. */
const ARRIVAL = { depth: 0.1, width: 0.04 };
/** Seconds of scans that arrivals are judged by, and for which a walker may hide or stand. */
const WINDOW = 0.9;
/** Seconds that a velocity is fitted to: a whole stride, or the swing of the legs would show in it. */
const FITTED = 1.5;
/** Hits within this many metres of each other are one walker, which has two legs. */
const STRIDE = 0.45;
/** A person is this wide at least, whatever shows, and passing within NEAR_MISS counts as touching. */
const MIN_RADIUS = 0.2;
const NEAR_MISS = 0.02;
/** The fastest walker, and the slowest: a speed, plus a share of the range for the heading's noise. */
const FASTEST = 2.5;
const SLOWEST = { speed: 0.08, perMetre: 0.04 };
const MAX_WALKERS = 24;

/** Something that scans show moving. */
export class Walker extends Body {
  /** Whether it has been seen often enough, and fast enough, to be believed. */
  confirmed = false;
  /** When it last was. */
  movedAt: number;
  hits: Point[] = [];
  private fixes: { time: number; x: number; y: number }[] = [];

  constructor(
    [x, y]: Point,
    private time: number,
  ) {
    super('', MIN_RADIUS);
    this.x = x;
    this.y = y;
    this.movedAt = time;
  }

  /** How far from its centre an arrival may be and still be its own. */
  gate(now: number): number {
    const unknown = this.fixes.length === 1 ? FASTEST * (now - this.fixes[0].time) : 0;
    return Math.max(STRIDE, this.radius + unknown);
  }

  advance(now: number): void {
    this.x += (now - this.time) * this.vx;
    this.y += (now - this.time) * this.vy;
    this.time = now;
  }

  /** Fits a disc to its hits, which are on the near side, and a velocity to the last such discs. */
  fit(scan: PlacedScan): void {
    const { hits } = this;
    if (hits.length === 0) return;
    // The middle of their extent, since the nearer leg takes most of the rays.
    const { left, bottom, right, top } = boxAround(hits);
    const [x, y] = [(left + right) / 2, (bottom + top) / 2];
    const spread = hits.reduce((most, hit) => Math.max(most, length(hit[0] - x, hit[1] - y)), 0);
    this.radius = clamp(Math.max(spread, 0.9 * this.radius), MIN_RADIUS, STRIDE);
    const fixes = this.fixes.filter(({ time }) => scan.time - time <= FITTED);
    this.fixes = fixes;
    fixes.push({ time: scan.time, x, y });
    const middle = mean(fixes, ({ time }) => time);
    const variance = mean(fixes, ({ time }) => (time - middle) ** 2) || Infinity;
    this.vx = mean(fixes, (fix) => (fix.time - middle) * (fix.x - x)) / variance;
    this.vy = mean(fixes, (fix) => (fix.time - middle) * (fix.y - y)) / variance;
    const range = length(x - scan.x, y - scan.y);
    this.x = x + (0.6 * spread * (x - scan.x)) / range;
    this.y = y + (0.6 * spread * (y - scan.y)) / range;
    const speed = length(this.vx, this.vy);
    if (fixes.length < 3 || speed < SLOWEST.speed + SLOWEST.perMetre * range) return;
    if (speed > FASTEST) return;
    this.confirmed = true;
    this.movedAt = scan.time;
  }

  /**
   * Whether a robot must stop for it: one that will not get clear, by the velocity that it has and
   * the one that it intends, has to be standing by the time the walker arrives.
   */
  halts(self: Moving, intent: Float64Array, radius: number, lag: number): boolean {
    const [dx, dy] = [this.x - self.x, this.y - self.y];
    const [vx, vy] = [this.vx - (self.vx + intent[0]) / 2, this.vy - (self.vy + intent[1]) / 2];
    const stopping = DELAY + 2 * lag + length(self.vx, self.vy) / BRAKING;
    const when = clamp(-(dx * vx + dy * vy) / (vx * vx + vy * vy || 1), 0, stopping);
    return length(dx + when * vx, dy + when * vy) < radius + this.radius + NEAR_MISS;
  }
}

/** Finds what moves: hits where earlier scans saw free floor. Walls and furniture never are. */
export class Walkers {
  all: Walker[] = [];
  private earlier: PlacedScan[] = [];

  clear(): void {
    this.all = [];
    this.earlier = [];
  }

  /** `hits` are those of the scan's points that no known body explains. */
  update(scan: PlacedScan, hits: readonly Point[]): void {
    const { earlier } = this;
    const references = earlier.length > 1 ? [earlier[0], earlier[earlier.length - 1]] : earlier;
    for (const walker of this.all) {
      walker.advance(scan.time);
      walker.hits = [];
    }
    for (const hit of hits) {
      const [x, y] = hit;
      const arrived = references.some((old) => old.beyond(x, y, ARRIVAL.width) > ARRIVAL.depth);
      let owner: Walker | undefined;
      let nearest = Infinity;
      for (const walker of this.all) {
        const apart = length(walker.x - x, walker.y - y);
        const gate = arrived ? walker.gate(scan.time) : walker.confirmed ? 1.5 * walker.radius : 0;
        if (apart < Math.min(gate, nearest)) [owner, nearest] = [walker, apart];
      }
      if (!owner && arrived && this.all.length < MAX_WALKERS) {
        this.all.push((owner = new Walker(hit, scan.time)));
      }
      owner?.hits.push(hit);
    }
    for (const walker of this.all) walker.fit(scan);
    this.all = this.all.filter(({ movedAt }) => scan.time - movedAt <= WINDOW);
    this.earlier = [...earlier.filter(({ time }) => scan.time - time < WINDOW), scan];
  }
}

function mean<T>(items: readonly T[], value: (item: T) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0) / items.length;
}
