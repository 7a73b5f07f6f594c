import type { Command } from 'commander';
import { registerOrder } from './order.js';

export function register(program: Command): void {
  const command = program
    .command('stop')
    .description('stop every agent until `corral resume`, and list who acknowledged')
    .option('--reason <text>', 'shown by every agent while it is stopped');
  registerOrder(command, 'stop');
}
