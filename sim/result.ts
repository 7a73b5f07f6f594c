import type { Gains } from '../controller/policy.js';
import type { FollowerSpec } from '../controller/spec.js';
import type { LearningReport, MissionStatus } from '../hal/ports.js';
import { optimality, truePlant, type Optimality } from './optimality.js';
import type { Expectation, Scenario } from './scenario.js';
import type { FollowerScore, Score } from './score.js';
import { outcomeChecks, type Outcome } from './scoring/checks.js';

/** What a follower's node says of itself as a run ends. */
export interface FollowerOutcome extends Outcome, Partial<Gains> {
  readonly learning: Pick<LearningReport, 'status' | 'reason'> & Partial<LearningReport>;
}

export interface LeaderOutcome extends Outcome {
  readonly mission?: Pick<MissionStatus, 'state' | 'reason'>;
}

export interface FollowerResult extends FollowerScore, FollowerOutcome {
  readonly optimum?: Optimality;
}

export interface RunResult extends Score {
  readonly fleet: string;
  readonly seed: number;
  readonly leaders: Readonly<Record<string, LeaderOutcome>>;
  readonly followers: Readonly<Record<string, FollowerResult>>;
}

/** Joins the truth's verdict to the nodes' own accounts. */
export function runResult(
  fleet: {
    readonly name: string;
    readonly followers: readonly FollowerSpec[];
    readonly expect?: Expectation;
  },
  scenario: Scenario,
  score: Score,
  outcomeOf: (id: string) => FollowerOutcome & LeaderOutcome,
): RunResult {
  const truths = new Map(scenario.agents.map((truth) => [truth.id, truth]));
  const followers = fleet.followers.map(({ id, cost }): [string, FollowerResult] => {
    const outcome = outcomeOf(id);
    const truth = truths.get(id);
    const known = outcome.K1 && truth && truth.kind !== 'leader';
    const optimum = known ? optimality(truePlant(truth), cost, outcome.K1) : undefined;
    return [id, { ...score.followers[id], ...outcome, optimum }];
  });
  const leaders = scenario.agents
    .filter(({ kind }) => kind === 'leader')
    .map(({ id }): [string, LeaderOutcome] => {
      const { mode, reason, warnings, mission } = outcomeOf(id);
      return [id, { mode, reason, warnings, mission }];
    });
  const outcomes = new Map<string, Outcome>([...leaders, ...followers]);
  const checks = [...score.checks, ...(fleet.expect ? outcomeChecks(outcomes, fleet.expect) : [])];
  return {
    fleet: fleet.name,
    seed: scenario.seed,
    ...score,
    leaders: Object.fromEntries(leaders),
    followers: Object.fromEntries(followers),
    checks,
    passed: checks.every(({ passed }) => passed),
  };
}
