import { Option, type Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { formatFindings } from '../config/finding.js';
import type { AgentSpec } from '../controller/spec.js';
import type { Impairment } from '../hal/link/impaired.js';
import type { Ports } from '../hal/ports.js';
import { systemClock } from '../hal/time/system-clock.js';
import { createLogger } from '../runtime/log.js';
import { addRecordOption, openRecorder } from './outputs.js';
import { DEFAULT_LEAD } from '../runtime/agent.js';
import {
  addHardwareOptions,
  agentIds,
  leadOption,
  nameList,
  secondsWithin,
} from './agent-options.js';
import { type BrokerFlags } from '../runtime/broker.js';
import { anonymousOption, brokerOption } from './broker-options.js';
import { namedDevices } from '../runtime/devices-file.js';
import { watchForEnding } from '../runtime/ending.js';
import { runAgents } from '../runtime/run.js';
import { letNurseryGrow, raisePriority } from '../runtime/tuning.js';

interface Flags extends BrokerFlags {
  id: string[];
  devices?: string;
  link?: 'mqtt' | 'ros2';
  stateDir?: string;
  record?: string;
  lead: number;
  clockOffset?: number;
  supervised?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('node')
    .description("run an agent's controller in real time, on its devices")
    .argument('<fleet>', 'the fleet file')
    .requiredOption('--id <ids>', 'the agent, or several with commas between', nameList)
    .addOption(brokerOption("the fleet's, or one embedded on loopback"))
    .addOption(anonymousOption());
  addHardwareOptions(command)
    .addOption(leadOption(DEFAULT_LEAD))
    .option('--clock-offset <seconds>', 'set its clocks wrong, as a test', secondsWithin(-1e9, 1e9))
    .addOption(new Option('--supervised', 'started by `corral hil`, over IPC').hideHelp())
    .action(run);
  addRecordOption(command);
}

async function run(path: string, flags: Flags): Promise<void> {
  if (flags.id.length > 1) letNurseryGrow();
  const ending = watchForEnding();
  const impairment = flags.supervised ? obeySupervisor(ending) : undefined;
  const { fleet, warnings } = openFleet(path);
  if (warnings.length > 0 && !flags.supervised) {
    process.stderr.write(`${formatFindings(warnings)}\n`);
  }
  const ids = agentIds(fleet, flags.id);
  const devices = namedDevices(fleet, flags.devices);
  const log = createLogger();
  const recorder = flags.record ? openRecorder(flags.record, fleet, 'node') : undefined;
  await runAgents(fleet, new Map(ids.map((id) => [id, devices.get(id)])), {
    ...flags,
    devices: undefined,
    log,
    impairment,
    signal: ending.signal,
    clock: systemClock(flags.clockOffset),
    wrapPorts: recorder && ((spec: AgentSpec, ports: Ports) => recorder.wrap(spec.id, ports)),
    onStart: flags.supervised ? undefined : () => raisePriority('node'),
  }).finally(() => recorder?.close());
  const reason: unknown = ending.signal.reason;
  if (typeof reason !== 'string') throw reason;
  log.info(`stopped by ${reason}`);
}

/** `corral hil` says how bad the network is, and takes its nodes with it however it ends. */
function obeySupervisor(ending: AbortController): Impairment {
  const impairment = { latency: 0, jitter: 0, loss: 0, muted: false };
  const leave = (): void => ending.abort('the end of its supervisor');
  process.on('message', (message) => Object.assign(impairment, message)).on('disconnect', leave);
  process.channel?.unref();
  if (!process.connected) leave();
  return impairment;
}
