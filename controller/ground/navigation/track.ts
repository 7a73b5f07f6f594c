import type { Broadcast } from '../../../hal/ports.js';
import { length } from '../../tick/vectors.js';

/** Seconds for which a broadcast says where its sender is. */
export const FRESH = 0.6;
/** A sighting this many metres from the track is an outlier, until three in turn agree on that. */
const GATE = 0.35;
/** Seconds over which a correction to a broadcast position fades, unless sightings renew it. */
const OFFSET_MEMORY = 5;
/** The places on a ring at which a body known by its range alone is supposed to be. */
const GUESSES = 24;

/** Where another body is, in this robot's estimate of the world, from broadcasts and sightings. */
export class Track {
  x = 0;
  y = 0;
  vx = 0;
  vy = 0;
  /** The instant that those refer to. */
  time = -Infinity;
  heardAt = -Infinity;
  seenAt = -Infinity;
  /** Whether x and y mean anything, and the standard deviation that the sender gives them. */
  placed = false;
  sigma = 0;
  lag = 0;
  avoiding = false;
  errandX = 0;
  errandY = 0;
  /** What sightings add to the broadcast position: either robot may be wrong about its own. */
  offsetX = 0;
  offsetY = 0;
  /** The smoothed range, which needs no pose, and the gap to it when last heard or seen. */
  range = Infinity;
  lastGap = Infinity;
  /** For a body never heard and seen by range alone: x, y and misfit of each guess. */
  guesses: Float64Array | undefined;
  private strays = 0;
  private rangeStrays = 0;

  constructor(
    readonly id: string,
    public radius: number,
  ) {}

  hear(message: Broadcast): void {
    if (!(message.time > this.heardAt)) return;
    const silence = message.time - this.heardAt;
    const keep = silence > FRESH ? 0 : 1 - silence / OFFSET_MEMORY;
    this.offsetX *= keep;
    this.offsetY *= keep;
    this.time = this.heardAt = message.time;
    this.x = message.output[0] + this.offsetX;
    this.y = message.output[1] + this.offsetY;
    this.vx = message.outputRate[0];
    this.vy = message.outputRate[1];
    this.sigma = message.sigma;
    this.radius = message.radius;
    this.lag = message.lag;
    this.avoiding = message.avoiding;
    this.errandX = message.errand[0];
    this.errandY = message.errand[1];
    this.placed = true;
    this.guesses = undefined;
  }

  /** A body that has gone quiet is taken to coast to rest, unless sightings show it moving. */
  advance(now: number): void {
    const h = now - this.time;
    if (!this.placed || h === 0) return;
    this.time = now;
    this.x += h * this.vx;
    this.y += h * this.vy;
    if (now - this.heardAt <= FRESH || h < 0) return;
    const keep = Math.exp(-h / (now - this.seenAt <= FRESH ? 3 : 0.2 + this.lag));
    this.vx *= keep;
    this.vy *= keep;
    this.avoiding = false;
  }

  /** Smooths the range; false for a reading that disagrees with those before it. */
  noteRange(range: number, time: number): boolean {
    const first = time - this.seenAt > 2;
    this.seenAt = Math.max(time, this.seenAt);
    const stray = !(Math.abs(range - this.range) < GATE);
    if (first || (stray && ++this.rangeStrays >= 3)) this.range = range;
    if (first || stray) return false;
    this.rangeStrays = 0;
    this.range += 0.3 * (range - this.range);
    return true;
  }

  /** It was seen at (x, y). */
  see(x: number, y: number, time: number): void {
    if (!this.placed) this.time = time;
    const dx = x - (this.x + (time - this.time) * this.vx);
    const dy = y - (this.y + (time - this.time) * this.vy);
    const heard = time - this.heardAt <= FRESH;
    if (this.placed && length(dx, dy) < GATE) {
      this.strays = 0;
      this.shift(dx, dy, heard ? 0.08 : 0.25);
      if (heard) return;
      this.vx += 0.3 * dx;
      this.vy += 0.3 * dy;
    } else if (!this.placed || ++this.strays >= 3) {
      this.shift(dx, dy, 1);
      this.placed = true;
      this.strays = 0;
    }
  }

  /** It was seen at this range from (x, y), in no known direction. */
  seeAtRange(x: number, y: number, range: number, noise: number, time: number): void {
    if (this.placed) {
      const dx = this.x + (time - this.time) * this.vx - x;
      const dy = this.y + (time - this.time) * this.vy - y;
      const stretch = range / (length(dx, dy) || 1);
      this.see(x + stretch * dx, y + stretch * dy, time);
      return;
    }
    // As this robot moves, the guesses that keep matching the ranges are the ones to avoid.
    const guesses = (this.guesses ??= ring(x, y, this.range));
    let best = Infinity;
    for (let k = 0; k < guesses.length; k += 3) {
      const dx = guesses[k] - x;
      const dy = guesses[k + 1] - y;
      const apart = length(dx, dy) || 1;
      guesses[k] += (0.05 * (range - apart) * dx) / apart;
      guesses[k + 1] += (0.05 * (range - apart) * dy) / apart;
      guesses[k + 2] += ((range - apart) / (noise + 0.02)) ** 2;
      best = Math.min(best, guesses[k + 2]);
    }
    for (let k = 2; k < guesses.length; k += 3) guesses[k] -= best;
  }

  private shift(dx: number, dy: number, share: number): void {
    this.x += share * dx;
    this.y += share * dy;
    this.offsetX += share * dx;
    this.offsetY += share * dy;
  }
}

function ring(x: number, y: number, radius: number): Float64Array {
  const guesses = new Float64Array(3 * GUESSES);
  for (let k = 0; k < GUESSES; k++) {
    guesses[3 * k] = x + radius * Math.cos((2 * Math.PI * k) / GUESSES);
    guesses[3 * k + 1] = y + radius * Math.sin((2 * Math.PI * k) / GUESSES);
  }
  return guesses;
}
