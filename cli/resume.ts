import type { Command } from 'commander';
import { loadFleet } from '../config/load.js';
import { addOrderOptions, asOperator, everyone, printAnswers, type OrderFlags } from './order.js';

const WORDS = {
  name: 'resume',
  done: 'Resumed',
  missing: 'Any that is latched stays so: resume again once it is connected.',
};

export function register(program: Command): void {
  const command = program
    .command('resume')
    .description('lift the emergency stop, and restart robots that have stopped themselves');
  addOrderOptions(command).action(async (path: string, flags: OrderFlags) => {
    const fleet = loadFleet(path);
    const result = await asOperator(fleet, flags, WORDS, (operator, options) =>
      operator.resume({ ...options, expected: everyone(fleet) }),
    );
    printAnswers(result, WORDS, flags.json);
  });
}
