import { length } from '../controller/tick/vectors.js';
import type { Route } from './scenario.js';

/** Takes a point along a route at its speed, and leaves it at the end. */
export class RouteFollower {
  private leg = 0;

  constructor(readonly route: Route) {}

  get arrived(): boolean {
    return this.leg >= this.route.waypoints.length;
  }

  /** Heads for the first waypoint again. */
  restart(): void {
    this.leg = 0;
  }

  move(point: Float64Array, span: number): void {
    const { speed, waypoints } = this.route;
    for (let left = speed * span; !this.arrived; this.leg++) {
      const goal = waypoints[this.leg];
      const away = length(goal[0] - point[0], goal[1] - point[1]);
      const share = away > left ? left / away : 1;
      point[0] += share * (goal[0] - point[0]);
      point[1] += share * (goal[1] - point[1]);
      if (share < 1) return;
      left -= away;
    }
  }
}
