import { setImmediate } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import { Simulation } from '../sim/simulation.js';
import { positiveNumber, wholeNumber } from './arguments.js';
import { formatBatch, runBatch } from './batch/batch.js';
import { addOutputOptions, RunOutputs, type OutputFlags } from './outputs.js';
import { Progress } from './progress.js';
import { openSimulable, requireJudgeable } from './simulable.js';
import { conclude } from './summary.js';
import { TraceWriter } from './trace.js';

interface Flags extends OutputFlags {
  duration?: number;
  seed?: number;
  seeds?: number;
  json?: boolean;
}

/** Node ticks between looks at the progress and at signals. */
const SLICE = 20_000;

export function register(program: Command): void {
  const command = program
    .command('sim')
    .description('simulate a fleet in virtual time; the exit status says whether it met `expect`')
    .argument('<fleet>', 'the fleet file')
    .option('--duration <seconds>', "in place of the fleet's sim.duration", positiveNumber)
    .option('--seed <n>', "in place of the fleet's sim.seed", wholeNumber(0))
    .addOption(
      new Option('--seeds <n>', 'run this many consecutive seeds on all cores, and name the worst')
        .argParser(wholeNumber(1, 1_000_000))
        .conflicts(['trace', 'record', 'report', 'junit']),
    )
    .option('--trace <csv>', "write every agent's true output at every tick")
    .option('--json', 'print the result as one JSON document')
    .action(async (path: string, flags: Flags) => {
      const fleet = openSimulable(path);
      if (flags.duration === undefined) requireJudgeable(fleet, path);
      if (flags.seeds === undefined) return runOne(fleet, flags);
      const batch = await runBatch(fleet, { ...flags, seeds: flags.seeds });
      process.stdout.write(`${flags.json ? JSON.stringify(batch) : formatBatch(batch)}\n`);
      if (!batch.passed) process.exitCode = 1;
    });
  addOutputOptions(command);
}

async function runOne(fleet: Fleet, flags: Flags): Promise<void> {
  const outputs = new RunOutputs(fleet, flags, 'sim');
  const simulation = new Simulation(fleet, {
    seed: flags.seed,
    duration: flags.duration,
    wrapPorts: outputs.wrapPorts,
  });
  outputs.begin(simulation.world, simulation.scorer);
  const trace = flags.trace ? new TraceWriter(flags.trace, fleet.leaderModel.D.length) : undefined;
  const progress = new Progress(`Simulating ${fleet.name}`);
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);

  const slice = Math.ceil(SLICE / simulation.nodes.length);
  while (!simulation.done && !interruption.signal.aborted) {
    simulation.step();
    trace?.writeWorld(simulation.world);
    outputs.observe(simulation.world, simulation.scorer, simulation.nodes);
    if (simulation.ticks % slice > 0) continue;
    progress.show(simulation.ticks / simulation.totalTicks);
    await setImmediate();
  }
  progress.end();
  trace?.close();
  const result = simulation.result();
  conclude(result, flags.json);
  await outputs.finish(result, simulation.done);
  if (!simulation.done) throw new Error(`Interrupted at ${simulation.world.time} s.`);
}
