import type { Point } from '../../../../hal/ports.js';
import { clamp, length } from '../../../tick/vectors.js';
import { BRAKING, DELAY, type Moving } from '../barriers.js';
import { Body } from '../body.js';
import type { PlacedScan } from './placed-scan.js';
import { middle } from './surfaces.js';

/** Seconds that a velocity is fitted to: a whole stride, or the swing of the legs would show in it. */
const FITTED = 1.5;
/** A walker's radius, in metres, however little of it shows, and however much. */
export const RADIUS = { least: 0.2, most: 0.5 };
/** Passing within so many metres counts as touching. */
const NEAR_MISS = 0.04;
/** The fastest walker, and the slowest: a speed, plus a share of the range for the heading's noise. */
const FASTEST = 2.5;
const SLOWEST = { speed: 0.08, perMetre: 0.04 };
/** The metres that one who comes to rest has walked, and the m/s under which it does. */
const SETTLING = { way: 0.5, speed: 0.2 };

/** Something that scans show moving. */
export class Walker extends Body {
  /** Whether it has been seen often enough, and fast enough, to be believed; and when it last was. */
  confirmed = false;
  movedAt: number;
  private time: number;
  private readonly origin: Point;
  private fixes: { time: number; x: number; y: number }[] = [];

  constructor(hits: readonly Point[], scan: PlacedScan) {
    super('', RADIUS.least);
    this.time = this.movedAt = scan.time;
    this.origin = middle(hits);
    this.fit(hits, scan);
  }

  /** Whether it has come a way, which noise does not, and is now coming to rest. */
  get settling(): boolean {
    const { origin, x, y, vx, vy } = this;
    return length(x - origin[0], y - origin[1]) > SETTLING.way && length(vx, vy) < SETTLING.speed;
  }

  /** Whether it has been seen to go faster than this. Two scans are enough to stop for. */
  outruns(speed: number): boolean {
    const own = length(this.vx, this.vy);
    return own > speed && (this.confirmed || own < FASTEST);
  }

  /** How far from where it is expected it may turn up. */
  get gate(): number {
    const unknown = this.fixes.length === 1 ? FASTEST * (this.time - this.fixes[0].time) : 0;
    return this.radius + Math.max(RADIUS.least, unknown);
  }

  advance(now: number): void {
    this.x += (now - this.time) * this.vx;
    this.y += (now - this.time) * this.vy;
    this.time = now;
  }

  /** Fits a disc to its hits, which are on the near side, and a velocity to the last such discs. */
  fit(hits: readonly Point[], scan: PlacedScan): void {
    const [x, y] = middle(hits);
    const spread = hits.reduce((most, hit) => Math.max(most, length(hit[0] - x, hit[1] - y)), 0);
    this.radius = clamp(Math.max(spread, 0.9 * this.radius), RADIUS.least, RADIUS.most);
    const fixes = this.fixes.filter(({ time }) => scan.time - time <= FITTED);
    this.fixes = fixes;
    fixes.push({ time: scan.time, x, y });
    const mean = (value: (fix: (typeof fixes)[number]) => number): number =>
      fixes.reduce((sum, fix) => sum + value(fix), 0) / fixes.length;
    const when = mean(({ time }) => time);
    const variance = mean(({ time }) => (time - when) ** 2) || Infinity;
    this.vx = mean((fix) => (fix.time - when) * (fix.x - x)) / variance;
    this.vy = mean((fix) => (fix.time - when) * (fix.y - y)) / variance;
    const range = length(x - scan.x, y - scan.y);
    const behind = (0.5 * spread) / (range || 1);
    this.x = x + behind * (x - scan.x);
    this.y = y + behind * (y - scan.y);

    const speed = length(this.vx, this.vy);
    const slowest = SLOWEST.speed + SLOWEST.perMetre * range;
    if (fixes.length < 3 || speed < slowest || speed > FASTEST) return;
    this.confirmed = true;
    this.movedAt = scan.time;
  }

  /**
   * Whether a robot must stop for it: one that will not get clear, by the velocity that it has or
   * the one that it intends, has to be standing by the time the walker arrives.
   */
  halts(self: Moving, intent: Float64Array, radius: number, lag: number): boolean {
    const [dx, dy] = [this.x - self.x, this.y - self.y];
    const stopping = DELAY + 2 * lag + length(self.vx, self.vy) / BRAKING;
    const meets = (vx: number, vy: number): boolean => {
      const when = clamp(-(dx * vx + dy * vy) / (vx * vx + vy * vy || 1), 0, stopping);
      return length(dx + when * vx, dy + when * vy) < radius + this.radius + NEAR_MISS;
    };
    return (
      meets(this.vx - self.vx, this.vy - self.vy) || meets(this.vx - intent[0], this.vy - intent[1])
    );
  }
}
