/** The library: load a fleet, simulate it in a test, or run a node on hardware of your own. */
export { openFleet, type CheckedFleet } from './config/checked.js';
export { checkFleet } from './config/checks/check-fleet.js';
export { FleetError, type Finding } from './config/finding.js';
export type { Fleet } from './config/fleet.js';
export { InputError } from './config/input-error.js';
export { loadFleet, parseFleet } from './config/load.js';

export { designFollower, type Design } from './controller/design.js';
export { hullWeights } from './controller/hull-weights.js';
export { NumericalError } from './controller/math/error.js';
export { createNode, type AgentNode } from './controller/node.js';
export type { Gains } from './controller/policy.js';
export type { AgentSpec, FollowerSpec, LeaderModel, LeaderSpec } from './controller/spec.js';

export * from './hal/ports.js';

export type { Body } from './sim/body.js';
export type { FollowerResult, RunResult } from './sim/result.js';
export type { FaultEvent, OperatorOrder } from './sim/scenario.js';
export { Simulation, type SimulationOptions } from './sim/simulation.js';

export type { DeviceDriver, DeviceEmulator, DeviceStage } from './config/devices/driver.js';
export { registerDevice } from './config/devices/registry.js';
export type { AgentShape, Device, DeviceContext, Roles } from './hal/device.js';
export type { OrderOptions, OrderResult } from './hal/orders/exchange.js';
export type { Instruction } from './hal/orders/messages.js';
export type { Operator } from './hal/orders/operator.js';
export { startAgent, type AgentOptions, type RunningAgent } from './runtime/agent.js';
export { openOperator, type OpenOperator, type OperatorOptions } from './runtime/operator.js';
export { loadPlugin, type Plugin } from './runtime/plugins.js';
export { runAgent, type RunOptions } from './runtime/run.js';
