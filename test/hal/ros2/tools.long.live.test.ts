/** Corral as ROS's own tools see it. None of these can run on the double. */
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { corral, root, scratch, start } from '../../support/cli.js';
import { save, variant } from '../../support/fleets.js';
import { backend, real, unique, until } from './ros.js';
import { slowFleet, slowRobot } from './slow-robot.mjs';

const has = (command: string) => real && spawnSync('which', [command]).status === 0;
const run = async (command: string, args: string[], options = {}) => {
  const { stdout, stderr } = await promisify(execFile)(command, args, options);
  return String(stdout) + String(stderr);
};

function node(path: string, ids: string, rest: string[] = [], env = {}) {
  const options = { env: { ...process.env, ...env } };
  const started = start(['node', path, '--id', ids, '--state-dir', scratch(), ...rest], options);
  onTestFinished(async () => void (started.child.kill(), await started.done));
  return started;
}

describe.runIf(has('ros2'))(`the ros2 command, on ${backend}`, () => {
  it('lists and dumps the parameters, has a change refused, and gives the dump back', async () => {
    const name = unique();
    const path = save(slowFleet(name, { guard: false }));
    // Each call has to discover the node anew, and fails if that takes over its spin time.
    const param = (verb: string, ...rest: string[]) =>
      until(() =>
        run('ros2', ['param', verb, '--no-daemon', '--spin-time=2', `/${name}/f/corral`, ...rest]),
      );
    const first = node(path, 'f', ['--ros-args', '-p', 'camera.depth:=0.25']);
    await until(async () => expect(await param('list')).toMatch(/base.stamped[^]*camera.depth/));
    expect(await param('set', 'base.topic', 'mux')).toMatch(/failed.*readonly/);
    expect(await param('set', 'use_sim_time', 'true')).toMatch(/failed.*reads its parameters once/);

    const file = join(scratch(), 'dump.yaml');
    const dump = (await param('dump')).replace(/^\d+\.\d+ .*\n/gm, '');
    writeFileSync(file, dump);
    first.child.kill();
    await first.done;
    node(path, 'f', ['--ros-args', '--params-file', file]);
    await until(async () => expect(await param('get', 'camera.depth')).toContain('0.25'));
  });

  it('starts a node that has nowhere to write a ROS log', async () => {
    const name = unique();
    const robot = await slowRobot(`/${name}/f`);
    onTestFinished(robot.close);
    node(save(slowFleet(name)), 'a,b,f', [], { ROS_LOG_DIR: join(root, 'package.json/log') });
    await until(() => expect(robot.commands.at(-1)?.moving).toBe(true));
  });

  it.runIf(has('colcon'))(
    'launches the package that colcon has built, with logs to read',
    async () => {
      const [name, space] = [unique(), scratch()];
      // The suite has built the sources already, and other tests are running them.
      const packed = (
        await run('npm', ['pack', '--silent', '--ignore-scripts', root], { cwd: space })
      ).trim();
      await run('tar', ['xf', packed], { cwd: space });
      await run('cp', ['-rl', join(root, 'node_modules'), 'package'], { cwd: space }).catch(() =>
        run('cp', ['-r', join(root, 'node_modules'), 'package'], { cwd: space }),
      );
      await run('colcon', ['build'], { cwd: space });
      await run('rm', ['-r', 'package', 'build'], { cwd: space });

      const robot = await slowRobot(`/${name}/f`);
      onTestFinished(robot.close);
      const line = `. install/setup.sh && exec ros2 launch -n corral corral.launch.py fleet:=${save(slowFleet(name))} id:=a,b,f`;
      const env = {
        ...process.env,
        XDG_STATE_HOME: space,
        ROS_LOG_DIR: space,
        PYTHONUNBUFFERED: '1',
      };
      const launch = spawn('sh', ['-c', line], { cwd: space, env });
      onTestFinished(() => void launch.kill('SIGINT'));
      let screen = '';
      launch.stdout.on('data', (data) => (screen += data));
      await until(() => expect(robot.commands.at(-1)?.moving, screen).toBe(true));
      launch.kill('SIGINT');
      expect(await once(launch, 'close')).toEqual([0, null]);
      expect(screen).toMatch(/\[corral_f-\d\] \[[\d:.]+\] INFO: .*running/);
      await until(() => expect(robot.commands.at(-1)?.moving).toBe(false));
    },
  );
});

const fast = process.env.RMW_IMPLEMENTATION === 'rmw_fastrtps_cpp';

describe.runIf(fast && has('fast-discovery-server'))(`a Discovery Server, on ${backend}`, () => {
  it('lets plain clients find drivers of either type, and the fleet is contained', async () => {
    const server = spawn('fast-discovery-server', ['-i', '0', '-l', '127.0.0.1', '-p', '11888']);
    onTestFinished(() => void server.kill());
    const env = { ...process.env, ROS_DISCOVERY_SERVER: '127.0.0.1:11888' };
    const file = { ...variant('turtlebot3'), name: unique(), ros2: { namespace: '/{fleet}/{id}' } };
    file.followers.f2.devices = { base: { stamped: true } };
    const hil = start(['hil', save(file), '--via=ros2', '--external=a,f2', '--json'], { env });
    onTestFinished(() => void hil.child.kill());
    // These two are not told their drivers' types, and their first guesses are wrong.
    const unsure = ['-p', 'pose.message:=auto', '-p', 'base.stamped:=auto'];
    for (const id of ['a', 'f2']) {
      const invitation = await until(() => {
        const line = hil.out.stderr.split('\n').find((one) => one.includes(`start ${id} with`));
        return JSON.parse(line!);
      });
      const { child } = start([...invitation.args, '--ros-args', ...unsure], { env });
      onTestFinished(() => void child.kill());
    }
    const { status, stdout, stderr } = await hil.done;
    expect(status, stderr + stdout).toBe(0);
    // The two that were started here still run, and the stop finds them through the server.
    const stop = await corral(['stop', save(file), '--timeout=8'], { env });
    expect(stop.stdout + stop.stderr).toMatch(/acknowledged: a, f2/);
  }, 200_000);
});
