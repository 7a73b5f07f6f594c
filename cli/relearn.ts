import type { Command } from 'commander';
import { InputError } from '../config/input-error.js';
import { loadFleet } from '../config/load.js';
import { agentIds, nameList } from './agent-options.js';
import { addOrderOptions, asOperator, printAnswers, UNANSWERED, type OrderFlags } from './order.js';

const WORDS = { name: 'order', done: 'Learning again', missing: UNANSWERED };

export function register(program: Command): void {
  const command = program
    .command('relearn')
    .description('have running followers explore, and learn their gains again')
    .option('--id <ids>', 'with commas between (default: every follower that learns)', nameList);
  addOrderOptions(command).action(run);
}

async function run(path: string, flags: OrderFlags & { id?: string[] }): Promise<void> {
  const fleet = loadFleet(path);
  const learners = fleet.followers.filter(({ learning }) => learning.enabled).map(({ id }) => id);
  const expected = flags.id ? agentIds(fleet, flags.id) : learners;
  if (expected.length === 0) throw new InputError(`Learning is off for every follower of ${path}.`);
  const result = await asOperator(fleet, flags, WORDS, (operator, options) =>
    operator.give({ kind: 'relearn' }, { ...options, expected }),
  );
  printAnswers(result, WORDS, flags.json);
}
