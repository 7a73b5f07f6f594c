import type { Command } from 'commander';
import { LIMITS } from '../config/limits.js';
import { starterFleet } from '../config/starter.js';
import { wholeNumber } from './arguments.js';

export function register(program: Command): void {
  program
    .command('init')
    .description('print a commented fleet of ground robots to start from')
    .option(
      '--leaders <count>',
      'two make a line, three or more an area',
      wholeNumber(1, LIMITS.agents),
      4,
    )
    .option(
      '--followers <count>',
      'robots to spread out among them',
      wholeNumber(1, LIMITS.agents),
      6,
    )
    .action(({ leaders, followers }: { leaders: number; followers: number }) => {
      process.stdout.write(starterFleet(leaders, followers));
    });
}
