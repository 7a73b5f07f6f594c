import type { Command } from 'commander';
import { InputError } from '../config/input-error.js';
import { loadFleet } from '../config/load.js';
import { mosquittoAcl } from '../hal/mqtt/acl.js';
import { OPERATOR } from '../hal/mqtt/credentials.js';
import { nameList } from './agent-options.js';

interface Flags {
  operator?: string[];
  viewer?: string[];
}

export function register(program: Command): void {
  program
    .command('acl')
    .description('print a Mosquitto ACL: a robot speaks only as itself, and only operators resume')
    .argument('<fleet>', 'the fleet file')
    .option('--operator <users>', `who may stop and resume (default: ${OPERATOR})`, nameList)
    .option('--viewer <users>', 'who may only watch, such as Grafana', nameList)
    .action((path: string, flags: Flags) => void process.stdout.write(acl(path, flags)));
}

function acl(path: string, flags: Flags): string {
  const { name, leaders, followers, deployment } = loadFleet(path);
  const pattern = deployment.mqtt.username ?? '{id}';
  const username = (id: string): string => pattern.replaceAll('{id}', () => id);
  const agents = [...leaders, ...followers].map(({ id }) => ({
    id,
    username: username(id),
    deviceRoots: Object.values(deployment.devices.get(id) ?? {}).flatMap((device) =>
      device.via === 'mqtt' && device.topic ? [device.topic] : [],
    ),
  }));
  const users = { operators: flags.operator ?? [username(OPERATOR)], viewers: flags.viewer ?? [] };

  const seen = new Set<string>();
  for (const user of [...agents.map((one) => one.username), ...users.operators, ...users.viewers]) {
    if (/\p{Cc}/u.test(user)) throw new InputError(`${JSON.stringify(user)} cannot be a user.`);
    if (seen.has(user)) {
      throw new InputError(
        `"${user}" would be the user of more than one party, so no ACL can tell them apart. ` +
          'Put {id} in mqtt.username, and give operators and viewers names that no agent has.',
      );
    }
    seen.add(user);
  }
  const roots = agents.flatMap(({ deviceRoots }) => [...new Set(deviceRoots)]);
  const unsafe = roots.find(
    (root, i) => roots.indexOf(root) < i || /^corral(\/|$)|\p{Cc}/u.test(root),
  );
  if (unsafe !== undefined) {
    throw new InputError(
      `The device topic ${JSON.stringify(unsafe)} would let one agent speak for another. ` +
        'Give each its own, with {id} in it, outside corral/.',
    );
  }
  return mosquittoAcl(name, agents, users);
}
