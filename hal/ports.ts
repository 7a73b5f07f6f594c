/**
 * All that a node knows of the world. The simulator, real devices and a recording plug in here.
 *
 * A node pulls its inputs at the start of a tick and reads nothing else, so the same inputs give
 * the same commands. Every `time` is in seconds on the node's own clock: adapters translate.
 * Objects that cross a port are reused, so whoever keeps one must copy it.
 */
export interface Ports {
  readonly clock: Clock;
  readonly sensors: Inbox<Reading>;
  readonly base: Base;
  readonly link: PeerLink;
  readonly interlock: Interlock;
  readonly telemetry: Telemetry;
  readonly store: GainStore;
  /** Present wherever an operator can be heard. Then no mission starts without an order. */
  readonly orders?: OrderInbox;
  readonly calibration?: CalibrationStore;
}

/** A matrix as a list of rows. */
export type Rows = readonly (readonly number[])[];

export interface Clock {
  /** The time of the current tick. It moves by a whole number of periods, and not within a tick. */
  readonly now: number;
}

export interface Inbox<T> {
  /** The next item that has arrived, valid until the next call; undefined when none is left. */
  take(): T | undefined;
}

/** A peer's centre as the sensor saw it, before the sensor's mounting and bias are allowed for. */
export interface Sighting {
  kind: 'sighting';
  time: number;
  /** Empty when the sensor cannot tell robots apart; the node then matches it to one it expects. */
  peer: string;
  /** In a straight line to the peer's radio or tag, so a slant range where the fleet file gives heights. */
  range: number;
  /** Counter-clockwise from the sensor's axis; NaN from a sensor that gives range alone. */
  bearing: number;
}

/** The sighting sensor works, whether or not it saw anything. */
export interface Sweep {
  kind: 'sweep';
  time: number;
}

/** y_peer - y_own, in the frame that the fleet shares. Readings of one frame share their time. */
export interface RelativeOutput {
  kind: 'relative';
  time: number;
  peer: string;
  values: Float64Array;
}

/** The base's velocity in its own frame: forward, to the left, and counter-clockwise. */
export interface Odometry {
  kind: 'odometry';
  time: number;
  speed: number;
  lateral: number;
  turnRate: number;
}

/** A turn rate from an IMU. While these are fresh they replace the odometry's. */
export interface Gyro {
  kind: 'gyro';
  time: number;
  turnRate: number;
}

/** Where the agent is in the fleet's frame, by a localiser or motion capture. */
export interface Position {
  kind: 'position';
  time: number;
  x: number;
  y: number;
  /** The standard deviation along each axis, and the heading, where the source gives them. */
  sigma?: number;
  heading?: number;
}

/** One turn of a lidar, in its own frame. Ray k points at angleMin + k angleStep, counter-clockwise. */
export interface Scan {
  kind: 'scan';
  /** When the first ray was measured. */
  time: number;
  angleMin: number;
  angleStep: number;
  /** Infinity where nothing was in range, and NaN for a bad ray. */
  ranges: Float64Array;
  /** Seconds from one ray to the next, negative if they were measured in reverse; 0 unless given. */
  timeStep?: number;
}

/** The present state of a base's bumpers and cliff sensors. */
export interface Contact {
  kind: 'contact';
  time: number;
  bumper: boolean;
  cliff: boolean;
}

/** The whole state of a leader that moves by the leaders' model. */
export interface LeaderState {
  kind: 'state';
  time: number;
  values: Float64Array;
}

export type Reading =
  Sighting | Sweep | RelativeOutput | Odometry | Gyro | Position | LeaderState | Scan | Contact;

export type Point = readonly [number, number];

/** What an operator can tell a running node, besides the emergency stop. */
export type Order = {
  /** The same for every agent that gets this order, and for no other order. */
  readonly id: string;
} & (
  | { readonly kind: 'resume' | 'relearn' | 'pause' | 'cancel' }
  | { readonly kind: 'pose'; readonly x: number; readonly y: number; readonly heading: number }
  /** Without `to`, it goes on with a mission that is waiting, or else starts the fleet file's. */
  | { readonly kind: 'go'; readonly to?: Point }
  /** The formation's velocity in its own frame, for as long as these keep coming. */
  | {
      readonly kind: 'twist';
      readonly speed: number;
      readonly lateral: number;
      readonly turnRate: number;
    }
  | { readonly kind: 'leave-out' | 'take-back'; readonly agent: string }
);

/** Gives each fresh order once. */
export interface OrderInbox extends Inbox<Order> {
  /** Why the node will not carry the order out; empty if it will. */
  answer(order: Order, refusal: string): void;
}

export interface Command {
  /** When it should take effect. A base that cannot schedule commands applies it on arrival. */
  time: number;
  /** A robot's [forward, left, turn rate], or a linear plant's input u. All zero to stop. */
  readonly values: Float64Array;
}

