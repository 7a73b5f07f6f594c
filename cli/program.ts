import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../config/input-error.js';
import { collectEarly, keepHeapSmall } from '../runtime/tuning.js';

/** Each is the file of its name, which is loaded only when the command is called. */
const COMMANDS = {
  init: 'print a fleet file to start from',
  example: 'print a bundled fleet file',
  check: 'validate a fleet file, and say where each follower will settle',
  design: 'print the offline solution',
  sim: 'simulate a fleet in virtual time',
  replay: 'run the controllers again on a log or a recording',
  hil: 'run a fleet in real time, on emulated hardware',
  doctor: "listen to an agent's devices, without moving it",
  calibrate: "drive a small pattern, and report on a robot's wiring and sensors",
  node: "run an agent's controller on its devices",
  go: 'send the steered leaders on their way',
  pose: 'tell a running robot where it is',
  relearn: 'have running followers learn their gains again',
  stop: 'stop every agent',
  resume: 'lift the stop',
  score: 'judge a running fleet by motion capture',
  monitor: 'serve the dashboard',
  live: 'simulate a fleet in real time, with the dashboard',
  acl: "print the fleet's ACL for Mosquitto",
  service: 'print a systemd unit for an agent',
};

interface CommandModule {
  register(program: Command): void;
}

/** Plug-ins are loaded before the command reads its fleet file, and it is told their paths. */
function addPluginOption(command: Command): void {
  const collect = (name: string, earlier: string[] = []): string[] => [...earlier, name];
  command
    .option('--plugin <module>', 'a file or package that adds devices; may be repeated', collect)
    .hook('preAction', async () => {
      const paths: string[] = [];
      for (const name of command.opts<{ plugin?: string[] }>().plugin ?? []) {
        paths.push(await (await import('../runtime/plugins.js')).loadPlugin(name));
      }
      command.setOptionValue('plugin', paths);
    });
}

async function main(): Promise<void> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('corral')
    .description("Keeps a swarm's followers inside the convex hull of its leaders.")
    .version(version)
    .exitOverride();
  const [first, second] = process.argv.slice(2);
  const asked = first === 'help' ? second : first;
  if (first === 'node') keepHeapSmall();
  if (first === 'sim') collectEarly(100);
  for (const [name, summary] of Object.entries(COMMANDS)) {
    if (name === asked) ((await import(`./${name}.js`)) as CommandModule).register(program);
    else program.command(name).summary(summary);
  }
  for (const command of program.commands) {
    if (command.registeredArguments[0]?.name() === 'fleet') addPluginOption(command);
  }
  await program.parseAsync();
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

main().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const text = error instanceof Error ? error.message : String(error);
  const debugging = process.env.CORRAL_LOG === 'debug' && error instanceof Error;
  process.stderr.write(`${debugging ? error.stack : text}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
