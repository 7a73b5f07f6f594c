/** The kinematics of two wheels that take whole numbers and report running counts. */
import type { Odometry } from '../../ports.js';
import type { WheelGeometry } from '../settings.js';

export function metresPerCount({ wheelDiameter, countsPerTurn }: WheelGeometry): number {
  return (Math.PI * wheelDiameter) / countsPerTurn;
}

/**
 * Turns commands into whole wheel speeds. What rounding leaves over is carried to the next, so
 * that a speed below one unit is made good on average.
 */
export class WheelSpeeds {
  private readonly carried = [0, 0];

  /** `unit` is the metres a second of one step, and `limit` the most steps that a wheel takes. */
  constructor(
    private readonly track: number,
    private readonly unit: number,
    private readonly limit: number,
  ) {}

  /** [left, right]. Past the limit both slow down alike, which keeps the curve. */
  next([forward, , turn]: Float64Array): number[] {
    const wanted = [-1, 1].map((side) => forward + (side * turn * this.track) / 2);
    const unit = Math.max(this.unit, ...wanted.map((speed) => Math.abs(speed) / this.limit));
    return wanted.map((speed, wheel) => {
      const owed = (speed / unit || 0) + this.carried[wheel];
      const whole = Math.max(-this.limit, Math.min(this.limit, Math.round(owed)));
      this.carried[wheel] = owed - whole;
      return whole;
    });
  }

  reset(): void {
    this.carried.fill(0);
  }
}

/** Seconds: counts are differenced over at least the first, and not across more than the second. */
const MIN_WINDOW = 0.04;
const MAX_WINDOW = 2;
/** Metres a second. A wheel that seems faster has had its counter reset, or a reply garbled. */
const IMPOSSIBLE_SPEED = 5;

export class Odometer {
  private last = { time: -Infinity, left: 0, right: 0 };

  /** The counters wrap at 2^bits. */
  constructor(
    private readonly geometry: WheelGeometry,
    private readonly bits: number,
  ) {}

  /**
   * The mean velocity since the last one given, stamped with the start of that interval. Held from
   * each stamp to the next, these add up to the distance counted, however unevenly they arrive.
   */
  update(left: number, right: number, time: number): Odometry | undefined {
    const { last } = this;
    const window = time - last.time;
    if (window < MIN_WINDOW) return undefined;
    this.last = { time, left, right };
    const spare = 32 - this.bits;
    const [leftSpeed, rightSpeed] = [left - last.left, right - last.right].map(
      (counts) => (((counts << spare) >> spare) * metresPerCount(this.geometry)) / window,
    );
    const fastest = Math.max(Math.abs(leftSpeed), Math.abs(rightSpeed));
    if (window > MAX_WINDOW || fastest > IMPOSSIBLE_SPEED) return undefined;
    return {
      kind: 'odometry',
      time: last.time,
      speed: (leftSpeed + rightSpeed) / 2,
      lateral: 0,
      turnRate: (rightSpeed - leftSpeed) / this.geometry.track,
    };
  }
}
