import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { InputError } from '../config/input-error.js';
import { brokerAddress, urlLogin } from '../hal/mqtt/credentials.js';
import { brokerProblem } from '../hal/mqtt/settings.js';
import { namedDevices } from '../runtime/devices-file.js';
import { systemdUnit } from '../runtime/service.js';
import { addHardwareOptions, agentIds, nameList } from './agent-options.js';
import { brokerOption } from './broker-options.js';

interface Flags {
  id: string[];
  user?: string;
  broker?: string;
  devices?: string;
  link?: 'mqtt' | 'ros2';
  stateDir?: string;
  plugin?: string[];
  rosSetup?: string[];
  rosArgs: string[];
}

export function register(program: Command): void {
  const command = program
    .command('service')
    .description('print a systemd unit that runs `corral node` as this shell would')
    .argument('<fleet>', 'the fleet file')
    .requiredOption('--id <ids>', 'the agent, or several with commas between', nameList)
    .option('--user <name>', 'whom it runs as (default: you)')
    .option('--ros-setup <files>', 'the scripts to source (default: those of this shell)', nameList)
    .addOption(brokerOption("the fleet's, or one embedded on loopback"));
  addHardwareOptions(command).action(run);
}

function run(path: string, flags: Flags): void {
  const { fleet } = openFleet(path);
  const ids = agentIds(fleet, flags.id);
  const devices = namedDevices(fleet, flags.devices);
  const vias = ids.flatMap((id) => Object.values(devices.get(id) ?? {}).map(({ via }) => via));
  const ros = [flags.link ?? fleet.deployment.link, ...vias].includes('ros2');
  const flag = (name: string, value?: string): string[] => (value ? [`--${name}=${value}`] : []);
  const command = [
    ...[process.execPath, fileURLToPath(new URL('main.js', import.meta.url))],
    ...['node', resolve(path), ...ids.flatMap((id) => flag('id', id))],
    ...flag('broker', flags.broker && publicAddress(flags.broker)),
    ...flag('devices', flags.devices && resolve(flags.devices)),
    ...flag('link', flags.link),
    ...flag('state-dir', flags.stateDir && resolve(flags.stateDir)),
    ...(flags.plugin ?? []).flatMap((module) => flag('plugin', module)),
    ...(flags.rosArgs.length > 0 ? ['--ros-args', ...flags.rosArgs] : []),
  ];
  const unit = systemdUnit({
    description: `Corral node ${ids.join(', ')} of the fleet ${fleet.name}`,
    user: flags.user ?? process.env.SUDO_USER ?? userInfo().username,
    command,
    folder: process.cwd(),
    writable: flags.stateDir && resolve(flags.stateDir),
    rosSetup: ros ? rosSetup(flags.rosSetup) : [],
    env: process.env,
  });
  process.stdout.write(unit);
}

function publicAddress(url: string): string {
  const problem = brokerProblem(url);
  if (problem) throw new InputError(`--broker: ${problem}.`);
  if (!urlLogin(url).username) return brokerAddress(url);
  throw new InputError('Anyone can read a unit. Give the login by mqtt.username and passwordFile.');
}

/** From the distribution up to the last overlay. Colcon puts each package one folder further down. */
function rosSetup(given?: readonly string[]): string[] {
  const prefixes = (process.env.AMENT_PREFIX_PATH ?? '').split(delimiter).filter(Boolean).reverse();
  const sourced = prefixes.flatMap(
    (prefix) =>
      [prefix, dirname(prefix)].map((one) => join(one, 'setup.bash')).find(existsSync) ?? [],
  );
  const scripts = [...new Set(given?.map((file) => resolve(file)) ?? sourced)];
  const absent = scripts.find((file) => !existsSync(file));
  if (absent) throw new InputError(`There is no ${absent}.`);
  if (scripts.length > 0) return scripts;
  throw new InputError(
    'This agent uses ROS 2, which is not sourced here. Source it, or give --ros-setup /opt/ros/DISTRO/setup.bash.',
  );
}
