#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../config/input-error.js';
import { keepHeapSmall } from '../runtime/tuning.js';

const COMMANDS = [
  'init',
  'example',
  'check',
  'design',
  'sim',
  'replay',
  'node',
  'hil',
  'doctor',
  'stop',
  'resume',
  'acl',
  'monitor',
  'live',
];

interface CommandModule {
  register(program: Command): void;
}

async function main(): Promise<void> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('corral')
    .description("Keeps a swarm's followers inside the convex hull of its leaders.")
    .version(version)
    .exitOverride();
  // Only the command asked for is loaded, which keeps a robot's process small.
  if (process.argv[2] === 'node') keepHeapSmall();
  const asked = COMMANDS.filter((name) => name === process.argv[2]);
  for (const name of asked.length > 0 ? asked : COMMANDS) {
    ((await import(`./${name}.js`)) as CommandModule).register(program);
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
