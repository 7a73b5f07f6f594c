/** What the dashboard's server tells its page. The two ship together. */
import type { View } from '../../hal/mqtt/view.js';
import type { Calibration, LearningStatus, MissionStatus, Mode } from '../../hal/ports.js';
import type { Scenery } from '../drawing/room.js';

/** A robot's mode while its data are fresh; otherwise what is known about the silence. */
export type Condition = Mode | 'stale' | 'lost' | 'offline' | 'absent';
export type Level = 'info' | 'warn' | 'error';

export interface NeighborView {
  id: string;
  live: boolean;
  /** Seconds; negative for never. */
  heardAge: number;
  seenAge: number;
}

export type MissionView = Pick<
  MissionStatus,
  'state' | 'reason' | 'goal' | 'length' | 'remaining' | 'leftOut'
>;

/** A robot's last `state` message. */
export interface StateView {
  mode: Mode;
  reason: string;
  located: boolean;
  estimate: number[];
  target: number[];
  command: number[];
  error: number;
  heading?: number;
  sigma: number;
  radius: number;
  sensorAge: number;
  odometryAge: number;
  neighbors: NeighborView[];
  learning: LearningStatus;
  learningReason: string;
  learningProgress: number;
  costRatio: number;
  linkLoss: number;
  loopLateness: number;
  loopDuration: number;
  missedTicks: number;
  /** The troubles that it is coping with, in one text. */
  warning: string;
  calibration?: Calibration;
  mission?: MissionView;
}

export interface RobotView {
  id: string;
  role?: 'leader' | 'follower';
  condition: Condition;
  fresh: boolean;
  level: Level;
  /** What is wrong, in words; empty if nothing is. */
  note: string;
  /** When `state` arrived, on the snapshot's clock. */
  heardAt?: number;
  state?: StateView;
  /** Whether a follower is in the leaders' hull; absent when that cannot be told. */
  inside?: boolean;
  /** The relative change of the gain at each iteration of learning. */
  steps: number[];
  /** Its scan and its plan, while they are fresh. */
  view?: View;
}

export interface EventView {
  serial: number;
  /** Unix seconds on the monitor's clock, because the robots' clocks disagree. */
  time: number;
  id: string;
  level: Level;
  message: string;
}

export interface OrderView {
  action: 'stop' | 'resume';
  by: string;
  reason: string;
  /** Whether the broker has it. */
  delivered: boolean;
  acknowledged: string[];
  missing: string[];
}

export interface FleetSnapshot {
  name: string;
  /** Trouble first. */
  robots: RobotView[];
  /** Those after the serial that was asked for, oldest first. */
  events: EventView[];
  order?: OrderView;
  /** What went wrong with the last order that was not a stop or a resume; empty if nothing did. */
  refusal: string;
  /** As the steered leader that is worst off tells it. Absent if no such leader is heard. */
  mission?: MissionView;
  /** The longest that a fresh robot leaves between its states, in seconds. */
  period: number;
}

export interface Snapshot {
  /** Differs after the monitor has restarted. */
  instance: string;
  /** Seconds on the monitor's monotonic clock. */
  now: number;
  broker: { address: string; fault: string };
  fleets: string[];
  fleet?: FleetSnapshot;
  /** Messages passed over as malformed, and for want of room. */
  malformed: number;
  overflow: number;
  /** Whether /api/room has anything to show. */
  hasRoom?: boolean;
  /** Present when the fleet is simulated. */
  simulation?: { faults: readonly string[]; steerable: readonly string[]; scenery?: Scenery };
}
