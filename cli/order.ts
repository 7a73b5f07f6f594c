/** `corral stop` and `corral resume`, which differ in little but their words. */
import { hostname, userInfo } from 'node:os';
import type { Command } from 'commander';
import type { Fleet } from '../config/fleet.js';
import { inspectFleetFile, loadFleet } from '../config/load.js';
import { OPERATOR } from '../hal/mqtt/credentials.js';
import { sendOrder, type OrderResult } from '../hal/mqtt/operator.js';
import type { OrderChannel } from '../hal/mqtt/orders.js';
import type { FleetTopic } from '../hal/mqtt/topics.js';
import { positiveNumber } from './arguments.js';
import { createLogger } from '../runtime/log.js';
import { connectFleet, namedBroker, type BrokerFlags } from '../runtime/broker.js';
import { anonymousOption, brokerOption } from './broker-options.js';

interface Flags extends BrokerFlags {
  reason?: string;
  timeout: number;
  json?: boolean;
}

const WORDS = {
  stop: {
    done: 'Stopped',
    missing: 'Each will stop as soon as it connects, but may be moving until then.',
  },
  resume: {
    done: 'Resumed',
    missing: 'Any that is latched stays so: resume again once it is connected.',
  },
};

export function registerOrder(command: Command, action: FleetTopic): void {
  command
    .argument('<fleet>', 'the fleet file')
    .addOption(brokerOption())
    .addOption(anonymousOption())
    .option('--timeout <seconds>', 'for the broker, and then for answers', positiveNumber, 3)
    .option('--json', 'print who answered as one JSON document')
    .action((path: string, flags: Flags) => give(action, path, flags));
}

async function give(action: FleetTopic, path: string, flags: Flags): Promise<void> {
  const fleet = action === 'stop' ? loadLeniently(path) : loadFleet(path);
  const { channel, close } = await reach(fleet, action, flags);
  let result: OrderResult;
  try {
    const expected = [...fleet.leaders, ...fleet.followers].map(({ id }) => id);
    const { reason, timeout } = flags;
    const options = { fleet: fleet.name, expected, by: whoAmI(), reason, timeout };
    result = await sendOrder(channel, action, options);
  } finally {
    await close();
  }
  process.stdout.write(`${flags.json ? JSON.stringify(result) : describe(action, result)}\n`);
  if (!result.delivered) {
    throw new Error(
      `The broker did not pass the ${action} on. Is this user an operator in its ACL?`,
    );
  }
  if (result.missing.length > 0) process.exitCode = 1;
}

/** By the broker; or by ROS 2, where that is the fleet's link and no broker is named or answers. */
async function reach(
  fleet: Fleet,
  action: FleetTopic,
  flags: Flags,
): Promise<{ channel: OrderChannel; close: () => Promise<void> }> {
  const byRos = fleet.deployment.link === 'ros2';
  if (!byRos || namedBroker(fleet, flags) !== undefined) {
    const log = createLogger(process.env.CORRAL_LOG ?? 'error');
    const connection = connectFleet(fleet, flags, { identity: OPERATOR, log });
    const fault = await connection.ready(flags.timeout).catch(() => connection.fault);
    if (!fault) return { channel: connection, close: () => connection.close() };
    await connection.close();
    if (!byRos) throw new Error(`The ${action} was NOT sent: ${fault}`);
    process.stderr.write(`Trying ROS 2, as there is ${fault}\n`);
  }
  return (await import('../runtime/via/ros2.js')).openOrders(fleet, action === 'resume');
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

function describe(action: FleetTopic, { acknowledged, missing, delivered }: OrderResult): string {
  const words = WORDS[action];
  const lines = [`${words.done} and acknowledged: ${acknowledged.toSorted().join(', ') || 'none'}`];
  if (missing.length > 0) lines.push(`No acknowledgement: ${missing.join(', ')}`);
  if (missing.length > 0 && delivered) lines.push(words.missing);
  return lines.join('\n');
}

function whoAmI(): string {
  try {
    return `${userInfo().username}@${hostname()}`;
  } catch {
    // A container's user may have no name.
    return hostname();
  }
}
