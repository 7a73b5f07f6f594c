import type { Broadcast } from '../../../hal/ports.js';
import { length } from '../../tick/vectors.js';
import { Body, HORIZON } from './body.js';

/** Seconds for which a broadcast says where its sender is. */
export const FRESH = 0.6;
/** A sighting this many metres from the track is an outlier, until three in turn agree on that. */
const GATE = 0.35;
/** Seconds over which a correction to a broadcast position fades, unless sightings renew it. */
const OFFSET_MEMORY = 5;
/** The places on a ring at which a body known by its range alone is supposed to be. */
const GUESSES = 24;

/** One place at which a body may be, and how badly that fits the ranges to it. */
export class Guess extends Body {
  misfit = 0;
}

/** Where another body is, from broadcasts and sightings. */
export class Track extends Body {
  /** The instant that its position and velocity refer to. */
  time = -Infinity;
  heardAt = -Infinity;
  seenAt = -Infinity;
  /** When it last said that it is unsure where it is, or does not know. */
  doubtedAt = -Infinity;
  /** Whether x and y mean anything. */
  placed = false;
  sightings = 0;
  /** What sightings add to the broadcast position: either robot may be wrong about its own. */
  offsetX = 0;
  offsetY = 0;
  /** The smoothed range, which needs no pose, and the gap to it when last heard or seen. */
  range = Infinity;
  lastGap = Infinity;
  /** For a body that only ranges place. */
  guesses: Guess[] | undefined;
  /** Whether sightings have shown it to be elsewhere than it says, while it doubts that itself. */
  private belied = false;
  private strays = 0;
  private rangeStrays = 0;

  /** `topSpeed` stands in for the sender's, where its errand reaches all the way to its place. */
  hear(message: Broadcast, topSpeed: number): void {
    if (!(message.time > this.heardAt)) return;
    this.belied &&= message.doubtful === true;
    if (this.belied) return;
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
    const far = length(message.errand[0], message.errand[1]);
    const seconds = message.priority === undefined ? Math.max(HORIZON, far / topSpeed) : HORIZON;
    this.priority = message.priority ?? far;
    this.intentX = message.errand[0] / seconds;
    this.intentY = message.errand[1] / seconds;
    this.placed = true;
    this.guesses = undefined;
  }

  /** A body that has gone quiet is taken to coast to rest, unless sightings show it moving. */
  advance(now: number): void {
    const h = now - this.time;
    if (!this.placed) return;
    this.time = now;
    this.x += h * this.vx;
    this.y += h * this.vy;
    this.noteStillness(now);
    if (now - this.heardAt <= FRESH || h <= 0) return;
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
    this.sightings++;
    const dx = x - (this.x + (time - this.time) * this.vx);
    const dy = y - (this.y + (time - this.time) * this.vy);
    const heard = time - this.heardAt <= FRESH;
    if (this.placed && length(dx, dy) < GATE) {
      this.strays = 0;
      this.shift(dx, dy, heard && time - this.doubtedAt > FRESH ? 0.08 : 0.25);
      if (heard) return;
      this.vx += 0.3 * dx;
      this.vy += 0.3 * dy;
    } else if (!this.placed || ++this.strays >= 3) {
      this.belied ||= time - this.doubtedAt <= FRESH;
      this.shift(dx, dy, 1);
      this.placed = true;
      this.strays = 0;
    }
  }

  /** It was seen at this range from (x, y), in no known direction. */
  seeAtRange(x: number, y: number, range: number, noise: number, time: number): void {
    const said = length(this.x - this.offsetX - x, this.y - this.offsetY - y);
    if (this.placed && time - this.doubtedAt <= FRESH && Math.abs(this.range - said) > GATE)
      [this.belied, this.placed] = [true, false];
    if (this.placed) {
      const dx = this.x + (time - this.time) * this.vx - x;
      const dy = this.y + (time - this.time) * this.vy - y;
      const stretch = range / (length(dx, dy) || 1);
      this.see(x + stretch * dx, y + stretch * dy, time);
      return;
    }
    // As this robot moves, the guesses that keep matching the ranges are the ones to avoid.
    const guesses = (this.guesses ??= this.ring(x, y));
    let best = Infinity;
    for (const guess of guesses) {
      const dx = guess.x - x;
      const dy = guess.y - y;
      const apart = length(dx, dy) || 1;
      guess.x += (0.05 * (range - apart) * dx) / apart;
      guess.y += (0.05 * (range - apart) * dy) / apart;
      guess.misfit += ((range - apart) / (noise + 0.02)) ** 2;
      best = Math.min(best, guess.misfit);
    }
    for (const guess of guesses) guess.misfit -= best;
  }

  private ring(x: number, y: number): Guess[] {
    return Array.from({ length: GUESSES }, (_, k) => {
      const guess = new Guess(this.id, this.radius);
      guess.x = x + this.range * Math.cos((2 * Math.PI * k) / GUESSES);
      guess.y = y + this.range * Math.sin((2 * Math.PI * k) / GUESSES);
      return guess;
    });
  }

  private shift(dx: number, dy: number, share: number): void {
    this.x += share * dx;
    this.y += share * dy;
    this.offsetX += share * dx;
    this.offsetY += share * dy;
  }
}
