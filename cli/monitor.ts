import { once } from 'node:events';
import type { Command } from 'commander';
import { loadFleet } from '../config/load.js';
import { OPERATOR } from '../hal/mqtt/credentials.js';
import { createLogger } from '../runtime/log.js';
import { addDashboardOptions, serve, type DashboardFlags } from './monitor/serve.js';
import { connectFleet, type BrokerFlags } from '../runtime/broker.js';
import { anonymousOption, brokerOption } from './broker-options.js';
import { watchForEnding } from '../runtime/ending.js';

export function register(program: Command): void {
  const command = program
    .command('monitor')
    .description("serve a live dashboard of a fleet's telemetry, with an emergency stop")
    .argument('[fleet]', 'the fleet file; without one, every fleet on the broker is shown')
    .addOption(brokerOption())
    .addOption(anonymousOption())
    .action(run);
  addDashboardOptions(command);
}

async function run(path: string | undefined, flags: DashboardFlags & BrokerFlags): Promise<void> {
  const fleet = path === undefined ? undefined : loadFleet(path);
  const { signal } = watchForEnding();
  const connection = connectFleet(fleet, flags, { identity: OPERATOR, log: createLogger() });
  try {
    const dashboard = await serve(flags, connection, fleet);
    if (!signal.aborted) await once(signal, 'abort');
    await dashboard.close();
  } finally {
    await connection.close();
  }
  if (typeof signal.reason !== 'string') throw signal.reason;
}
