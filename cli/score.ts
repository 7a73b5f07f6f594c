import type { Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { OPERATOR } from '../hal/mqtt/credentials.js';
import { connectFleet, namedBroker, type BrokerFlags } from '../runtime/broker.js';
import { watchForEnding } from '../runtime/ending.js';
import { createLogger } from '../runtime/log.js';
import { MeasuredRun } from '../runtime/score/run.js';
import { refuse } from '../runtime/via/ros2.js';
import { positiveNumber } from './arguments.js';
import { anonymousOption, brokerOption } from './broker-options.js';
import { HilOutputs } from './monitor/hil-outputs.js';
import { addVerdictOptions, type OutputFlags } from './outputs.js';
import { conclude } from './summary.js';
import { TraceWriter } from './trace.js';

interface Flags extends BrokerFlags, OutputFlags {
  duration?: number;
  wait: number;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('score')
    .description("judge a running fleet by motion capture, against the file's `expect`")
    .argument('<fleet>', 'the fleet file')
    .option('--duration <seconds>', 'how long to watch (default: until Ctrl-C)', positiveNumber)
    .option('--wait <seconds>', 'for every body to be seen', positiveNumber, 10)
    .addOption(brokerOption())
    .addOption(anonymousOption())
    .option('--trace <csv>', "write every agent's measured output at every tick")
    .option('--json', 'print the result as one JSON document')
    .action(run);
  addVerdictOptions(command);
}

async function run(path: string, flags: Flags): Promise<void> {
  const { fleet } = openFleet(path);
  const { duration = Infinity, wait } = flags;
  const { signal } = watchForEnding();
  const log = createLogger();
  const outputs = new HilOutputs(fleet, flags, 'score');
  const trace = flags.trace ? new TraceWriter(flags.trace, fleet.leaderModel.D.length) : undefined;
  const brokered = fleet.deployment.link === 'mqtt' || namedBroker(fleet, flags) !== undefined;
  const connection = brokered ? connectFleet(fleet, flags, { identity: OPERATOR, log }) : undefined;
  let measured: MeasuredRun | undefined;
  try {
    const options = { duration, wait, connection, signal, log };
    const opened = (measured = await MeasuredRun.open(fleet, options).catch(refuse));
    outputs.begin(opened.world, opened.scorer);
    if (connection) outputs.listen(connection, opened);
    const result = await opened.run(() => {
      outputs.tick(opened);
      trace?.writeWorld(opened.world);
    });
    conclude(result, flags.json);
    await outputs.finish(result, duration === Infinity || result.duration >= duration);
  } finally {
    trace?.close();
    await measured?.close();
    await connection?.close();
  }
}
