import type { Command } from 'commander';
import { examplePath } from '../config/examples.js';
import { InputError } from '../config/input-error.js';
import { startBroker } from '../hal/mqtt/broker.js';
import { connect } from '../hal/mqtt/connect.js';
import { wholeNumber } from './arguments.js';
import { createLogger } from '../runtime/log.js';
import { LiveFleet } from '../runtime/live-fleet.js';
import { addDashboardOptions, serve, type DashboardFlags } from './monitor/serve.js';
import { watchForEnding } from '../runtime/ending.js';
import { openSimulable } from './simulable.js';

export function register(program: Command): void {
  const command = program
    .command('live')
    .description('simulate a fleet in real time, with the dashboard and a broker of its own')
    .argument('[fleet]', 'the fleet file; the bundled convoy unless given')
    .option('--wait', 'start no mission until an order is given, as with the bundled convoy')
    .option('--broker-port <n>', "the broker's port; 0 for any", wholeNumber(0, 65535), 0)
    .action(run);
  addDashboardOptions(command);
}

async function run(
  path: string | undefined,
  flags: DashboardFlags & { brokerPort: number; wait?: boolean },
): Promise<void> {
  const fleet = openSimulable(path ?? examplePath('convoy'));
  const { signal } = watchForEnding();
  const log = createLogger(process.env.CORRAL_LOG ?? 'warn');
  // Never a shared broker, where resuming this fleet could start real robots of the same name.
  const broker = await startBroker(flags.brokerPort).catch((error: Error) => {
    throw new InputError(`Cannot start the broker: ${error.message}. Try another --broker-port.`);
  });
  const opened: { close(): Promise<void> }[] = [broker];
  try {
    const connection = connect({ url: broker.url, log });
    opened.push(connection);
    const live = new LiveFleet(fleet, broker.url, log, flags.wait ?? path === undefined);
    opened.push(live);
    await connection.ready(30);
    opened.push(await serve(flags, connection, fleet, live.controls));
    process.stdout.write(`Telemetry is on ${broker.url}. Ctrl-C ends the run.\n`);
    await live.run(signal);
  } finally {
    for (const part of opened.reverse()) await part.close();
  }
  if (typeof signal.reason !== 'string') throw signal.reason;
}
