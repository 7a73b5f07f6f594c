/** Finds and loads rclnodejs, without harming it where ROS is not set up. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import type { Rcl } from './rclnodejs.js';

/** ROS 2 cannot be used as things are set up, or as it was asked for. The message says what to do. */
export class RosSetupError extends Error {
  override readonly name = 'RosSetupError';
}

const SOURCE = 'source /opt/ros/humble/setup.bash';
const require = createRequire(import.meta.url);

/**
 * Without multicast, as on loopback, Cyclone DDS has room for nine processes. This is the most that
 * fit in one domain's ports. It goes first, so that the user's own configuration overrides it.
 */
const MORE_PROCESSES =
  '<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>119</MaxAutoParticipantIndex></Discovery></Domain></CycloneDDS>';

/** What `npm config set prefix` has saved, which is where `npm install --global` then puts things. */
function usersPrefix(): string | undefined {
  try {
    const saved = /^prefix *= *(.+)/m.exec(readFileSync(join(homedir(), '.npmrc'), 'utf8'));
    return saved?.[1].trim().replace(/^(~|\$\{HOME\})/, homedir());
  } catch {
    return undefined;
  }
}

function locate(): string | undefined {
  const prefixes = [
    process.env.npm_config_prefix,
    usersPrefix(),
    dirname(dirname(process.execPath)),
    '/usr/local',
  ];
  return [
    ...(process.env.NODE_PATH ?? '').split(delimiter).filter(Boolean),
    ...(require.resolve.paths('rclnodejs') ?? []),
    'node_modules',
    ...prefixes.flatMap((prefix) => (prefix ? join(prefix, 'lib/node_modules') : [])),
  ]
    .map((folder) => resolve(folder, 'rclnodejs'))
    .find((folder) => existsSync(join(folder, 'package.json')));
}

const firstLine = (error: unknown): string => String((error as Error).message).split('\n')[0];

function load(): Rcl {
  const folder = locate();
  const install =
    '`npm install --global rclnodejs`, or name the node_modules that has it in NODE_PATH';
  if (!process.env.ROS_DISTRO || !process.env.AMENT_PREFIX_PATH) {
    throw new RosSetupError(
      `ROS 2 is needed, and is not sourced in this shell. Run \`${SOURCE}\` (or your distribution's)` +
        (folder ? ' and try again.' : `, then ${install}.`),
    );
  }
  if (!folder) {
    throw new RosSetupError(`ROS 2 is sourced, but rclnodejs is not installed. Run ${install}.`);
  }
  // When its addon fails to load, rclnodejs deletes it to build another. So we try it first.
  const addon = join(folder, 'build/Release/rclnodejs.node');
  try {
    if (existsSync(addon)) require(addon);
    return require(folder) as Rcl;
  } catch (error) {
    throw new RosSetupError(
      `rclnodejs in ${folder} does not load under ROS 2 ${process.env.ROS_DISTRO}: ${firstLine(error)}\n` +
        `Run \`${SOURCE}\` in this very shell (sudo drops the library path). ` +
        'If ROS 2 or Node has changed since rclnodejs was installed, install it again.',
    );
  }
}

let loaded: Rcl | undefined;

export function loadRcl(): Rcl {
  if (loaded) return loaded;
  loaded = load();
  // Its SIGINT handler shuts ROS down before a last command of zero can be sent.
  loaded.removeSignalHandlers();
  const uri = process.env.CYCLONEDDS_URI ?? '';
  if (!uri.includes(MORE_PROCESSES)) {
    process.env.CYCLONEDDS_URI = [MORE_PROCESSES, uri].filter(Boolean).join(',');
  }
  return loaded;
}

/** Runs a step of rcl's set-up, and puts its failure in plain words. */
export async function settingUp<T>(what: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw new RosSetupError(
      `ROS 2 could not ${what}: ${firstLine(error).replace(/, at \/.*/, '')}`,
    );
  }
}

/**
 * Keeps the DDS traffic of this process and its children off the network. It leaves alone a user's
 * own choice of interfaces, which Cyclone DDS would refuse to combine with this.
 */
export function keepToThisMachine(): void {
  const own = (process.env.CYCLONEDDS_URI ?? '').replace(MORE_PROCESSES, '');
  if (own) return;
  if (process.env.ROS_DISTRO === 'humble') process.env.ROS_LOCALHOST_ONLY = '1';
  else process.env.ROS_AUTOMATIC_DISCOVERY_RANGE = 'LOCALHOST';
}
