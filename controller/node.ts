import type { NodeStatus, Ports } from '../hal/ports.js';
import { Follower } from './follower.js';
import { correctPorts } from './ground/corrections.js';
import { Leader } from './leader.js';
import { SteeredLeader } from './leaders/steered.js';
import type { Gains } from './policy.js';
import { vehicleOf, type AgentSpec } from './spec.js';

export interface AgentNode {
  /** Takes what has arrived, then sends a command and a broadcast. Call it at the fleet's rate. */
  tick(): void;
  readonly status: NodeStatus;
  /** The gains in use, of u = K1 xi + K2 eta. A leader has none. */
  gains(): Gains | undefined;
}

/** The one node that runs on a robot, in the simulator and in a replay. */
export function createNode(spec: AgentSpec, given: Ports): AgentNode {
  const vehicle = vehicleOf(spec);
  const ports = vehicle ? correctPorts(vehicle, given) : given;
  if (spec.role === 'follower') return new Follower(spec, ports);
  return spec.vehicle ? new SteeredLeader(spec, spec.vehicle, ports) : new Leader(spec, ports);
}
