/** The truth of a simulated world. No controller ever receives any of it. */
import type {
  FormationSpec,
  LeaderModel,
  LidarSpec,
  RobotSpec,
  Room,
  SensorSpec,
} from '../controller/spec.js';
import type { LinearModel } from '../hal/ports.js';

export interface Route {
  readonly speed: number;
  readonly waypoints: readonly (readonly [number, number])[];
}

export interface LeaderTruth {
  readonly kind: 'leader';
  readonly id: string;
  readonly radius: number;
  /** It moves by the leaders' model from `state`, unless it has a route. */
  readonly motion: 'model' | 'anchor' | 'driven';
  readonly state: readonly number[];
  readonly route?: Route;
  /** The body of a leader that Corral steers. */
  readonly vehicle?: Pick<RobotTruth, 'robot' | 'pose' | 'odometry'> & {
    readonly lidar?: LidarSpec;
    /** Those whose broadcasts reach it from any distance. */
    readonly hears: readonly string[];
  };
}

export interface SensorTruth extends SensorSpec {
  /** The shares of readings that are missed, and that are grossly wrong. */
  readonly dropouts: number;
  readonly outliers: number;
  /** Seconds from a reading's instant to its arrival. */
  readonly latency: number;
}

export interface LinearTruth {
  readonly kind: 'linear';
  readonly id: string;
  readonly neighbors: readonly string[];
  readonly model: LinearModel;
  readonly state: readonly number[];
  readonly sensor: SensorTruth;
}

export interface RobotTruth {
  readonly kind: 'robot';
  readonly id: string;
  readonly neighbors: readonly string[];
  /** `speedScale` is the true speed over the one that the wheels are set to and report. */
  readonly robot: RobotSpec & { readonly speedScale: number };
  readonly pose: readonly [number, number, number];
  readonly sensor: SensorTruth;
  readonly odometry: { readonly noise: number; readonly headingDrift: number };
}

export type AgentTruth = LeaderTruth | LinearTruth | RobotTruth;

export const FAULTS = ['crash', 'blind', 'mute'] as const;
export type Fault = (typeof FAULTS)[number];

export interface FaultEvent {
  readonly at: number;
  /** Infinity for one that never ends. */
  readonly for: number;
  readonly agent: string;
  readonly fault: Fault;
}

export interface NetworkTruth {
  readonly latency: number;
  /** Each message is later still by up to this much, uniformly. */
  readonly jitter: number;
  readonly loss: number;
}

export interface Expectation {
  readonly after: number;
  readonly maxError?: number;
  readonly rmsError?: number;
  readonly minClearance?: number;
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
  readonly formation?: FormationSpec;
  /** Within this many metres a robot sees and hears bodies that are not its neighbours. */
  readonly reach: number;
  readonly network: NetworkTruth;
  readonly events: readonly FaultEvent[];
}
