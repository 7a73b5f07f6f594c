import type { FollowerParts } from '../pilot.js';
import { multiply } from '../tick/vectors.js';
import { Settling } from './settling.js';

/** Seconds after a disturbance that show its size, and before the error says anything of the gain. */
const ONSET_SECONDS = 1;
const RECOVERY_SECONDS = 5;
/** An error this many times any that has a known cause is a runaway. */
const RUNAWAY = 10;
/** The same for the starting gain, under which a wrong model may leave a large error that is steady. */
const UNHELD = 1000;

/** Follows the measured error from the hull point, and tells a gain's doing from a disturbance's. */
export class TrackingWatch {
  /** The size of that error now, and its most since probing began. */
  error = 0;
  peak = 0;
  /** Whether the pilot had not steered for a while before this tick. */
  resumed = false;
  private readonly tracking: Settling;
  private readonly observers: Settling;
  private readonly C: Float64Array;
  private readonly estimated: Float64Array;
  private steeredAt = -Infinity;
  private hinderedAt = -Infinity;
  private disturbedAt = -Infinity;
  /** The largest error that the probe or a change of gain accounts for, and the same of a disturbance. */
  private expected: number;
  private excused = 0;
  /** The recent mean square of the hull observer's mismatch. Far above that, the hull point jumps. */
  private mismatchPower = 0;

  constructor(
    private readonly parts: Pick<FollowerParts, 'spec' | 'clock' | 'neighbors' | 'hull' | 'policy'>,
  ) {
    const { rate, model, learning } = parts.spec;
    this.C = Float64Array.from(model.C.flat());
    this.estimated = new Float64Array(model.C.length);
    this.expected = learning.amplitude;
    this.tracking = new Settling(rate, (1e-2 * learning.amplitude) ** 2);
    // A state that barely shows in the outputs may be far out while the residual is tiny.
    this.observers = new Settling(rate, (1e-6 * learning.amplitude) ** 2);
  }

  /** Whether the error and the observers' residuals have died away or stopped falling. */
  get settled(): boolean {
    return this.tracking.settled && this.observers.settled;
  }

  /**
   * Whether to start probing. A robot learns from its wheels and not its observers, so it need only
   * be near its place with nothing in the way, however the leaders manoeuvre.
   */
  get ready(): boolean {
    const { spec, clock } = this.parts;
    if (this.settled) return true;
    const clear = clock.now - this.hinderedAt > RECOVERY_SECONDS;
    return spec.robot !== undefined && clear && this.error < spec.learning.amplitude;
  }

  get unheld(): boolean {
    return this.error > UNHELD * Math.max(this.expected, this.excused);
  }

  private get undisturbed(): boolean {
    return this.parts.clock.now - this.disturbedAt > RECOVERY_SECONDS;
  }

  get runaway(): boolean {
    return this.error > RUNAWAY * Math.max(this.expected, this.excused);
  }

  /** Whether the error is beyond this limit, other than on its way back from a disturbance. */
  exceeds(limit: number): boolean {
    return (
      this.undisturbed && this.error > limit && (this.excused <= limit || this.tracking.settled)
    );
  }

  add(residual: Float64Array, calm: boolean): void {
    const { clock, neighbors, hull, policy, spec } = this.parts;
    const { estimated } = this;
    this.resumed = clock.now - this.steeredAt > 0.25 + 1 / spec.rate;
    this.steeredAt = clock.now;
    const jumped = hull.mismatch > 3 * Math.sqrt(this.mismatchPower) + spec.learning.amplitude / 10;
    this.mismatchPower +=
      (hull.mismatch ** 2 - this.mismatchPower) / (1 + RECOVERY_SECONDS * spec.rate);
    if (this.resumed || !calm || !hull.agreed) this.hinderedAt = clock.now;
    if (jumped || this.hinderedAt === clock.now || neighbors.changedAt === clock.now)
      this.disturb();

    multiply(estimated, this.C, policy.deviation);
    let measuredSquares = 0;
    let estimatedSquares = 0;
    let residualSquares = 0;
    for (let i = 0; i < estimated.length; i++) {
      measuredSquares += (estimated[i] + residual[i]) ** 2;
      estimatedSquares += estimated[i] ** 2;
      residualSquares += residual[i] ** 2;
    }
    this.error = Math.sqrt(measuredSquares);
    this.peak = Math.max(this.peak, this.error);
    if (clock.now - this.disturbedAt <= ONSET_SECONDS) {
      this.excused = Math.max(this.excused, this.error);
    } else if (this.tracking.settled) {
      this.excused = Math.min(this.excused, Math.sqrt(this.tracking.peak));
    }
    this.tracking.add(estimatedSquares + residualSquares);
    this.observers.add(hull.mismatch ** 2 + residualSquares);
  }

  /** Notes that an error of this size has a known cause. */
  expect(error: number): void {
    this.expected = Math.max(this.expected, error);
  }

  disturb(): void {
    this.disturbedAt = this.parts.clock.now;
    this.restartSettling();
  }

  restartSettling(): void {
    this.tracking.restart();
    this.observers.restart();
  }

  /** Returns the error that was usual until now. */
  startProbing(): number {
    const usual = Math.sqrt(this.tracking.peak);
    this.peak = 0;
    this.expected = usual + this.parts.spec.learning.amplitude;
    return usual;
  }
}
