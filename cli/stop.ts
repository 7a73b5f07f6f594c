import type { Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import { inspectFleetFile, loadFleet } from '../config/load.js';
import { addOrderOptions, asOperator, everyone, printAnswers, type OrderFlags } from './order.js';

const WORDS = {
  name: 'stop',
  done: 'Stopped',
  missing: 'Each will stop as soon as it connects, but may be moving until then.',
};

export function register(program: Command): void {
  const command = program
    .command('stop')
    .description('stop every agent until `corral resume`, and list who acknowledged')
    .option('--reason <text>', 'shown by every agent while it is stopped');
  addOrderOptions(command).action(async (path: string, flags: OrderFlags & { reason?: string }) => {
    const fleet = loadLeniently(path);
    const result = await asOperator(fleet, flags, WORDS, (operator, options) =>
      operator.stop({ ...options, expected: everyone(fleet), reason: flags.reason }),
    );
    printAnswers(result, WORDS, flags.json);
  });
}

/** A slip in one robot's settings must not stand in the way of stopping them all. */
function loadLeniently(path: string): Fleet {
  const { fleet, findings } = inspectFleetFile(path);
  if (!fleet) return loadFleet(path);
  if (findings.some(({ severity }) => severity === 'error')) {
    process.stderr.write(`${path} has faults, so agents may be missing from the lists below.\n`);
  }
  return fleet;
}