export interface Base {
  /** Called once a tick by a follower. Never blocks, and never queues behind a dead device. */
  send(command: Command): void;
}

/** What an agent tells the others each tick. With q leader states and p outputs: */
export interface Broadcast {
  id: string;
  /** The instant that the values refer to. */
  time: number;
  /** Whether `output` can be trusted: the sender knows where it is. */
  located: boolean;
  /** Whether `eta`, `S` and `D` can be followed. */
  guiding: boolean;
  /** A leader's state, or a follower's estimate of its hull state (q). */
  readonly eta: Float64Array;
  /** The leaders' model as the sender knows it, row by row (q x q, p x q). */
  readonly S: Float64Array;
  readonly D: Float64Array;
  /** The estimated output, and its derivative (p each). */
  readonly output: Float64Array;
  readonly outputRate: Float64Array;
  /** The measured output less the estimated one (p). Learning uses it. */
  readonly residual: Float64Array;
  /** The standard deviation of `output`, for bodies on the ground. */
  sigma: number;
  /** The radius of the body; 0 for an agent that has none. */
  radius: number;
  /** Seconds of travel at the present velocity that the body needs to stop. */
  lag: number;
  /** Whether the sender is steering clear of others just now. */
  avoiding: boolean;
  /** From the sender to where it means to be in a few seconds (2). */
  readonly errand: Float64Array;
  /** Robots make way for those with more. 0 at its place; below 0 at one that stands in for it. */
  priority?: number;
  /** Whether the sender has cause to think that it is not where it says. */
  doubtful?: boolean;
  /** Whether steered leaders are yet to have their first order. Until then no robot moves. */
  standby?: boolean;
  /** From a steered leader. It is never changed, only replaced, so it may be kept without a copy. */
  formation?: FormationReport;
  /**
   * From a follower on a cycle: the hops to it from outside its group, and the age at `time` of its
   * newest word from there.
   */
  hops?: number;
  leaderAge?: number;
}

export function createBroadcast(id: string, states: number, outputs: number): Broadcast {
  return {
    id,
    time: -Infinity,
    located: false,
    guiding: false,
    eta: new Float64Array(states),
    S: new Float64Array(states * states),
    D: new Float64Array(outputs * states),
    output: new Float64Array(outputs),
    outputRate: new Float64Array(outputs),
    residual: new Float64Array(outputs),
    sigma: 0,
    radius: 0,
    lag: 0,
    avoiding: false,
    errand: new Float64Array(2),
  };
}

/**
 * Delivers the broadcasts of a node's neighbours in the graph and, to a ground robot, of every
 * located body within the fleet's reach of it. Messages may be late, lost or out of order.
 */
export interface PeerLink extends Inbox<Broadcast> {
  send(message: Broadcast): void;
}

/** Reasons from outside the controller to stand still. Each is empty when it does not apply. */
export interface Interlock {
  /** An operator's latched stop. */
  readonly halt: string;
  /** A device or link that is not working. */
  readonly fault: string;
}

/** A mode's place in this list is its numeric code in telemetry, so the list only grows. */
export const MODES = ['running', 'starting', 'searching', 'stopped', 'halted'] as const;
export type Mode = (typeof MODES)[number];

/** Numbered like MODES. */
export const LEARNING_STATUSES = ['off', 'waiting', 'exploring', 'adopted', 'rejected'] as const;
export type LearningStatus = (typeof LEARNING_STATUSES)[number];

export interface LearningReport {
  status: LearningStatus;
  reason: string;
  /** The share of the exploration that is done, 0 to 1. */
  progress: number;
  /** For each iteration of Algorithm 1 so far, the relative change of the gain. */
  steps: number[];
  /** The learnt gain's cost over the starting gain's, as the data predict it; 1 until known. */
  costRatio: number;
}

export interface NeighborStatus {
  readonly id: string;
  readonly weight: number;
  /** Seconds since the last usable broadcast, and the last sighting; Infinity before the first. */
  heardAge: number;
  seenAge: number;
  /** False once it has been dropped. */
  live: boolean;
}

