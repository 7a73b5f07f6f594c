import type { Command } from 'commander';
import { agentShape } from '../config/agent-shape.js';
import { InputError } from '../config/input-error.js';
import { loadFleet } from '../config/load.js';
import { coordinates } from './agent-options.js';
import { addOrderOptions, asOperator, printAnswers, UNANSWERED, type OrderFlags } from './order.js';

const WORDS = { name: 'pose', done: 'Placed', missing: UNANSWERED };

export function register(program: Command): void {
  const command = program
    .command('pose')
    .description('tell a running robot where it is, for it to check against its sensors')
    .requiredOption('--id <id>', 'the robot')
    .requiredOption('--at <x,y,heading>', 'in metres and radians', coordinates('X,Y,HEADING'));
  addOrderOptions(command).action(run);
}

async function run(path: string, flags: OrderFlags & { id: string; at: number[] }): Promise<void> {
  const fleet = loadFleet(path);
  const { id, drive } = agentShape(fleet, flags.id);
  if (!drive) throw new InputError(`${id} has no \`robot\`, so it has no pose to be given.`);
  const [x, y, heading] = flags.at;
  const result = await asOperator(fleet, flags, WORDS, (operator, options) =>
    operator.give({ kind: 'pose', x, y, heading }, { ...options, expected: [id] }),
  );
  printAnswers(result, WORDS, flags.json);
}
