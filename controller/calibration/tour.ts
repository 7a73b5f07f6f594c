import { createGoal, type Goal } from '../ground/parts.js';
import { length } from '../tick/vectors.js';

/** It goes at most so many metres from its place, and this share of the way to a neighbour. */
const REACH = { metres: 1.1, share: 0.45 };
const STOPS = 4;
/** Metres within which a stop is reached, and the seconds that the way to one may take. */
const REACHED = 0.15;
const LEG_SECONDS = 12;
/** Seconds in which the way to a new stop is planned. */
const PLANNING = 1;
/** The speed asked for, in m/s, for each metre from a stop. */
const GAIN = 2;

interface Point {
  readonly x: number;
  readonly y: number;
}

/**
 * Ranges to fixed peers cannot tell their biases from a shift of the robot, until it has seen them
 * from several places. This takes it part of the way towards each of a few neighbours in turn, and
 * so keeps it inside their hull.
 */
export class Tour {
  /** From the robot's place. */
  private readonly stops: Point[];
  private setOutAt = NaN;
  private readonly goal = createGoal();

  /** `neighbors` are where they stand from the robot's place, and `from` is where the robot does. */
  constructor(neighbors: readonly Point[], from: Point) {
    const candidates = neighbors.map(({ x, y }) => {
      const share = Math.min(REACH.share, REACH.metres / length(x, y));
      return { x: share * x, y: share * y };
    });
    const visited = [from, { x: 0, y: 0 }];
    const novelty = (stop: Point): number =>
      Math.min(...visited.map(({ x, y }) => length(stop.x - x, stop.y - y)));
    this.stops = [];
    while (this.stops.length < Math.min(STOPS, candidates.length)) {
      const stop = candidates.reduce((a, b) => (novelty(b) > novelty(a) ? b : a));
      if (novelty(stop) < 2 * REACHED) break;
      this.stops.push(stop);
      visited.push(stop);
    }
  }

  get done(): boolean {
    return this.stops.length === 0;
  }

  /**
   * The goal that takes the robot to its next stop, given the one that takes it to its place.
   * `remaining` is the way to the last tick's goal, or to the nearest free place if that is taken.
   */
  divert({ errand, feedforward }: Goal, now: number, remaining: number): Goal {
    const { goal, stops } = this;
    const offset = [stops[0].x, stops[0].y];
    for (let i = 0; i < 2; i++) {
      goal.errand[i] = errand[i] + offset[i];
      goal.feedforward[i] = feedforward[i];
      goal.velocity[i] = feedforward[i] + GAIN * goal.errand[i];
    }
    if (Number.isNaN(this.setOutAt)) this.setOutAt = now;
    const seconds = now - this.setOutAt;
    const way = seconds > PLANNING ? remaining : Infinity;
    if (seconds > LEG_SECONDS || Math.min(way, length(goal.errand[0], goal.errand[1])) < REACHED) {
      stops.shift();
      this.setOutAt = NaN;
    }
    return goal;
  }
}
