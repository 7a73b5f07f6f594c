import type { Command } from 'commander';
import { exampleNames, exampleText } from '../config/examples.js';

export function register(program: Command): void {
  program
    .command('example')
    .description('print a fleet file that comes with Corral, or list them')
    .argument('[name]', 'the example')
    .action((name?: string) => {
      process.stdout.write(name ? exampleText(name) : `${exampleNames().join('\n')}\n`);
    });
}
