import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { corral, example, scratch } from '../../support/cli.js';

const fleet = example('turtlebot3');
const SOURCED = { ROS_DISTRO: 'humble', AMENT_PREFIX_PATH: '/opt/ros/humble' };

/** An rclnodejs that leaves a mark if it is loaded, where the real one would delete its addon. */
function installation(addon?: string) {
  const home = scratch();
  const modules = join(home, '.local/lib/node_modules');
  const folder = join(modules, 'rclnodejs');
  mkdirSync(join(folder, 'build/Release'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  writeFileSync(join(folder, 'index.js'), "require('fs').writeFileSync(__dirname + '/mark', '')");
  if (addon) writeFileSync(join(folder, 'build/Release/rclnodejs.node'), addon);
  const env = { HOME: home, NODE_PATH: modules };
  return { env, loaded: () => existsSync(join(folder, 'mark')) };
}

describe('without ROS 2', () => {
  it.each([
    ['node', fleet, '--id', 'f1'],
    ['doctor', fleet, '--id', 'f1'],
    ['hil', example('paper'), '--via', 'ros2'],
    ['stop', fleet],
  ])('`corral %s` says what to source, and leaves rclnodejs alone', async (...args) => {
    const { env, loaded } = installation();
    const { status, stderr } = await corral(args, { env });
    expect(stderr).toContain('Run `source /opt/ros/humble/setup.bash`');
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, loaded()]).toEqual([2, false]);
  });

  it('a fleet of ROS 2 robots is still simulated', async () => {
    const { env, loaded } = installation();
    const { status } = await corral(['sim', fleet], { env });
    expect([status, loaded()]).toEqual([0, false]);
  });

  it('an rclnodejs under the prefix that the user gave npm is found', async () => {
    const { HOME } = installation('not a library').env;
    writeFileSync(join(HOME, '.npmrc'), 'fund=false\nprefix=~/.local\n');
    const { stderr } = await corral(['node', fleet, '--id', 'f1'], { env: { HOME, ...SOURCED } });
    expect(stderr).toContain(`rclnodejs in ${HOME}/.local/lib/node_modules/rclnodejs`);
  });

  it('an addon that does not load is reported, and not rebuilt', async () => {
    const { env, loaded } = installation('not a library');
    const args = ['node', fleet, '--id', 'f1'];
    const { status, stderr } = await corral(args, { env: { ...env, ...SOURCED } });
    expect(stderr).toMatch(/rclnodejs in \S+ does not load under ROS 2 humble/);
    expect([status, loaded()]).toEqual([2, false]);
  });
});
