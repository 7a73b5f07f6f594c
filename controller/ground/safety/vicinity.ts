import { Clearance } from '../../room/clearance.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import { SIGMAS, type Surroundings } from '../navigation/surroundings.js';
import type { PoseEstimator } from '../pose/estimator.js';

/** A gap of less than so many metres must not be closed, as judged so many metres ahead. */
const TIGHT = 0.1;
const AHEAD = 0.02;
/** A body that is faster than this, in m/s, will soon have passed. */
const PASSING = 0.04;

/** What the map and the broadcasts show round a robot that creeps, as far as it knows its pose. */
export class Vicinity {
  private readonly walls: Clearance | undefined;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly surroundings: Pick<Surroundings, 'tracks'>,
  ) {
    this.walls = spec.room && Clearance.of(spec.room);
  }

  /** The gap to the walls and the fence that it can count on. */
  get room(): number {
    const { walls, pose } = this;
    if (!walls || !pose.located) return Infinity;
    return walls.at(pose.x, pose.y) - this.spec.robot.radius - SIGMAS * pose.sigma;
  }

  get oriented(): boolean {
    return this.pose.oriented;
  }

  /** Whether somebody is passing close by, whom a step in an unknown direction could touch. */
  get crowded(): boolean {
    const { pose } = this;
    return pose.located && this.gapToBodies(pose.x, pose.y, PASSING) < TIGHT;
  }

  /** Whether a step would close a tight gap. `end` is 1 for one by the nose, and -1 by the tail. */
  bars(end: number): boolean {
    const { x, y, heading, located, oriented } = this.pose;
    if (!located || !oriented) return false;
    const [toX, toY] = [x + end * AHEAD * Math.cos(heading), y + end * AHEAD * Math.sin(heading)];
    return this.gapToBodies(toX, toY, 0) < Math.min(TIGHT, this.gapToBodies(x, y, 0));
  }

  private gapToBodies(x: number, y: number, slowest: number): number {
    let least = Infinity;
    for (const body of this.surroundings.tracks) {
      if (!body.placed || length(body.vx, body.vy) < slowest) continue;
      least = Math.min(least, length(body.x - x, body.y - y) - body.radius);
    }
    return least - this.spec.robot.radius;
  }
}
