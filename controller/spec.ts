/** What a node is told before it starts. Nothing here is the simulator's truth. */
import type { LinearModel, Point, Rows } from '../hal/ports.js';

export interface LeaderModel {
  readonly S: Rows;
  readonly D: Rows;
}

export interface SafetySpec {
  /** Seconds without a reading from a sensor, or from odometry, before the agent stops. */
  readonly sensorTimeout: number;
  /** Seconds for which a silent neighbour is carried forward before it is dropped. */
  readonly neighborTimeout: number;
  /** Metres kept between bodies, on top of what uncertainty, lag and latency call for. */
  readonly margin: number;
  /** The largest standard deviation of position, in metres, at which a robot drives. */
  readonly maxUncertainty: number;
}

export interface LeaderSpec {
  readonly role: 'leader';
  readonly id: string;
  readonly rate: number;
  readonly model: LeaderModel;
  /** `driven` needs the constant-velocity model in the plane. */
  readonly motion: 'model' | 'anchor' | 'driven';
  /** The starting state. An anchor's satisfies S w = 0; a driven leader's is unused. */
  readonly state: readonly number[];
  readonly radius: number;
  readonly safety: SafetySpec;
  /** Present on a leader that Corral steers. */
  readonly vehicle?: VehicleSpec;
  /** Present on a steered leader, unless its `motion` is `model`, which it then tracks. */
  readonly formation?: FormationSpec;
  /** The agents whose broadcasts a steered leader needs, however far away they are. */
  readonly hears?: readonly string[];
}

export interface Member {
  readonly id: string;
  readonly radius: number;
  readonly maxSpeed: number;
  /** From the formation's centre, before it turns or shrinks. */
  readonly slot: Point;
}

/** One object serves all the steered leaders. */
export interface FormationSpec {
  readonly leaders: readonly Member[];
  /** Those that they escort. A slot is a hull point; one who follows other leaders too has none. */
  readonly followers: readonly (Omit<Member, 'slot'> & Partial<Member>)[];
  /** Of the centre, in metres a second. */
  readonly speed: number;
  /** The fleet file's mission; empty without one. */
  readonly goals: readonly Point[];
}

export interface RobotSpec {
  readonly drive: 'differential' | 'omni';
  readonly radius: number;
  readonly maxSpeed: number;
  readonly maxTurnRate: number;
  /** The motors' time constant, in seconds; above 0. */
  readonly lag: number;
  /** The most by which a command grows in a second, in m/s and rad/s; no limit unless given. */
  readonly maxAcceleration?: number;
  readonly maxTurnAcceleration?: number;
  /** The true [left, right] diameters and track, over those that the base assumes; 1 unless given. */
  readonly wheelSizes?: readonly [number, number];
  readonly trackScale?: number;
}

export interface LidarSpec {
  /** Scans a second. */
  readonly rate: number;
  readonly maxRange: number;
  /** Its [x, y, yaw] on the body. */
  readonly mount: readonly [number, number, number];
  /** The radius that other robots show to it. With this, scans give the sightings too. */
  readonly targetRadius?: number;
  /** Whether its angles run clockwise. */
  readonly mirrored?: boolean;
  /** Whether each shows its own radius instead, of which `targetRadius` is then the commonest. */
  readonly ownRadii?: boolean;
}

export const FREE = 0;
export const OCCUPIED = 1;
export const UNKNOWN = 2;

/** A floor plan. Cell (column, row) is `cells[row * width + column]`, and row 0 is at the origin. */
export interface Grid {
  readonly width: number;
  readonly height: number;
  /** The side of a cell, in metres. */
  readonly resolution: number;
  /** The [x, y, yaw] of the outer corner of cell (0, 0). Columns run along its x axis. */
  readonly origin: readonly [number, number, number];
  /** FREE, OCCUPIED or UNKNOWN. */
  readonly cells: Uint8Array;
}

/** Where robots may go. One object serves the fleet, so what is derived from it can be shared. */
export interface Room {
  readonly map?: Grid;
  /** Its occupied cells are forbidden, though nothing stands there. */
  readonly keepOut?: Grid;
  readonly fence?: readonly Point[];
}

/** All that a ground robot is told, but for where to go. A follower's spec has the same keys. */
export interface VehicleSpec {
  readonly id: string;
  readonly rate: number;
  readonly robot: RobotSpec;
  /** Those whose sightings may fix its pose. A steered leader has none. */
  readonly neighbors: FollowerSpec['neighbors'];
  readonly start?: readonly [number, number, number];
  readonly sensor: SensorSpec;
  readonly lidar?: LidarSpec;
  readonly room?: Room;
  readonly safety: SafetySpec;
  readonly radii: ReadonlyMap<string, number>;
}

