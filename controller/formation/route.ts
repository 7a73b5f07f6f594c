import type { Frame, Point } from '../../hal/ports.js';
import { apart, between } from './frame.js';
import type { Shape } from './shape.js';

/** The share of a move over which its speed is measured. */
const PROBE = 1e-3;

/** A planned way, and how far along it the formation is. */
export class Route {
  /** Metres of the centre's way. */
  readonly length: number;
  readonly path: readonly Point[];
  private readonly frames: readonly Frame[];
  /** The index of the frame on each goal. */
  private readonly goals: number[] = [];
  /** Metres from each frame to the end. */
  private readonly toGo: number[];
  /** The last frame that it has passed, and the share of the next move that is done. */
  private index = 0;
  private share = 0;

  constructor(
    private readonly shape: Shape,
    start: Frame,
    legs: readonly (readonly Frame[])[],
  ) {
    const frames = [start];
    for (const leg of legs) this.goals.push(frames.push(...leg.slice(1)) - 1);
    this.frames = frames;
    this.path = frames.map((frame) => shape.centred(frame)).map(({ x, y }) => [x, y]);
    this.toGo = frames.map(() => 0);
    for (let i = frames.length - 2; i >= 0; i--) {
      this.toGo[i] = this.toGo[i + 1] + apart(this.path[i], this.path[i + 1]);
    }
    this.length = this.toGo[0];
  }

  get ended(): boolean {
    return this.index === this.frames.length - 1;
  }

  /** The pivot's. */
  get frame(): Frame {
    return this.ended ? this.frames[this.index] : this.within(this.share);
  }

  get remaining(): number {
    const { toGo, index, share } = this;
    return this.ended ? 0 : toGo[index] + share * (toGo[index + 1] - toGo[index]);
  }

  /** How many goals lie ahead, or are the last. */
  get goalsLeft(): number {
    return Math.max(1, this.goals.filter((index) => index > this.index).length);
  }

  /** Goes on for some seconds at full pace. */
  advance(span: number): void {
    for (let left = span; left > 0 && !this.ended;) {
      const whole = this.shape.duration(this.frame, this.within(this.share + PROBE)) / PROBE;
      const needed = (1 - this.share) * whole;
      if (needed > left) this.share += left / whole;
      else [this.index, this.share] = [this.index + 1, 0];
      left -= needed;
    }
  }

  private within(share: number): Frame {
    return between(this.frames[this.index], this.frames[this.index + 1], share);
  }
}
