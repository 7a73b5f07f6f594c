import { hullWeights } from '../controller/hull-weights.js';
import type { FollowerSpec } from '../controller/spec.js';
import { INSTANT } from '../controller/tick/stepper.js';
import { clear, distance } from '../controller/tick/vectors.js';
import type { Expectation, Scenario } from './scenario.js';
import type { World } from './world.js';

/** A follower's true distance from its hull point. */
export interface FollowerScore {
  /** From `expect.after` on; over the whole run if it ended sooner. */
  readonly maxError: number;
  readonly rmsError: number;
  readonly finalError: number;
}

/** The least gap between two bodies; below 0 they overlap. */
export interface Clearance {
  readonly gap: number;
  readonly time: number;
  readonly between: readonly [string, string];
}

/** One thing that the run had to show. */
export interface Check {
  readonly name: 'finite' | 'maxError' | 'rmsError' | 'minClearance';
  readonly passed: boolean;
  /** The worst figure and the limit, in words. */
  readonly detail: string;
}

export interface Score {
  readonly duration: number;
  /** The time from which errors count. */
  readonly after: number;
  readonly followers: Readonly<Record<string, FollowerScore>>;
  /** Absent when no two bodies came within reach of each other. */
  readonly clearance?: Clearance;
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

const figure = (value: number): string => value.toPrecision(3);

/** Judges a run by the truth, in constant memory. */
export class Scorer {
  /** The least gap between bodies at the last `observe`; Infinity with none in reach. */
  gap = Infinity;
  private readonly tallies: readonly Tally[];
  private readonly byId: ReadonlyMap<string, Tally>;
  private readonly least = { gap: Infinity, time: 0, one: '', other: '' };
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
  }

  /** Where a follower should be, as of the last `observe`. The array is reused. */
  hullPoint(id: string): Float64Array | undefined {
    return this.byId.get(id)?.point;
  }

  observe(world: World): void {
    const { bodies } = world;
    this.time = world.clock.now;
    if (!this.counting && this.time >= (this.expect?.after ?? 0) - INSTANT) {
      this.counting = true;
      this.samples = 0;
      for (const tally of this.tallies) tally.max = tally.squares = 0;
    }
    this.samples++;
    for (let f = 0; f < this.tallies.length; f++) {
      const tally = this.tallies[f];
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
    this.measureGaps(world);
  }

  private measureGaps({ bodies }: World): void {
    const { least } = this;
    this.gap = Infinity;
    for (let i = 0; i < bodies.length; i++) {
      const { nearby, output, radius, id } = bodies[i];
      for (let k = 0; k < nearby.length; k++) {
        const gap = distance(output, nearby[k].output) - radius - nearby[k].radius;
        if (gap < this.gap) this.gap = gap;
        if (!(gap < least.gap)) continue;
        least.gap = gap;
        least.time = this.time;
        least.one = id;
        least.other = nearby[k].id;
      }
    }
  }

  result(): Score {
    const { expect, least, counting } = this;
    // An error that has overflowed counts as the largest number that JSON can hold.
    const bounded = (value: number): number => (Number.isFinite(value) ? value : Number.MAX_VALUE);
    const scores = this.tallies.map(({ id, max, squares, error }): [string, FollowerScore] => [
      id,
      {
        maxError: bounded(max),
        rmsError: bounded(Math.sqrt(squares / this.samples)),
        finalError: bounded(error),
      },
    ]);

    const checks: Check[] = [];
    const diverged = this.tallies.filter(({ error }) => !Number.isFinite(error));
    if (diverged.length > 0) {
      const detail = `${diverged.map(({ id }) => id).join(', ')} diverged`;
      checks.push({ name: 'finite', passed: false, detail });
    }
    for (const name of ['maxError', 'rmsError'] as const) {
      const limit = expect?.[name];
      if (limit === undefined || !counting || scores.length === 0) continue;
      const [id, worst] = scores.reduce((a, b) => (b[1][name] > a[1][name] ? b : a));
      const detail = `${figure(worst[name])} (${id}) from ${expect?.after} s on; at most ${limit}`;
      checks.push({ name, passed: worst[name] <= limit, detail });
    }
    const met = least.gap < Infinity;
    if (expect?.minClearance !== undefined) {
      const found = met
        ? `${figure(least.gap)} (${least.one} and ${least.other} at ${least.time.toFixed(1)} s)`
        : 'no two bodies came near';
      const detail = `${found}; at least ${expect.minClearance}`;
      checks.push({ name: 'minClearance', passed: least.gap >= expect.minClearance, detail });
    }
    return {
      duration: this.time,
      after: counting ? (expect?.after ?? 0) : 0,
      followers: Object.fromEntries(scores),
      clearance: met
        ? { gap: least.gap, time: least.time, between: [least.one, least.other] }
        : undefined,
      checks,
      cutShort: !counting && (expect?.maxError ?? expect?.rmsError) !== undefined,
      passed: checks.every(({ passed }) => passed),
    };
  }
}
