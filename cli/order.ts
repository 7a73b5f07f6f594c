/** What the commands that give an order share: their flags, and how answers are printed. */
import type { Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import type { OrderOptions, OrderResult } from '../hal/orders/exchange.js';
import type { Operator } from '../hal/orders/operator.js';
import type { BrokerFlags } from '../runtime/broker.js';
import { watchForEnding } from '../runtime/ending.js';
import { openOperator, UnreachableError, whoAmI } from '../runtime/operator.js';
import { positiveNumber } from './arguments.js';
import { anonymousOption, brokerOption } from './broker-options.js';

export interface OrderFlags extends BrokerFlags {
  timeout: number;
  json?: boolean;
}

export interface Words {
  /** What the order is called. */
  readonly name: string;
  readonly done: string;
  /** What becomes of those that did not answer. */
  readonly missing: string;
}

export const UNANSWERED =
  'Such a node is not running, is cut off, or is of a release too old to take orders.';

export function addOrderOptions(command: Command): Command {
  return command
    .argument('<fleet>', 'the fleet file')
    .addOption(brokerOption())
    .addOption(anonymousOption())
    .option('--timeout <seconds>', 'for the broker, and then for answers', positiveNumber, 3)
    .option('--json', 'print the outcome as one JSON document');
}

export function everyone({ leaders, followers }: Fleet): string[] {
  return [...leaders, ...followers].map(({ id }) => id);
}

/** Reaches the fleet, lets `use` give its orders, and hangs up. A signal calls them off. */
export async function asOperator<T>(
  fleet: Fleet,
  flags: OrderFlags,
  { name }: Words,
  use: (operator: Operator, options: Omit<OrderOptions, 'expected'>) => Promise<T>,
): Promise<T> {
  const line = await openOperator(fleet, { ...flags, urgent: name === 'stop' }).catch(
    (error: unknown) => {
      if (!(error instanceof UnreachableError)) throw error;
      throw new Error(`The ${name} was NOT sent: ${error.message}`);
    },
  );
  const { signal } = watchForEnding();
  return use(line.operator, { by: whoAmI(), timeout: flags.timeout, signal }).finally(() =>
    line.close(),
  );
}

export function obeyed({
  delivered,
  missing,
  refused,
  unsaved,
  interrupted,
}: OrderResult): boolean {
  const faults = [...missing, ...Object.keys(refused), ...Object.keys(unsaved)];
  return delivered && faults.length === 0 && !interrupted;
}

/** Prints who answered, and fails the command unless all obeyed. */
export function printAnswers(result: OrderResult, words: Words, json = false): void {
  process.stdout.write(`${json ? JSON.stringify(result) : describeAnswers(result, words)}\n`);
  if (!obeyed(result)) process.exitCode = 1;
  if (result.interrupted) {
    const after = words.name === 'resume' ? ' The fleet is left stopped.' : '';
    throw new Error(`The ${words.name} was cut short, as ${result.interrupted}.${after}`);
  }
  if (!result.delivered) {
    throw new Error(
      `The broker did not pass the ${words.name} on. Is this user an operator in its ACL, ` +
        'and was that written by this release of `corral acl`?',
    );
  }
}

function describeAnswers(result: OrderResult, words: Words): string {
  const { acknowledged, missing, delivered, refused, unsaved } = result;
  const lines = [`${words.done} and acknowledged: ${acknowledged.toSorted().join(', ') || 'none'}`];
  for (const [id, cause] of Object.entries(refused)) lines.push(`Refused by ${id}: ${cause}`);
  for (const [id, cause] of Object.entries(unsaved)) {
    lines.push(`NOT saved by ${id}, which will not know of it after a restart: ${cause}`);
  }
  if (missing.length > 0) lines.push(`No acknowledgement: ${missing.join(', ')}`);
  if (missing.length > 0 && delivered) lines.push(words.missing);
  return lines.join('\n');
}
