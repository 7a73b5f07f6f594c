import { resolve } from 'node:path';
import type { Command } from 'commander';
import { LIMITS } from '../config/limits.js';
import { starterFleet, type StarterOptions } from '../config/starter.js';
import { wholeNumber } from './arguments.js';

interface InitFlags extends StarterOptions {
  readonly leaders: number;
  readonly followers: number;
}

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
    .option('--steered', 'let Corral steer the leaders, on a mission')
    .option('--map <yaml>', 'the same on this Nav2 map, from its roomiest place to another')
    .action(({ leaders, followers, steered, map }: InitFlags) => {
      const options = { steered, map: map === undefined ? undefined : resolve(map) };
      process.stdout.write(starterFleet(leaders, followers, options));
    });
}
