/** Runs agents for the life of a process, as `corral node` does. */
import { once } from 'node:events';
import type { Fleet } from '../config/fleet.js';
import { shareBroker } from '../hal/mqtt/broker.js';
import { systemClock } from '../hal/time/system-clock.js';
import { startAgent, type AgentOptions, type RunningAgent } from './agent.js';
import { namedBroker } from './broker.js';
import { watchForEnding } from './ending.js';
import type { AgentDevices } from './hardware.js';

export interface RunOptions extends Omit<AgentOptions, 'listener'> {
  /** Ends the run. */
  readonly signal?: AbortSignal;
  /** Called for each agent, once it is ticking. */
  onStart?(agent: RunningAgent): void;
}

/**
 * Runs one agent until SIGINT, SIGTERM, SIGHUP or `signal`, and leaves its base at zero. An uncaught
 * error anywhere in the process ends it in the same way, and is then thrown.
 */
export async function runAgent(fleet: Fleet, id: string, options: RunOptions = {}): Promise<void> {
  const ending = watchForEnding();
  const signal = AbortSignal.any([ending.signal, ...(options.signal ? [options.signal] : [])]);
  try {
    await runAgents(fleet, new Map([[id, options.devices]]), { ...options, signal });
  } finally {
    ending.release();
  }
  if (ending.signal.aborted && typeof ending.signal.reason !== 'string') throw ending.signal.reason;
}

/** Runs agents, each on its devices, until `signal`. With no broker named, it sees that there is one. */
export async function runAgents(
  fleet: Fleet,
  devicesById: ReadonlyMap<string, AgentDevices | undefined>,
  options: RunOptions & { readonly signal: AbortSignal },
): Promise<void> {
  const { signal, link = fleet.deployment.link, clock = systemClock() } = options;
  const embed = namedBroker(fleet, options) === undefined && link === 'mqtt';
  const broker = embed ? await shareBroker() : undefined;
  const agents: RunningAgent[] = [];
  try {
    for (const [id, devices] of devicesById) {
      if (signal.aborted) break;
      const listener = agents.at(0)?.connection;
      agents.push(await startAgent(fleet, id, { ...options, clock, devices, listener }));
    }
    for (const agent of agents) options.onStart?.(agent);
    if (!signal.aborted) await once(signal, 'abort');
  } finally {
    await Promise.all(agents.map((agent) => agent.close()));
    await broker?.close();
  }
}
