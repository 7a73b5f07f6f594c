import type { Position } from '../../../hal/ports.js';
import { length } from '../../tick/vectors.js';

/** Metres by which a localiser may correct itself, besides its own doubt and twice the base's travel. */
const CORRECTION = 0.6;
/** So many reports in turn make a jump, where fewer are a glitch. */
const STAYING = 3;

/** Notices that a robot's own localiser has put it somewhere that it cannot have got to. */
export class Jumps {
  private believed: Position | undefined;
  private strays = 0;

  constructor(private readonly maxSpeed: number) {}

  /** The metres of the jump that this report confirms, or 0. */
  note(report: Position): number {
    const { time, x, y, sigma = 0 } = this.believed ?? report;
    const apart = length(report.x - x, report.y - y);
    const far = apart > CORRECTION + 3 * sigma + 2 * this.maxSpeed * Math.abs(report.time - time);
    if (far && ++this.strays < STAYING) return 0;
    this.believed = { ...report };
    this.strays = 0;
    return far ? apart : 0;
  }

  clear(): void {
    this.believed = undefined;
  }
}
