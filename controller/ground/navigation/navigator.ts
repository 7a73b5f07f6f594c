import type { Point } from '../../../hal/ports.js';
import { clamp, length } from '../../tick/vectors.js';
import { createGoal, type Goal, type VehicleParts } from '../parts.js';
import type { Moving } from './barriers.js';
import { FIXED, type Obstacles } from './obstacles.js';
import { Route, shortfall } from './route/route.js';

/** Within the first of these distances of its place a robot is parked, until beyond the second. */
const PARKED = { within: 0.08, until: 0.15 };
/** The priority of one that is parked on a stand-in for its place. */
const STAND_IN = -1;
/** Speed asked for each metre that is left of a route, per second. */
const APPROACH = 1.5;
/** While its first plan is being made, it drives on if so many metres ahead are free. */
const RUN_ON = 0.6;
/** Metres that count as getting nearer, and seconds without that before it is demoted. */
const GAIN = 0.1;
const DEMOTED = 8;
/** It says that it is held up after so long this near to one spot, with further than that to go. */
const HELD = { seconds: 15, within: 0.25 };
/** The standard deviation of position, in metres, that is worth naming as a cause of that. */
const UNSURE = 0.1;
const NOWHERE = { x: NaN, y: NaN, since: 0 };
/** A stand-in is spoken of if it is this far from the place, and the robot is this near to it. */
const WORTH_SAYING = { shortfall: 0.06, within: 0.5 };
/** Seconds for which a warning outlasts its cause, so that one which comes and goes is given once. */
const LINGERING = 1.5;

/** Turns guidance's goal into the next leg of a route, keeps the right of way, and says what is amiss. */
export class Navigator {
  readonly route: Route;
  /**
   * The length of the whole journey, which does not change as robots push each other back. It is
   * halved whenever the robot gets nowhere for a while, so that a jam is tried in another order.
   */
  priority = 0;
  /** Seconds for which it has got no nearer. */
  stalled = 0;
  private readonly leg = createGoal();
  private nearest = Infinity;
  /** Seconds for which it has been parked. */
  private parked = 0;
  private demotions = 0;
  private journey = 0;
  private troubledAt = -Infinity;
  private spot = NOWHERE;

  constructor(
    private readonly parts: VehicleParts,
    private readonly self: Moving,
    private readonly obstacles: Obstacles,
  ) {
    this.route = new Route(obstacles, self, parts.spec.rate);
  }

  /** The goal itself, where the way to it is clear. `lag` is the motors'. */
  next(goal: Goal, lag: number): Goal {
    const { route, self, obstacles } = this;
    const x = self.x + goal.errand[0];
    const y = self.y + goal.errand[1];
    obstacles.sort(x, y, goal.leads);
    route.update(this.parts.clock.now, x, y, goal.hull);
    this.rank();
    this.report(x, y);
    return route.state === 'straight' || this.runsOn(goal) ? goal : this.follow(goal, lag);
  }

  /** It is not driving, so it has no route to speak of. */
  pause(): void {
    const { reporter } = this.parts;
    reporter.clear('route');
    if (reporter.status.plan) reporter.status.plan = undefined;
    this.stalled = 0;
    this.spot = NOWHERE;
  }

  private runsOn({ errand }: Goal): boolean {
    const far = length(errand[0], errand[1]);
    if (this.route.state !== 'planning' || this.route.plan || far < RUN_ON) return false;
    return this.obstacles.freeDistance(errand[0] / far, errand[1] / far, RUN_ON) >= RUN_ON;
  }

