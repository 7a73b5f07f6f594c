/** What a report needs of a run's result. */
import type { LearningStatus, Mode, Point } from '../../hal/ports.js';

export interface AgentOutcome {
  readonly mode: Mode;
  readonly reason: string;
  /** All that it gave during the run. */
  readonly warnings?: readonly string[];
  readonly mission?: { readonly state: string; readonly reason: string };
}

export interface FollowerOutcome extends AgentOutcome {
  readonly maxError: number;
  readonly rmsError: number;
  readonly finalError: number;
  readonly learning: {
    readonly status: LearningStatus;
    readonly reason: string;
    readonly steps?: readonly number[];
  };
  readonly optimum?: { readonly gainError: number; readonly costRatio?: number };
}

export interface Outcome {
  readonly fleet: string;
  readonly seed: number;
  readonly duration: number;
  /** The time from which errors count. */
  readonly after: number;
  readonly passed: boolean;
  /** Whether the run ended before its limits on error applied. */
  readonly cutShort: boolean;
  readonly checks: readonly {
    readonly name: string;
    readonly passed: boolean;
    readonly detail: string;
  }[];
  readonly followers: Readonly<Record<string, FollowerOutcome>>;
  readonly leaders?: Readonly<Record<string, AgentOutcome>>;
  readonly contacts?: readonly {
    readonly time: number;
    readonly robot: string;
    readonly other: string;
    readonly moving: boolean;
  }[];
  readonly arrival?: { readonly goal: Point };
  readonly clearance?: {
    readonly gap: number;
    readonly time: number;
    readonly between: readonly [string, string];
  };
}

export const CUT_SHORT =
  'The run ended before expect.after, so its limits on error went unchecked.';
