import { Option, type Command } from 'commander';
import { InputError } from '../config/input-error.js';
import { positiveNumber, wholeNumber } from './arguments.js';
import { createLogger } from '../runtime/log.js';
import { HilOutputs } from './monitor/hil-outputs.js';
import { addOutputOptions, type OutputFlags } from './outputs.js';
import { Progress } from './progress.js';
import { agentIds, leadOption, nameList, secondsWithin } from './agent-options.js';
import { anonymousOption } from './broker-options.js';
import { watchForEnding } from '../runtime/ending.js';
import { DEFAULT_PROCESSES } from '../runtime/hil/crew.js';
import { HilRun, type HilOptions } from '../runtime/hil/run.js';
import { VIAS } from '../runtime/via/via.js';
import { openSimulable, requireJudgeable } from './simulable.js';
import { conclude } from './summary.js';
import { TraceWriter } from './trace.js';

interface Flags extends Omit<HilOptions, 'external' | 'log' | 'ending'>, OutputFlags {
  external?: string[];
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('hil')
    .description('run a fleet in real time as `corral node` processes, on simulated hardware')
    .argument('<fleet>', 'the fleet file')
    .addOption(
      new Option('--via <transport>', 'for the devices that the fleet does not name')
        .choices(VIAS)
        .default('mqtt'),
    )
    .option('--default-devices', 'ignore the devices that the fleet names')
    .option('--broker <url>', 'the MQTT broker (default: one embedded on loopback)')
    .addOption(anonymousOption())
    .option('--external <ids>', 'agents whose nodes you start yourself', nameList)
    .option('--wait <seconds>', 'for external nodes, before starting anyway', positiveNumber, 30)
    .option(
      '--processes <n>',
      'with more agents than this, some share a process',
      wholeNumber(1),
      DEFAULT_PROCESSES,
    )
    .option('--duration <seconds>', "in place of the fleet's sim.duration", positiveNumber)
    .option('--speed <times>', 'of real time, for a fleet with ros2.useSimTime', positiveNumber)
    .option('--seed <n>', "in place of the fleet's sim.seed", wholeNumber(0))
    .option('--clock-skew <seconds>', "set the nodes' clocks this far apart", secondsWithin(0, 1e9))
    // Longer than on a robot, as the whole fleet shares this machine.
    .addOption(leadOption(0.3))
    .option(
      '--state-dir <folder>',
      "keep the nodes' learnt gains and stops (default: a scratch one)",
    )
    .option('--trace <csv>', "write every agent's true output at every tick")
    .option('--json', 'print the result as one JSON document')
    .action(run);
  addOutputOptions(command);
}

async function run(path: string, flags: Flags): Promise<void> {
  const fleet = openSimulable(path);
  if (flags.duration === undefined) requireJudgeable(fleet, path);
  if (flags.speed !== undefined && !(flags.via === 'ros2' && fleet.deployment.ros2.useSimTime)) {
    throw new InputError(
      '--speed needs --via ros2 and ros2.useSimTime, so that nodes follow /clock.',
    );
  }
  const external = agentIds(fleet, flags.external ?? []);
  const outputs = new HilOutputs(fleet, flags, 'hil');
  const trace = flags.trace ? new TraceWriter(flags.trace, fleet.leaderModel.D.length) : undefined;
  let progress: Progress | undefined;
  const ending = watchForEnding();
  const hil: HilRun = new HilRun(fleet, {
    ...flags,
    external,
    ending,
    log: createLogger(),
    nodeArgs: (id) => outputs.nodeArgs(id),
    onConnection: (connection) => outputs.listen(connection, hil),
    onTick({ world, ticks, totalTicks }) {
      outputs.tick(hil);
      trace?.writeWorld(world);
      (progress ??= new Progress(`Running ${fleet.name}`)).show(ticks / totalTicks);
    },
  });
  outputs.begin(hil.world, hil.scorer);
  const result = await hil.run().finally(() => {
    progress?.end();
    trace?.close();
  });
  if (result) conclude(result, flags.json);
  await outputs.finish(result, hil.done);
  if (hil.done) return;
  const reason: unknown = ending.signal.reason;
  throw typeof reason === 'string' ? new Error(`Interrupted at ${hil.world.time} s.`) : reason;
}