  private follow(goal: Goal, lag: number): Goal {
    const { route, self, leg } = this;
    const toward = [route.x - self.x, route.y - self.y];
    const far = route.state === 'planned' ? length(toward[0], toward[1]) : 0;
    const placeSpeed = route.plan?.obstruction
      ? 0
      : length(goal.feedforward[0], goal.feedforward[1]);
    const left = route.remaining - lag * length(self.vx, self.vy);
    const speed = clamp(placeSpeed + APPROACH * left, 0, this.parts.spec.robot.maxSpeed);
    for (let i = 0; i < 2; i++) {
      const along = far > 0 ? toward[i] / far : 0;
      leg.errand[i] = along * route.remaining;
      leg.feedforward[i] = along * placeSpeed;
      leg.velocity[i] = along * speed;
    }
    leg.probe = goal.probe;
    leg.leads = goal.leads;
    return leg;
  }

  private rank(): void {
    const { remaining, plan } = this.route;
    if (remaining < (this.parked > 0 ? PARKED.until : PARKED.within)) {
      // It holds its ground until any rival for the place has seen that it is staying.
      this.parked += 1 / this.parts.spec.rate;
      if (plan?.obstruction) this.priority = STAND_IN;
      else if (this.parked > 1.5 * FIXED || this.priority < 0) this.priority = 0;
      this.journey = this.stalled = this.demotions = 0;
      this.nearest = Infinity;
      return;
    }
    this.parked = 0;
    const before = Math.floor(this.stalled / DEMOTED);
    this.stalled += 1 / this.parts.spec.rate;
    const { vx, vy } = this.self;
    // A detour, or a place that moves off, makes the distance grow while all is well.
    if (remaining < this.nearest - GAIN || length(vx, vy) > 0.7 * this.parts.spec.robot.maxSpeed) {
      this.nearest = remaining;
      this.stalled = 0;
    } else if (Math.floor(this.stalled / DEMOTED) > before) this.demotions++;
    this.journey = Math.max(this.journey, remaining);
    this.priority = this.journey / 2 ** Math.min(this.demotions, 20);
  }

  private report(x: number, y: number): void {
    const { route } = this;
    const { reporter, clock } = this.parts;
    if (route.plan || reporter.status.plan) reporter.status.plan = route.plan && route.ahead();
    const trouble = this.trouble(x, y, this.heldFor(clock.now));
    if (trouble) {
      this.troubledAt = clock.now;
      reporter.warn('route', 'route', trouble);
    } else if (!this.warned) reporter.clear('route');
  }

  /** By where it is, as a route that keeps changing can seem to get shorter. */
  private heldFor(now: number): number {
    const { x, y } = this.self;
    const stays = length(x - this.spot.x, y - this.spot.y) < HELD.within;
    if (!stays || this.route.remaining < HELD.within) this.spot = { x, y, since: now };
    return Math.max(this.stalled, now - this.spot.since);
  }

  private get warned(): boolean {
    return this.parts.clock.now - this.troubledAt < LINGERING;
  }

  /** Its own doubt may be all that closes the way. */
  private get berth(): string {
    return this.obstacles.sigma > UNSURE
      ? '; it keeps well clear, as it is unsure of its position: run corral calibrate'
      : '';
  }

  private trouble(x: number, y: number, heldFor: number): string {
    const { route, self, obstacles } = this;
    const { plan } = route;
    if (obstacles.clearance?.blocks(self.x, self.y))
      return 'by the map it stands in a wall or a keep-out zone, so it stays where it is';
    if (route.state === 'no way') return `there is no free place that it can reach${this.berth}`;
    if (heldFor > HELD.seconds)
      return `it is held up by ${obstacles.nearestTo(self.x, self.y)}${this.berth}`;
    if (!plan?.obstruction || shortfall(plan) < WORTH_SAYING.shortfall) return '';
    // From afar, a place may only seem to be taken.
    if (route.remaining > WORTH_SAYING.within && !this.warned) return '';
    const why =
      plan.obstruction === 'taken'
        ? `is taken by ${obstacles.nearestTo(x, y)}`
        : 'cannot be reached';
    return `its place ${why}, so it goes to the nearest free place, ${named(plan.path.at(-1))}`;
  }
}

function named(point: Point | undefined): string {
  return `(${point?.map((value) => value.toFixed(2)).join(', ')})`;
}
