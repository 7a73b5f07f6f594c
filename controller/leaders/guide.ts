import type {
  Broadcast,
  Clock,
  FormationReport,
  MissionStatus,
  Order,
  Point,
} from '../../hal/ports.js';
import type { MissionLog } from '../formation/mission-log.js';
import type { Roll } from '../formation/roll.js';
import type { VehicleSpec } from '../spec.js';

export interface GuideParts {
  readonly vehicle: VehicleSpec;
  readonly clock: Clock;
  readonly log: MissionLog;
  readonly roll: Roll;
}

/** Where a leader should be just now, and how that place moves. */
export interface Target {
  readonly position: Point;
  readonly velocity: Point;
  /** Metres by which it may stand aside, if that place is taken, and not be waited for. */
  readonly leeway?: number;
}

/** What tells a steered leader where to be: its formation, or the leaders' model. */
export interface Guide {
  /** Returns why it refuses the order, or undefined to leave it to the mission. */
  obey(order: Order): string | undefined;
  /** Once a tick. Undefined while the leader must stand. */
  update(span: number): Target | undefined;
  /** Its part of what the other leaders are told. */
  report(): Pick<FormationReport, 'course' | 'elapsed'>;
  status(): MissionStatus;
  /** Fills in what followers follow, where that is not the leader's own position and velocity. */
  announce?(message: Broadcast): void;
}
