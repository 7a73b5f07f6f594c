/**
 * The truth of a simulated world. No controller ever receives any of it. Members are named for the
 * fleet file's keys, whose meanings are in config/schema/.
 */
import type {
  FormationSpec,
  LeaderModel,
  LidarSpec,
  RobotSpec,
  Room,
  SensorSpec,
} from '../controller/spec.js';
import type { LinearModel, Order, Point } from '../hal/ports.js';
import type { Patch, Period } from './timeline.js';

export interface Route {
  readonly speed: number;
  readonly waypoints: readonly Point[];
}

export interface LeaderTruth {
  readonly kind: 'leader';
  readonly id: string;
  readonly radius: number;
  /** It moves by the leaders' model from `state`, unless it has a route. */
  readonly motion: 'model' | 'anchor' | 'driven';
  readonly state: readonly number[];
  readonly route?: Route;
  /** Where an anchor really is, if not where its `state` says. */
  readonly position?: readonly number[];
  readonly height: number;
  readonly reports: ReportTruth;
  /** The body of a leader that Corral steers, and those whom it hears from any distance. */
  readonly vehicle?: RobotTruth & { readonly hears: readonly string[] };
}

/** How a leader is told where it is. */
export interface ReportTruth {
  readonly rate: number;
  readonly latency: number;
  readonly noise: number;
  readonly offset: Point;
  readonly step: number;
  readonly stepEvery: number;
  readonly frozen: boolean;
  readonly sigma?: number;
  readonly heading: boolean;
}

export interface SensorTruth extends SensorSpec {
  readonly height: number;
  /** The shares of readings that are missed, and that are grossly wrong. */
  readonly dropouts: number;
  readonly outliers: number;
  /** Seconds from a reading's instant to its arrival. */
  readonly latency: number;
  readonly mirrored: boolean;
  readonly frozen: boolean | readonly string[];
  readonly labels: ReadonlyMap<string, string>;
  readonly nameless: boolean;
  /** A range reads `rangeScale` times the true one, plus `commonBias`, plus the peer's own. */
  readonly rangeScale: number;
  readonly commonBias: number;
  readonly rangeWander: number;
  readonly bearingWander: number;
  readonly wanderTime: number;
  readonly blockedBy: 'nothing' | 'room' | 'all';
  readonly blocked: 'lost' | 'long';
  readonly blockedBias: readonly [number, number];
}

/** Without a `targetRadius`, each robot shows its own. */
export interface LidarTruth extends LidarSpec {
  readonly rays: number;
  readonly fieldOfView: number;
  readonly minRange: number;
  readonly noise: number;
  readonly badRays: number;
  readonly latency: number;
  readonly sweep: boolean;
  readonly mirrored: boolean;
  readonly frozen: boolean;
}

export interface LinearTruth {
  readonly kind: 'linear';
  readonly id: string;
  readonly neighbors: readonly string[];
  readonly model: LinearModel;
  readonly state: readonly number[];
  readonly sensor: SensorTruth;
}

export type Wiring = 'sound' | 'reversed' | 'dead';

export interface WheelTruth {
  readonly motor: Wiring;
  readonly encoder: Wiring;
  readonly size: number;
}

export interface RobotTruth {
  readonly kind: 'robot';
  readonly id: string;
  readonly neighbors: readonly string[];
  readonly robot: Required<Omit<RobotSpec, 'wheelSizes' | 'trackScale'>> & {
    /** The true speed over the one that the wheels are set to and report. */
    readonly speedScale: number;
    readonly delay: number;
    readonly deadband: number;
    readonly stuck: 'free' | 'slipping' | 'stalled';
    readonly bumper: boolean;
  };
  readonly wheels: {
    readonly left: WheelTruth;
    readonly right: WheelTruth;
    readonly swapped: 'none' | 'motors' | 'encoders' | 'both';
    readonly track: number;
    readonly trackScale: number;
    readonly speedLoop: boolean;
  };
  readonly pose: readonly [number, number, number];
  readonly sensor: SensorTruth;
  /** False where `sensor` reads nothing: on a leader, or if scans are the source of sightings. */
  readonly sights: boolean;
  readonly odometry: {
    readonly noise: number;
    readonly headingDrift: number;
    readonly absent: boolean;
  };
  readonly lidar?: LidarTruth;
  /** Present on a steered leader. */
  readonly reports?: ReportTruth;
}

export type AgentTruth = LeaderTruth | LinearTruth | RobotTruth;

export const FAULTS = ['crash', 'blind', 'mute'] as const;
export type Fault = (typeof FAULTS)[number];

export interface FaultEvent extends Period {
  readonly agent: string;
  readonly fault: Fault;
}

/** An event that changes some of the truth for a while. */
export interface Change extends Period {
  /** Absent from a change of everybody's network. */
  readonly agent?: string;
  readonly set: Patch<
    Pick<RobotTruth, 'robot' | 'wheels' | 'odometry' | 'sensor' | 'lidar' | 'reports' | 'pose'> &
      Pick<LeaderTruth, 'position' | 'height'> & { readonly network: NetworkTruth }
  >;
}

type Unsigned<T> = T extends unknown ? Omit<T, 'id'> : never;

/** The emergency stop, or an order that has yet to be given its id. */
export type OperatorOrder = { readonly kind: 'stop' } | Unsigned<Order>;

export interface OperatorEvent {
  readonly at: number;
  /** Absent from an order for the whole fleet. */
  readonly agent?: string;
  readonly order: OperatorOrder;
}

export interface NetworkTruth {
  readonly latency: number;
  /** Each message is later still by up to this much, uniformly. */
  readonly jitter: number;
  readonly loss: number;
  readonly burst: number;
  readonly stall: number;
  readonly stallEvery: number;
  readonly stalled: boolean;
}

export type ObstacleTruth = { readonly name: string } & (
  { readonly at: Point; readonly radius: number } | { readonly polygon: readonly Point[] }
);

/** A person, or a robot that is not of the fleet. One that stands has a route of one point. */
export interface WalkerTruth {
  readonly name: string;
  readonly radius: number;
  readonly route: Route;
  readonly start: number;
  readonly repeat: boolean;
  readonly waits: boolean;
  readonly legs?: boolean;
}

export interface Expectation {
  readonly after: number;
  readonly maxError?: number;
  readonly rmsError?: number;
  readonly minClearance?: number;
  readonly maxCollisions?: number;
  /** By id, words of the reason or of a warning. */
  readonly stopped?: ReadonlyMap<string, string>;
  readonly warned?: ReadonlyMap<string, string>;
  readonly arrival?: number;
  readonly arriveBy?: number;
  readonly insideHull?: number;
  readonly hullMargin?: number;
}

export interface Scenario {
  readonly rate: number;
  readonly duration: number;
  readonly seed: number;
  readonly leaderModel: LeaderModel;
  /** Leaders, then followers, in the fleet file's order. */
  readonly agents: readonly AgentTruth[];
  /** With `sim.map` in place of `map`. */
  readonly room?: Room;
  readonly obstacles: readonly ObstacleTruth[];
  readonly people: readonly WalkerTruth[];
  readonly unheardRobots: readonly WalkerTruth[];
  readonly formation?: FormationSpec;
  /** Within this many metres a robot sees and hears bodies that are not its neighbours. */
  readonly reach: number;
  readonly network: NetworkTruth;
  readonly events: readonly FaultEvent[];
  readonly changes: readonly Change[];
  /** The earliest first. */
  readonly orders: readonly OperatorEvent[];
}
