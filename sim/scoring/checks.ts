/** A run's figures against the bars of its `expect`. */
import type { Mode } from '../../hal/ports.js';
import type { Expectation } from '../scenario.js';
import type { FollowerScore, Score } from '../score.js';

/** One thing that the run had to show. */
export interface Check {
  readonly name: 'finite' | Exclude<keyof Expectation, 'after' | 'hullMargin'>;
  readonly passed: boolean;
  /** The worst figure and the limit, in words. */
  readonly detail: string;
}

/** What a node says of itself as a run ends. */
export interface Outcome {
  readonly mode: Mode;
  readonly reason: string;
  /** The distinct warnings that it gave during the run. */
  readonly warnings?: readonly string[];
}

const figure = (value: number): string => value.toPrecision(3);

/** Those that count from `expect.after` on. A follower that is to stop is not held to them. */
export function followerChecks(followers: Score['followers'], expect: Expectation): Check[] {
  const judged = Object.entries(followers).filter(([id]) => !expect.stopped?.has(id));
  const bars = [
    ['maxError', 1, 'most'],
    ['rmsError', 1, 'most'],
    ['insideHull', -1, 'least'],
  ] as const;
  return bars.flatMap(([name, sign, bound]) => {
    const limit = expect[name];
    if (limit === undefined || judged.length === 0) return [];
    const value = ([, score]: [string, FollowerScore]): number => score[name] ?? 0;
    const worst = judged.reduce((a, b) => (sign * value(b) > sign * value(a) ? b : a));
    const detail = `${figure(value(worst))} (${worst[0]}) from ${expect.after} s on; at ${bound} ${limit}`;
    return { name, passed: sign * value(worst) <= sign * limit, detail };
  });
}

export function contactChecks(
  { clearance, collisions, contacts }: Pick<Score, 'clearance' | 'collisions' | 'contacts'>,
  { minClearance, maxCollisions }: Expectation,
): Check[] {
  const checks: Check[] = [];
  if (minClearance !== undefined) {
    const found = clearance
      ? `${figure(clearance.gap)} (${clearance.between.join(' and ')} at ${clearance.time.toFixed(1)} s)`
      : 'no two bodies came near';
    const passed = (clearance?.gap ?? Infinity) >= minClearance;
    checks.push({ name: 'minClearance', passed, detail: `${found}; at least ${minClearance}` });
  }
  if (maxCollisions !== undefined) {
    const first = contacts.find(({ moving }) => moving);
    const which = first ? ` (first ${first.robot} into ${first.other})` : '';
    const detail = `${collisions}${which}; at most ${maxCollisions}`;
    checks.push({ name: 'maxCollisions', passed: collisions <= maxCollisions, detail });
  }
  return checks;
}

export function arrivalChecks(
  score: Score['arrival'],
  { arrival, arriveBy }: Expectation,
): Check[] {
  if (arrival === undefined) return [];
  if (!score) return [{ name: 'arrival', passed: false, detail: 'the formation had no goal' }];
  const { distance, goal, time } = score;
  const detail = `${figure(distance)} m from (${goal.join(', ')}); at most ${arrival}`;
  const checks: Check[] = [{ name: 'arrival', passed: distance <= arrival, detail }];
  if (arriveBy !== undefined) {
    const when = `${time === undefined ? 'never' : `${time.toFixed(1)} s`}; at most ${arriveBy}`;
    checks.push({ name: 'arriveBy', passed: (time ?? Infinity) <= arriveBy, detail: when });
  }
  return checks;
}

function holds(text: string, words: string): boolean {
  return text.toLowerCase().includes(words.toLowerCase());
}

export function outcomeChecks(
  outcomes: ReadonlyMap<string, Outcome>,
  { stopped, warned }: Expectation,
): Check[] {
  const checks: Check[] = [];
  for (const [id, { mode, reason, warnings = [] }] of outcomes) {
    const cause = stopped?.get(id);
    const state = `${id} is ${mode}${reason && `: ${reason}`}`;
    if (cause !== undefined) {
      const passed = mode === 'stopped' && holds(reason, cause);
      checks.push({ name: 'stopped', passed, detail: `${state}; must stop with "${cause}"` });
    } else if (stopped && mode === 'stopped') {
      checks.push({ name: 'stopped', passed: false, detail: `${state}; must not stop` });
    }
    const words = warned?.get(id);
    if (words === undefined) continue;
    const warning = warnings.find((each) => holds(each, words));
    const detail = warning ? `${id}: ${warning}` : `no warning of ${id}'s holds "${words}"`;
    checks.push({ name: 'warned', passed: warning !== undefined, detail });
  }
  if (stopped && !checks.some(({ name }) => name === 'stopped')) {
    checks.push({ name: 'stopped', passed: true, detail: 'no agent ended stopped' });
  }
  return checks;
}