/** A node's own view of itself, updated in place each tick. */
export interface NodeStatus {
  readonly id: string;
  readonly role: 'leader' | 'follower';
  time: number;
  mode: Mode;
  /** Why, in words for an operator; empty while running. */
  reason: string;
  /** Whether `estimate` means anything yet. */
  located: boolean;
  /** The estimated output, and the hull point (38). A leader's target is its estimate. */
  readonly estimate: Float64Array;
  readonly target: Float64Array;
  /** The distance between the two. */
  error: number;
  /** NaN for an agent that has no heading, or does not know it. */
  heading: number;
  sigma: number;
  headingSigma?: number;
  readonly radius: number;
  /** The values of the last command; empty for a leader. */
  readonly command: Float64Array;
  /** Seconds since the last reading of each kind; Infinity before the first, or with no such input. */
  sensorAge: number;
  odometryAge: number;
  readonly neighbors: readonly NeighborStatus[];
  readonly learning: LearningReport;
  /** Troubles that last, and that it is coping with. */
  warnings?: readonly string[];
  /** The way that it is taking round obstacles; empty or absent while it goes straight. */
  plan?: readonly Point[];
  /** Points of its last scan, in the fleet's frame: x, y, x, y, ... */
  scan?: Float64Array;
  calibration?: Calibration;
  mission?: MissionStatus;
}

/** Numbered like MODES. */
export const MISSION_STATES = [
  'idle',
  'planning',
  'moving',
  'holding',
  'paused',
  'arrived',
  'failed',
] as const;

/** A formation's centre, and the turn and scale of its slots about that; or the rates of these. */
export interface Frame {
  readonly x: number;
  readonly y: number;
  readonly turn: number;
  readonly scale: number;
}

/** What steered leaders have been told to do. Each holds a copy, and the newest prevails. */
export interface Mission {
  /** These count the orders and stops that have changed it, and its own progress. */
  readonly epoch: number;
  readonly revision: number;
  /** The ids of the last few orders, newest first, and of the last `go`. */
  readonly applied: readonly string[];
  readonly order: string;
  readonly state: 'idle' | 'going' | 'paused' | 'arrived' | 'failed';
  readonly reason: string;
  /** Whether the fleet has ever been told to move. */
  readonly engaged: boolean;
  /** Those still to be passed, and the last. */
  readonly goals: readonly Point[];
  readonly leftOut: readonly string[];
}

/** How the first leader is moving the formation. */
export interface Course extends Pick<MissionStatus, 'reason' | 'length' | 'remaining' | 'path'> {
  readonly state: 'planning' | 'moving' | 'holding';
  /** Absent until there is a plan. */
  readonly motion?: { readonly frame: Frame; readonly rate: Frame };
}

/** What a steered leader tells the other leaders. */
export interface FormationReport {
  readonly mission: Mission;
  /** Why it has stopped; empty if it has not. */
  readonly trouble: string;
  /** Metres from its place; absent unless it is driving there. */
  readonly lag?: number;
  readonly course?: Course;
  /** From one that tracks the leaders' model: the seconds for which that has run. */
  readonly elapsed?: number;
}

/** A steered leader's view of its formation. */
export interface MissionStatus {
  state: (typeof MISSION_STATES)[number];
  /** Why it holds, is paused or has failed. */
  reason: string;
  /** The id of the order that it is carrying out. */
  order: string;
  centre: Point;
  goal: Point;
  /** Metres of the centre's way, in all and still to go. */
  length: number;
  remaining: number;
  /** The centre's way. */
  path: readonly Point[];
  /** Those that the operator has told it to go on without. */
  leftOut?: readonly string[];
}

export interface NodeEvent {
  time: number;
  id: string;
  level: 'info' | 'warn' | 'error';
  kind: 'mode' | 'neighbor' | 'learning' | 'estimate' | 'device' | 'route';
  message: string;
}

export interface Telemetry {
  /** Called every tick; the adapter picks its own rate. Never blocks. */
  state(status: NodeStatus): void;
  event(event: NodeEvent): void;
}

export interface LinearModel {
  readonly A: Rows;
  readonly B: Rows;
  readonly C: Rows;
}

export interface LearntGains {
  readonly K1: Rows;
  /** Only under the discounted policy; otherwise it follows from K1 by (28). */
  readonly K2?: Rows;
  /** The plant as the data showed it, where that clearly differs from the fleet file's. */
  readonly model?: LinearModel;
  /** The RMS of the observer's smoothed residual in their trial, against which a change is judged. */
  readonly residual?: number;
  /** Why a later gain was taken back, and whether these were learnt or are the fleet file's. */
  readonly takenBack?: { readonly reason: string; readonly learnt: boolean };
}

export interface GainStore {
  /** What this follower learnt in an earlier run for the same plant and cost. Read once, at start. */
  load(): LearntGains | undefined;
  /** Returns at once; the adapter reports its own failures. */
  save(gains: LearntGains): void;
}

export interface Estimate {
  readonly value: number;
  readonly sigma: number;
}

/** A range reads `scale` times the true one, plus `bias`, plus the peer's own. */
export interface Calibration {
  readonly scale: Estimate;
  readonly bias: Estimate;
  readonly peers: Readonly<Record<string, Estimate>>;
}

/** Behaves as the gains' store does. */
export interface CalibrationStore {
  load(): Calibration | undefined;
  save(calibration: Calibration): void;
}
