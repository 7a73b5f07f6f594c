import { distance, length } from '../../controller/tick/vectors.js';
import type { Body } from '../body.js';
import { RouteFollower } from '../route.js';
import type { WalkerTruth } from '../scenario.js';
import { Disc } from './shapes.js';

/** Metres: a shin's radius, the gap at which one who waits stops, and the length of two paces. */
const LEG_RADIUS = 0.06;
const PERSONAL_SPACE = 0.25;
const STRIDE = 1.2;

/** A person, or a robot that is not of the fleet. It stands, or follows a route of its own. */
export class Walker {
  /** No sensor can name it. */
  readonly id = '';
  readonly output: Float64Array;
  readonly radius: number;
  readonly body: Disc;
  private readonly driver: RouteFollower;
  private heading = 0;
  private walked = 0;

  constructor(readonly truth: WalkerTruth) {
    this.output = Float64Array.from(truth.route.waypoints[0]);
    this.radius = truth.radius;
    this.body = new Disc(this.output, truth.radius);
    this.driver = new RouteFollower(truth.route);
  }

  move(from: number, to: number, robots: readonly Body[]): void {
    const { truth, driver, output } = this;
    const span = to - Math.max(from, truth.start);
    if (span <= 0) return;
    if (driver.arrived && truth.repeat) driver.restart();
    if (truth.waits && robots.some((robot) => this.isHeldUpBy(robot))) return;
    const [x, y] = output;
    driver.move(output, span);
    const step = length(output[0] - x, output[1] - y);
    if (step > 0) this.heading = Math.atan2(output[1] - y, output[0] - x);
    this.walked += step;
  }

  /** What a lidar sees of it: the whole disc, or two legs that swing within that. */
  outline(): Disc[] {
    if (!this.truth.legs) return [this.body];
    const radius = Math.min(LEG_RADIUS, this.radius / 2);
    const aside = (this.radius - radius) * Math.SQRT1_2;
    const ahead = aside * Math.sin((2 * Math.PI * this.walked) / STRIDE);
    const dx = ahead * Math.cos(this.heading) - aside * Math.sin(this.heading);
    const dy = ahead * Math.sin(this.heading) + aside * Math.cos(this.heading);
    const [x, y] = this.output;
    return [new Disc([x + dx, y + dy], radius), new Disc([x - dx, y - dy], radius)];
  }

  private isHeldUpBy({ output, radius }: Body): boolean {
    const width = radius + this.radius;
    if (radius === 0 || distance(output, this.output) > width + PERSONAL_SPACE) return false;
    const [dx, dy] = [output[0] - this.output[0], output[1] - this.output[1]];
    const [cos, sin] = [Math.cos(this.heading), Math.sin(this.heading)];
    return dx * cos + dy * sin > 0 && Math.abs(dy * cos - dx * sin) < width + LEG_RADIUS;
  }
}