export interface SensorSpec {
  readonly kind: 'relative' | 'range-bearing' | 'range';
  /** Readings of each peer a second. */
  readonly rate: number;
  /** Standard deviations. */
  readonly noise: number;
  readonly rangeNoise: number;
  readonly bearingNoise: number;
  /** Metres by which the range to a peer reads too long. */
  readonly rangeBias: ReadonlyMap<string, number>;
  /** A range reads this many times the true one, before its bias; 1 unless given. */
  readonly rangeScale?: number;
  /** Whether its bearings run clockwise. */
  readonly mirrored?: boolean;
  /** False if the robot may not leave its place to calibrate its ranges. */
  readonly calibrationDrive?: boolean;
  /** Metres above the floor of the sensor, and of each agent's radio or tag; 0 unless given. */
  readonly height?: number;
  readonly peerHeights?: ReadonlyMap<string, number>;
  /** The sensor's [x, y, yaw] on the body. */
  readonly mount: readonly [number, number, number];
  /** The whole angle that it sees, about its axis; 2 pi for all round. */
  readonly fieldOfView: number;
  readonly maxRange: number;
}

export interface CostSpec {
  readonly Q: Rows;
  readonly W: Rows;
  readonly discount: number;
}

export interface LearningSpec {
  readonly enabled: boolean;
  /** What Algorithm 1 iterates on: an identified plant, unless this says the recorded windows. */
  readonly method?: 'identify' | 'paper';
  readonly initialGain?: Rows;
  /** T of (83), and the length of the exploration, in seconds. Chosen from the plant unless given. */
  readonly window?: number;
  readonly duration?: number;
  /** The RMS deviation of the output that the probe aims for. */
  readonly amplitude: number;
}

export interface Edge {
  readonly id: string;
  /** Above 0. */
  readonly weight: number;
  /**
   * Only for a neighbour that follows this follower too, directly or not: the fewest hops to it from
   * outside their group.
   */
  readonly hops?: number;
}

export interface FollowerSpec {
  readonly role: 'follower';
  readonly id: string;
  readonly rate: number;
  readonly neighbors: readonly Edge[];
  /** The size of the leaders' state, which is all that a follower is told of their model. */
  readonly leaderStates: number;
  /** `known` turns the adaptive observer (35)-(38) into the fixed one (15). */
  readonly hullObserver: {
    readonly beta1: number;
    readonly beta2: number;
    readonly beta3: number;
    readonly known?: LeaderModel;
  };
  /** For a robot, `robotModel(robot.lag)`. */
  readonly model: LinearModel;
  /** For a linear plant: the most that each input may be, either way. */
  readonly maxInput?: readonly number[];
  readonly robot?: RobotSpec;
  readonly start?: readonly [number, number, number];
  readonly sensor: SensorSpec;
  readonly lidar?: LidarSpec;
  readonly room?: Room;
  /** `mu` is 1 / in-degree unless the fleet file gives it. */
  readonly observer: { readonly E: Rows; readonly R: Rows; readonly mu: number };
  readonly cost: CostSpec;
  readonly policy: 'exact' | 'discounted';
  readonly learning: LearningSpec;
  readonly safety: SafetySpec;
  /** Every agent's radius, for bodies that are seen but not heard. One map serves the fleet. */
  readonly radii: ReadonlyMap<string, number>;
}

export type AgentSpec = LeaderSpec | FollowerSpec;

/** How far a peer's radio or tag is above the sensor. A lidar's sightings, and nameless ones, are level. */
export function riseTo(
  { sensor, lidar }: Pick<VehicleSpec, 'sensor' | 'lidar'>,
  peer: string,
): number {
  if (!peer || lidar?.targetRadius !== undefined) return 0;
  return (sensor.peerHeights?.get(peer) ?? 0) - (sensor.height ?? 0);
}

export function seesAllRound({ fieldOfView }: SensorSpec): boolean {
  return fieldOfView > 6.28;
}

/** Undefined for an agent that is not a ground robot which Corral drives. */
export function vehicleOf(spec: AgentSpec): VehicleSpec | undefined {
  if (spec.role === 'leader') return spec.vehicle;
  return spec.robot && { ...spec, robot: spec.robot };
}
