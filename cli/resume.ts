import type { Command } from 'commander';
import { registerOrder } from './order.js';

export function register(program: Command): void {
  const command = program
    .command('resume')
    .description('lift the emergency stop of every agent that is connected');
  registerOrder(command, 'resume');
}
