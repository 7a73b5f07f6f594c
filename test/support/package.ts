import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root, scratch } from './cli.js';

const FOREIGN = /^(npm_|AMENT_|ROS_|NODE_PATH$|NODE_ENV$)/;
/** That of a user with no ROS, outside any npm script. */
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([key]) => !FOREIGN.test(key) || key.startsWith('npm_config_'),
  ),
);
delete env.npm_config_local_prefix;

export async function run(cwd, program, ...args) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

export async function tarball() {
  const folder = scratch();
  const name = await run(root, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, name.trim().split('\n').at(-1));
}

/** A new project that has installed Corral from a tarball or a URL. */
export async function install(source: string) {
  const project = scratch();
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', source);
  return { project, corral: join(project, 'node_modules/.bin/corral') };
}
