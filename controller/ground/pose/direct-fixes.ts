import type { Position } from '../../../hal/ports.js';
import { length, wrap } from '../../tick/vectors.js';
import type { StampedPose } from './dead-reckoning.js';
import type { DriftMonitor } from './drift-monitor.js';
import type { PoseFilter } from './filter.js';
import { Jitter, Series } from './jitter.js';
import { measureAxis, viewpoint } from './measurements.js';
import { HEADING, X, Y } from './states.js';

/** The noise of a report in metres: the first guess, and the least. A heading's, in radians. */
const NOISE = { guess: 0.02, least: 0.003, heading: 0.02 };
/** Standard deviations beyond which a report has stepped. */
const STEP = 4;
/** A step of more metres than this is believed only when the next report is as far out. */
const JUMP = 0.5;
/** So many steps in a row are no corrections: the robot is not going the way that it believes. */
const RUN = 3;
const CENTRE = [0, 0, 0] as const;

/**
 * Corrects the filter by the robot's own position, from a localiser or motion capture. When a
 * localiser corrects itself the estimate steps with it, and learns no speed or heading from that.
 */
export class DirectFixes {
  private readonly jitter = new Jitter(NOISE.guess ** 2, NOISE.least ** 2);
  private readonly xs = new Series();
  private readonly ys = new Series();
  private steps = 0;
  private jumped = false;

  constructor(
    private readonly filter: PoseFilter,
    private readonly monitor: DriftMonitor,
  ) {}

  /** `from` and `now` are the poses by dead reckoning. False if the report is held in doubt. */
  apply({ time, x, y, heading = NaN }: Position, from: StampedPose, now: StampedPose): boolean {
    const { filter, jitter, monitor } = this;
    jitter.add(this.xs, time, x);
    jitter.add(this.ys, time, y);
    const noise = Math.max(jitter.variance, NOISE.least ** 2);
    const view = viewpoint(from, now, CENTRE);
    const measure = (axis: number) =>
      measureAxis(filter, { peerX: x, peerY: y }, view, axis, noise);
    const both = [measure(X), measure(Y)];
    const size = length(both[0].innovation, both[1].innovation);
    const stepped = both.some(
      ({ row, innovation }) => innovation ** 2 > STEP ** 2 * (filter.varianceOf(row) + noise),
    );
    this.jumped = stepped && size > JUMP && !this.jumped;
    if (this.jumped) return false;

    this.steps = stepped ? this.steps + 1 : 0;
    if (Number.isFinite(heading)) this.turnTo(heading - view.turn);
    else if (this.steps >= RUN || (stepped && size > JUMP)) filter.forgetHeading();
    for (const axis of [X, Y]) {
      if (stepped) filter.addNoise(axis, size * size);
      const { row, innovation } = measure(axis);
      const variance = filter.varianceOf(row) + noise;
      filter.update(row, innovation, variance);
      monitor.add(row, innovation, variance);
    }
    monitor.widen(now.time);
    return true;
  }

  private turnTo(heading: number): void {
    const { filter } = this;
    const noise = NOISE.heading ** 2;
    const change = wrap(heading - filter.x[HEADING]);
    if (filter.headingless || change ** 2 > STEP ** 2 * (filter.variance(HEADING) + noise)) {
      filter.setHeading(heading, NOISE.heading);
    } else filter.measure(HEADING, filter.x[HEADING] + change, noise);
  }
}
