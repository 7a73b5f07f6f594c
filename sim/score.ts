import { hullWeights } from '../controller/hull-weights.js';
import type { FollowerSpec } from '../controller/spec.js';
import { INSTANT } from '../controller/tick/stepper.js';
import { clear, distance } from '../controller/tick/vectors.js';
import type { Point } from '../hal/ports.js';
import type { Expectation, Scenario } from './scenario.js';
import { Arrival, type ArrivalScore } from './scoring/arrival.js';
import { arrivalChecks, contactChecks, followerChecks, type Check } from './scoring/checks.js';
import { Contacts, type Clearance, type Touch } from './scoring/contacts.js';
import { convexHull } from './scoring/hull.js';
import type { Observed } from './scoring/observed.js';

/** Metres from the goal, and from the hull, that count as there unless `expect` says otherwise. */
const ARRIVAL = 0.2;
const HULL_MARGIN = 0.1;

/** A follower's true distance from its hull point. */
export interface FollowerScore {
  /** From `expect.after` on; over the whole run if it ended sooner. */
  readonly maxError: number;
  readonly rmsError: number;
  readonly finalError: number;
  /** The share of that time inside the hull. Measured for a formation, or if `expect` asks. */
  readonly insideHull?: number;
}

export interface Score {
  readonly duration: number;
  /** The time from which errors count. */
  readonly after: number;
  readonly followers: Readonly<Record<string, FollowerScore>>;
  /** The metres that each robot has driven. */
  readonly distances: Readonly<Record<string, number>>;
  /** Absent when nothing came near anything else. */
  readonly clearance?: Clearance;
  /** The first hundred, and the number of all that a robot drove into. */
  readonly contacts: readonly Touch[];
  readonly collisions: number;
  /** Present once a formation has a goal. */
  readonly arrival?: ArrivalScore;
  readonly checks: readonly Check[];
  /** True when the run ended before `expect.after`, so that its limits on error went unchecked. */
  readonly cutShort: boolean;
  readonly passed: boolean;
}

class Tally {
  readonly point: Float64Array;
  error = 0;
  max = 0;
  squares = 0;
  inside = 0;

  constructor(
    readonly id: string,
    readonly body: number,
    readonly leaders: readonly number[],
    readonly shares: Float64Array,
    outputs: number,
  ) {
    this.point = new Float64Array(outputs);
  }
}

/** Judges a run by the truth, in constant memory. */
export class Scorer {
  private readonly tallies: readonly Tally[];
  private readonly byId: ReadonlyMap<string, Tally>;
  private readonly contacts: Contacts;
  private readonly arrival: Arrival | undefined;
  /** How many of the bodies span the hull, if time inside it is measured. */
  private readonly corners: number;
  private samples = 0;
  private counting = false;
  private time = 0;

  constructor(
    scenario: Scenario,
    followers: readonly FollowerSpec[],
    private readonly expect?: Expectation,
  ) {
    const places = new Map(scenario.agents.map(({ id }, index) => [id, index]));
    const place = (id: string): number => places.get(id) ?? -1;
    const weights = hullWeights(followers);
    this.tallies = followers.map(({ id }) => {
      const row = weights.get(id) ?? new Map<string, number>();
      const leaders = [...row.keys()].map(place);
      return new Tally(
        id,
        place(id),
        leaders,
        Float64Array.from(row.values()),
        scenario.leaderModel.D.length,
      );
    });
    this.byId = new Map(this.tallies.map((tally) => [tally.id, tally]));
    this.contacts = new Contacts(scenario);
    const { formation, agents } = scenario;
    this.arrival = formation && new Arrival(scenario, formation, expect?.arrival ?? ARRIVAL);
    const measured = formation !== undefined || expect?.insideHull !== undefined;
    this.corners = measured ? agents.filter(({ kind }) => kind === 'leader').length : 0;
  }

  /** The least gap at the last `observe`; Infinity with nothing near anything else. */
  get gap(): number {
    return this.contacts.gap;
  }

  /** Judges arrival by this goal from now on. */
  aimAt(goal: Point): void {
    if (this.arrival) this.arrival.goal = goal;
  }

  /** Where a follower should be, as of the last `observe`. The array is reused. */
  hullPoint(id: string): Float64Array | undefined {
    return this.byId.get(id)?.point;
  }

  observe(world: Observed): void {
    const { bodies } = world;
    this.time = world.time;
    if (!this.counting && this.time >= (this.expect?.after ?? 0) - INSTANT) {
      this.counting = true;
      this.samples = 0;
      for (const tally of this.tallies) tally.max = tally.squares = tally.inside = 0;
    }
    this.samples++;
    for (const tally of this.tallies) {
      const { point, leaders, shares } = tally;
      clear(point);
      for (let k = 0; k < leaders.length; k++) {
        const { output } = bodies[leaders[k]];
        for (let i = 0; i < point.length; i++) point[i] += shares[k] * output[i];
      }
      tally.error = distance(point, bodies[tally.body].output);
      tally.max = Math.max(tally.max, tally.error);
      tally.squares += tally.error ** 2;
    }
    if (this.corners > 0) this.countInside(world);
    this.contacts.observe(world);
    this.arrival?.observe(world);
  }

  private countInside({ bodies }: Observed): void {
    const leaders = bodies.slice(0, this.corners);
    const hull = convexHull(leaders.map(({ output }) => [output[0], output[1]]));
    for (const tally of this.tallies) {
      const [x, y] = bodies[tally.body].output;
      if (hull.distance(x, y) <= (this.expect?.hullMargin ?? HULL_MARGIN)) tally.inside++;
    }
  }

  result(): Score {
    const { expect = { after: 0 }, counting, samples, contacts } = this;
    // An error that has overflowed counts as the largest number that JSON can hold.
    const bounded = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE);
    const scores = this.tallies.map(
      ({ id, max, squares, error, inside }): [string, FollowerScore] => [
        id,
        {
          maxError: bounded(max),
          rmsError: bounded(Math.sqrt(squares / samples)),
          finalError: bounded(error),
          ...(this.corners > 0 && { insideHull: inside / samples }),
        },
      ],
    );
    const figures = {
      followers: Object.fromEntries(scores),
      distances: contacts.distances(),
      clearance: contacts.least,
      contacts: [...contacts.touches],
      collisions: contacts.collisions,
      arrival: this.arrival?.result(),
    };

    const checks: Check[] = [];
    const diverged = this.tallies.filter(({ error }) => !Number.isFinite(error));
    if (diverged.length > 0) {
      const detail = `${diverged.map(({ id }) => id).join(', ')} diverged`;
      checks.push({ name: 'finite', passed: false, detail });
    }
    if (counting) checks.push(...followerChecks(figures.followers, expect));
    checks.push(...contactChecks(figures, expect), ...arrivalChecks(figures.arrival, expect));
    return {
      duration: this.time,
      after: counting ? expect.after : 0,
      ...figures,
      checks,
      cutShort:
        !counting && (expect.maxError ?? expect.rmsError ?? expect.insideHull) !== undefined,
      passed: checks.every(({ passed }) => passed),
    };
  }
}
