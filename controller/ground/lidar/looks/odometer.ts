import type { DeadReckoning } from '../../pose/dead-reckoning.js';
import { apart, type Pose } from '../frames.js';

/** The pose filter's dead reckoning, which no sighting corrects and which does not drift at rest. */
export class Odometer {
  now: Pose = { x: 0, y: 0, heading: 0 };
  /** Metres and radians so far, whichever the way. */
  distance = 0;
  rotation = 0;

  constructor(private readonly path: Pick<DeadReckoning, 'now' | 'at'>) {}

  at(time: number): Pose {
    return this.path.at(time);
  }

  advance(): void {
    const { x, y, heading } = this.path.now;
    this.distance += apart(this.now, this.path.now);
    this.rotation += Math.abs(heading - this.now.heading);
    this.now = { x, y, heading };
  }
}
