import type { Gains } from '../controller/policy.js';
import type { FollowerSpec } from '../controller/spec.js';
import type { LearningReport, Mode } from '../hal/ports.js';
import { optimality, truePlant, type Optimality } from './optimality.js';
import type { Scenario } from './scenario.js';
import type { FollowerScore, Score } from './score.js';

/** What a follower's node says of itself as a run ends. */
export interface FollowerOutcome extends Partial<Gains> {
  readonly mode: Mode;
  readonly reason: string;
  readonly learning: Pick<LearningReport, 'status' | 'reason'> & Partial<LearningReport>;
}

export interface FollowerResult extends FollowerScore, FollowerOutcome {
  readonly optimum?: Optimality;
}

export interface RunResult extends Score {
  readonly fleet: string;
  readonly seed: number;
  readonly followers: Readonly<Record<string, FollowerResult>>;
}

/** Joins the truth's verdict to the nodes' own accounts. */
export function runResult(
  fleet: { readonly name: string; readonly followers: readonly FollowerSpec[] },
  scenario: Scenario,
  score: Score,
  outcomeOf: (id: string) => FollowerOutcome,
): RunResult {
  const truths = new Map(scenario.agents.map((truth) => [truth.id, truth]));
  const followers = fleet.followers.map(({ id, cost }): [string, FollowerResult] => {
    const outcome = outcomeOf(id);
    const truth = truths.get(id);
    const known = outcome.K1 && truth && truth.kind !== 'leader';
    const optimum = known ? optimality(truePlant(truth), cost, outcome.K1) : undefined;
    return [id, { ...score.followers[id], ...outcome, optimum }];
  });
  return {
    fleet: fleet.name,
    seed: scenario.seed,
    ...score,
    followers: Object.fromEntries(followers),
  };
}
