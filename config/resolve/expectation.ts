import type { Expectation, Scenario } from '../../sim/scenario.js';
import { lastGoal } from '../../sim/scoring/arrival.js';
import { nameOf } from '../file/report.js';
import type { Place } from '../file/tree.js';
import type { Context } from './context.js';
import { PLANE } from './outputs.js';

/** `expect`, with its ids spelt as their agents' are. Reports each bar that could not be judged. */
export function resolveExpectation(
  scenario: Scenario,
  place: Place,
  { settings: { expect }, roster, report }: Context,
): Expectation | undefined {
  if (!expect) return undefined;
  const needs = (key: string, met: boolean, what: string, remedy: string): void => {
    const bar = place.at(key);
    if (bar.written && !met) report.error(bar, `${nameOf(bar)} needs ${what}`, remedy);
  };
  const goal = lastGoal(scenario) !== undefined;
  needs('arrival', goal, 'steered leaders with a goal', 'Give a `mission`, or a `go` event.');
  needs('arriveBy', 'arrival' in expect, 'expect.arrival', 'Say how near counts as arrived.');
  needs(
    'insideHull',
    scenario.leaderModel.D.length === PLANE,
    'a fleet in the plane',
    'Remove it.',
  );

  const byAgent = (key: 'stopped' | 'warned'): Partial<Expectation> | undefined => {
    const words = expect[key];
    for (const id of place.at(key).children) roster.require(id.key, id, `expect.${key} names`);
    return words && { [key]: new Map(Array.from(words, ([id, it]) => [roster.spelling(id), it])) };
  };
  return { ...expect, ...byAgent('stopped'), ...byAgent('warned') };
}
