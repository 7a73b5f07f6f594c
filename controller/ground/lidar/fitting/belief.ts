import { length, wrap } from '../../../tick/vectors.js';
import { compose, type Pose } from '../frames.js';

/** The slopes of a measurement by x, y and the heading. */
export type Row = readonly [number, number, number];

/** Standard deviations in metres and radians. */
export interface Spread {
  readonly position: number;
  readonly heading: number;
}

/** A pose with its covariance: a Kalman filter small enough to copy for every guess. */
export class Belief implements Pose {
  x: number;
  y: number;
  heading: number;
  private xx: number;
  private xy = 0;
  private xh = 0;
  private yy: number;
  private yh = 0;
  private hh: number;

  constructor({ x, y, heading }: Pose, spread: Spread = { position: 0, heading: 0 }) {
    this.x = x;
    this.y = y;
    this.heading = heading;
    this.xx = this.yy = spread.position ** 2;
    this.hh = spread.heading ** 2;
  }

  /** No direction's standard deviation is larger. */
  get sigma(): number {
    return Math.sqrt(this.xx + this.yy);
  }

  get headingSigma(): number {
    return Math.sqrt(this.hh);
  }

  /** The logarithm of the density at its own mean. */
  get logPeak(): number {
    return -0.5 * Math.log((2 * Math.PI) ** 3 * this.determinant());
  }

  /** A copy that is less sure by so much. */
  widened(spread?: Spread): Belief {
    const copy = new Belief(this, spread);
    copy.xx += this.xx;
    copy.xy = this.xy;
    copy.xh = this.xh;
    copy.yy += this.yy;
    copy.yh = this.yh;
    copy.hh += this.hh;
    return copy;
  }

  /** A copy after a step in the body's frame, which is known to within `spread`. */
  moved(step: Pose, spread: Spread): Belief {
    const { xh, yh, hh } = this;
    const copy = this.widened(spread);
    const to = compose(this, step);
    const [a, b] = [this.y - to.y, to.x - this.x];
    copy.xx += 2 * a * xh + a * a * hh;
    copy.xy += a * yh + b * xh + a * b * hh;
    copy.yy += 2 * b * yh + b * b * hh;
    copy.xh += a * hh;
    copy.yh += b * hh;
    [copy.x, copy.y, copy.heading] = [to.x, to.y, to.heading];
    return copy;
  }

  /** p P q' */
  covariance(p: Row, q: Row): number {
    return (
      p[0] * (this.xx * q[0] + this.xy * q[1] + this.xh * q[2]) +
      p[1] * (this.xy * q[0] + this.yy * q[1] + this.yh * q[2]) +
      p[2] * (this.xh * q[0] + this.yh * q[1] + this.hh * q[2])
    );
  }

  /** Takes a measurement whose `innovation` was worked out at the pose `at`. */
  update(row: Row, innovation: number, variance: number, at: Pose): void {
    const gx = this.xx * row[0] + this.xy * row[1] + this.xh * row[2];
    const gy = this.xy * row[0] + this.yy * row[1] + this.yh * row[2];
    const gh = this.xh * row[0] + this.yh * row[1] + this.hh * row[2];
    const spread = row[0] * gx + row[1] * gy + row[2] * gh + variance;
    const since =
      row[0] * (this.x - at.x) +
      row[1] * (this.y - at.y) +
      row[2] * wrap(this.heading - at.heading);
    const gain = (innovation - since) / spread;
    this.x += gx * gain;
    this.y += gy * gain;
    this.heading += gh * gain;
    this.xx -= (gx * gx) / spread;
    this.xy -= (gx * gy) / spread;
    this.xh -= (gx * gh) / spread;
    this.yy -= (gy * gy) / spread;
    this.yh -= (gy * gh) / spread;
    this.hh -= (gh * gh) / spread;
  }

  logDensity(pose: Pose): number {
    const { xx, xy, xh, yy, yh, hh } = this;
    const [x, y, h] = [pose.x - this.x, pose.y - this.y, wrap(pose.heading - this.heading)];
    const byAdjugate =
      x * x * (yy * hh - yh * yh) +
      y * y * (xx * hh - xh * xh) +
      h * h * (xx * yy - xy * xy) +
      2 * (x * y * (xh * yh - xy * hh) + x * h * (xy * yh - xh * yy) + y * h * (xy * xh - xx * yh));
    return this.logPeak - (0.5 * byAdjugate) / this.determinant();
  }

  /** The standard deviation with which it places something so far away. */
  spreadAt(range: number): number {
    return length(this.sigma, range * this.headingSigma);
  }

  private determinant(): number {
    const { xx, xy, xh, yy, yh, hh } = this;
    return xx * (yy * hh - yh * yh) - xy * (xy * hh - yh * xh) + xh * (xy * yh - yy * xh);
  }
}
