import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { exampleNames, examplePath } from '../config/examples.js';

export function register(program: Command): void {
  program
    .command('example')
    .description('print a fleet file that comes with Corral, or list them')
    .argument('[name]', 'the example')
    .action((name?: string) => {
      process.stdout.write(
        name ? readFileSync(examplePath(name)) : `${exampleNames().join('\n')}\n`,
      );
    });
}
