import type { Broadcast, CalibrationStore, Clock, Order, Reading } from '../hal/ports.js';
import type { Learner } from './learning/learner.js';
import type { Neighbors } from './neighbors.js';
import type { HullObserver } from './observers/hull-observer.js';
import type { Policy } from './policy.js';
import type { Reporter } from './reporter.js';
import type { FollowerSpec } from './spec.js';

/** The parts that every follower has, whatever its body. */
export interface FollowerParts {
  readonly spec: FollowerSpec;
  readonly clock: Clock;
  readonly neighbors: Neighbors;
  readonly hull: HullObserver;
  readonly policy: Policy;
  readonly learner: Learner;
  readonly reporter: Reporter;
  readonly calibration?: CalibrationStore;
}

/** What differs between a linear plant and a ground robot. A tick calls these in order. */
export interface Pilot {
  /** Returns the broadcast as the observers should take it. */
  hear(message: Broadcast): Broadcast;
  sense(reading: Reading): void;
  /** Returns why it refuses the order, or undefined for one that is not for a body like this. */
  obey?(order: Order): string | undefined;
  /** Brings the estimate up to now, fills in the status, and says why it must not move, if so. */
  estimate(): string;
  /** Fills in the command, which starts at zero. Returns what it is searching for, if anything. */
  steer(command: Float64Array): string;
  /** Notes the command that went out, steered or not, and fills in the body's part of the message. */
  conclude(command: Float64Array, message: Broadcast): void;
  /** Forgets every estimate. */
  reset(): void;
}
