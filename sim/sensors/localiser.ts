import { Random } from '../../controller/random.js';
import { length } from '../../controller/tick/vectors.js';
import type { Point, Position } from '../../hal/ports.js';
import type { Setting } from '../bodies/solid.js';
import type { Body } from '../body.js';
import type { ReportTruth } from '../scenario.js';
import { DelayLine } from './delay-line.js';

/**
 * Reports where a leader is, as AMCL or motion capture does. Like AMCL, it may correct itself after
 * each stretch of travel, so that its error holds for a while and then jumps.
 */
export class Localiser {
  readonly readings: DelayLine<Position>;
  private readonly random: Random;
  /** The error that the steps have left, in units of one step. */
  private error: Point = [0, 0];
  private travel = 0;
  private was: Point;
  private last: Omit<Position, 'kind' | 'time'> | undefined;

  constructor(
    private readonly owner: Body,
    { scenario, clock }: Setting,
  ) {
    this.random = new Random(scenario.seed, `localiser/${owner.id}`);
    this.was = [owner.output[0], owner.output[1]];
    this.readings = new DelayLine<Position>(
      () => ({ kind: 'position', time: NaN, x: NaN, y: NaN }),
      clock,
    );
  }

  measure(truth: ReportTruth): void {
    const { random, owner } = this;
    const [x, y] = owner.output;
    this.travel += length(x - this.was[0], y - this.was[1]);
    this.was = [x, y];
    if (this.travel >= truth.stepEvery) {
      this.travel %= truth.stepEvery;
      this.step();
    }
    if (!truth.frozen || !this.last) {
      const { offset, step, noise, sigma } = truth;
      this.last = {
        x: x + offset[0] + step * this.error[0] + noise * random.normal(),
        y: y + offset[1] + step * this.error[1] + noise * random.normal(),
        sigma,
        heading: truth.heading && !Number.isNaN(owner.heading) ? owner.heading : undefined,
      };
    }
    Object.assign(this.readings.add(truth.latency), this.last);
  }

  /** One step, in any direction that leaves the error no larger than a step. */
  private step(): void {
    const [x, y] = this.error;
    const spread = Math.acos(Math.min(1, length(x, y) / 2));
    const homeward = x === 0 && y === 0 ? 2 * Math.PI * this.random.uniform() : Math.atan2(-y, -x);
    const angle = homeward + spread * (2 * this.random.uniform() - 1);
    this.error = [x + Math.cos(angle), y + Math.sin(angle)];
  }
}
