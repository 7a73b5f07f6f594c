import type { CalibrationStore, Clock, Point } from '../../hal/ports.js';
import type { Neighbors } from '../neighbors.js';
import type { Reporter } from '../reporter.js';
import type { VehicleSpec } from '../spec.js';

/** What a vehicle shares with the node that it is part of. */
export interface VehicleParts {
  readonly spec: VehicleSpec;
  readonly clock: Clock;
  readonly reporter: Reporter;
  readonly calibration?: CalibrationStore;
  readonly neighbors: Pick<Neighbors, 'all' | 'find'>;
}

/** A policy's gains on one axis, u = -k e - d e', and the motors' lag that they are meant for. */
export interface Feedback {
  readonly k: number;
  readonly d: number;
  readonly lag: number;
}

/** Where guidance would have a robot go, in the fleet's frame. */
export interface Goal {
  /** From the robot to its place. */
  readonly errand: Float64Array;
  /** The velocity of that place. */
  readonly feedforward: Float64Array;
  /** The velocity that guidance asks for. */
  readonly velocity: Float64Array;
  /** The gains behind that velocity, by which a differential base turns too. */
  feedback?: Feedback;
  /** Learning's addition to it, along the body's axes, while it explores. */
  probe?: Float64Array;
  /** If its place is taken, it would rather stand within the convex hull of these points. */
  hull?: () => readonly Point[];
  /** Whether others follow it, and so must make way for it. */
  leads?: boolean;
}

export function createGoal(): Goal {
  return {
    errand: new Float64Array(2),
    feedforward: new Float64Array(2),
    velocity: new Float64Array(2),
  };
}
