import type { Logger } from 'pino';
import type { Command, Reading } from './ports.js';

/** What an adapter may know of the agent that it serves. */
export interface AgentShape {
  readonly fleet: string;
  readonly id: string;
  readonly kind:
    'model-leader' | 'anchor' | 'driven-leader' | 'steered-leader' | 'linear' | 'robot';
  /** Control ticks a second. */
  readonly rate: number;
  /** Its neighbours in the graph, in the fleet file's order; for a steered leader, all that it must hear. */
  readonly neighbors: readonly string[];
  /** Every agent of the fleet, with its body's radius (0 for none). A sensor may see any of them. */
  readonly radii: ReadonlyMap<string, number>;
  /** Where the fleet file puts each fixed anchor. */
  readonly anchors?: ReadonlyMap<string, readonly number[]>;
  /** How far each agent's radio or tag is above its sensor, where the fleet file gives heights. */
  readonly rises?: ReadonlyMap<string, number>;
  readonly leaderStates: number;
  readonly outputs: number;
  /** The length of its command: 3 for a robot, 0 for a leader that is not steered. */
  readonly inputs: number;
  readonly drive?: 'differential' | 'omni';
  readonly sensor?: 'relative' | 'range-bearing' | 'range';
  /** Present if it takes scans. With `targetRadius`, they give its sightings too. */
  readonly lidar?: { readonly targetRadius?: number };
  /** How far away, in metres, another body must be heard. */
  readonly reach: number;
}

/** The two things that a device can do for its agent. A base also gives the odometry. */
export interface Roles {
  readonly sensor: boolean;
  readonly base: boolean;
}

export interface DeviceContext {
  readonly agent: AgentShape;
  /** The device's key in the fleet file. */
  readonly name: string;
  readonly log: Logger;
  /** Only listen and report: send nothing that could move the robot. */
  readonly passive: boolean;
  /** This instant, in seconds on the node's monotonic clock. */
  now(): number;
  /** Hands over a reading, which the adapter does not touch again. */
  emit(reading: Reading): void;
}

/** A sensor, a base or both. Opening one returns at once; it connects and reconnects by itself. */
export interface Device {
  /** Where it is, for messages: a port or a topic. */
  readonly address: string;
  /** Why it is not working, with the likely cause and remedy; empty while it works. */
  readonly fault: string;
  /** Present on a base. */
  send?(command: Command): void;
  /** Whether the base applies each command at its `time`, so that a node can send them early. */
  readonly schedules?: boolean;
  /** A base sends zero first. */
  close(): Promise<void>;
}
