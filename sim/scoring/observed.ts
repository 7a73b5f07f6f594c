import type { Scenery } from '../room/scenery.js';

export interface ObservedBody {
  readonly id: string;
  readonly output: Float64Array;
  readonly radius: number;
  /** The bodies that it may be close to; all the others unless given. */
  readonly nearby?: readonly ObservedBody[];
  /** Whether it has been in somebody's hands since the last look. */
  readonly carried?: boolean;
}

/** What scoring needs of a world, simulated or measured. */
export interface Observed {
  readonly time: number;
  /** In the scenario's order. */
  readonly bodies: readonly ObservedBody[];
  readonly scenery?: Pick<Scenery, 'hazards'>;
}
