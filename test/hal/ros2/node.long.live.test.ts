import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { corral, root, scratch, start } from '../../support/cli.js';
import { save } from '../../support/fleets.js';
import { backend, farEnd, real, unique, until } from './ros.js';
import { slowFleet, slowRobot } from './slow-robot.mjs';

const family = (option: string, pid?: number) =>
  spawnSync('ps', ['-o', 'pid=,stat=', option, String(pid)], { encoding: 'utf8' })
    .stdout.split('\n')
    .filter((line) => line.trim() && !line.includes('Z'))
    .map((line) => parseInt(line));
const guardOf = (pid?: number) => family('--ppid', pid)[0];
const alive = (pid: number) => family('-p', pid).length > 0;

async function hardware(base = {}, wiring = {}, namespace?: string) {
  const name = unique();
  const robot = await slowRobot(namespace ?? `/${name}/f`, wiring);
  onTestFinished(robot.close);
  const last = () => robot.commands.at(-1)?.moving;
  return {
    name,
    path: save(slowFleet(name, base)),
    commands: robot.commands,
    last,
    moves: () => until(() => expect(last()).toBe(true)),
    stops: () => until(() => expect(last()).toBe(false)),
  };
}

function node(path: string, ids = 'a,b,f', rest: string[] = []) {
  const run = start(['node', path, '--id', ids, '--state-dir', scratch(), ...rest]);
  onTestFinished(async () => {
    run.child.kill('SIGKILL');
    await run.done;
  });
  return run;
}

describe(`a node that is ended, on ${backend}`, () => {
  it.each([
    ['SIGINT', 'Twist'],
    ['SIGTERM', 'TwistStamped'],
  ] as const)(
    'sends zero last after %s, as %s, with no help from a guard',
    async (signal, type) => {
      const { path, moves, stops } = await hardware({ guard: false }, { type });
      const { child, done } = node(path);
      await moves();
      child.kill(signal);
      expect((await done).status).toBe(0);
      await stops();
    },
  );

  it('has its base stopped after SIGKILL, by a guard that then leaves', async () => {
    const { path, moves, stops } = await hardware({}, { type: 'TwistStamped' });
    const { child } = node(path);
    await moves();
    const guard = guardOf(child.pid);
    expect(alive(guard)).toBe(true);
    child.kill('SIGKILL');
    await until(() => expect(alive(guard)).toBe(false));
    await stops();
  });

  it('leaves its base moving after SIGKILL when the guard is off', async () => {
    const { path, moves, last } = await hardware({ guard: false });
    const { child, done } = node(path);
    await moves();
    child.kill('SIGKILL');
    await done;
    expect(last()).toBe(true);
  });

  it('is guarded through SIGSTOP, stands still without its guard, and recovers from both', async () => {
    const { path, moves, stops } = await hardware();
    const { child } = node(path);
    await moves();
    process.kill(guardOf(child.pid), 'SIGKILL');
    await stops();
    await moves();
    child.kill('SIGSTOP');
    await stops();
    child.kill('SIGCONT');
    await moves();
  });
});

describe(`a running node, on ${backend}`, () => {
  it('obeys `corral stop` and `resume` with no broker, and says why on /diagnostics', async () => {
    const { path, moves, stops } = await hardware({ guard: false });
    const told = (await farEnd('/')).record('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics');
    const reason = unique();
    node(path);
    await moves();
    const stop = await corral(['stop', path, '--timeout', '30', '--reason', reason]);
    expect(stop).toMatchObject({ status: 0, stdout: 'Stopped and acknowledged: a, b, f\n' });
    await stops();
    await until(() =>
      expect(told.map(({ status }) => status[0].message).join()).toMatch(`: ${reason}`),
    );
    expect((await corral(['resume', path, '--timeout', '30'])).status).toBe(0);
    await moves();
  });

  it('takes its namespace, a remapping and a parameter from --ros-args, and so does its guard', async () => {
    const namespace = `/${unique()}`;
    const wiring = { type: 'TwistStamped', topic: 'mux/input' };
    const { path, moves, stops } = await hardware({ stamped: false }, wiring, namespace);
    const rules = [`__ns:=${namespace}`, 'cmd_vel:=mux/input'].flatMap((rule) => ['-r', rule]);
    const parameters = ['-p', 'base.stamped:=true', '-p', 'bass.guard:=false'];
    node(path, 'a,b');
    const { child, out } = node(path, 'f', ['--ros-args', ...rules, ...parameters]);
    await moves();
    expect(out.stderr).toMatch(/parameter bass.guard is ignored.*camera, odometry, base/);
    child.kill('SIGKILL');
    await stops();
  });

  it('refuses a parameter that its device does not have', async () => {
    const path = save(slowFleet(unique()));
    const { status, stderr } = await node(path, 'f', ['--ros-args', '-p', 'base.stampd:=true'])
      .done;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/device base of f.*stampd/s)]);
  });

  it('refuses a link between agents in different domains', async () => {
    const path = save({ ...slowFleet(unique()), ros2: { domain: { a: 41, b: 41, f: 42 } } });
    const { status, stderr } = await node(path, 'f').done;
    expect([status, stderr]).toEqual([2, expect.stringContaining('Give ros2.linkDomain')]);
  });

  it('finds room beside ten other processes on loopback', async () => {
    const client = pathToFileURL(join(root, 'dist/hal/ros2/client/node.js'));
    const program = `const { RosNode } = await import('${client}');
      await RosNode.open({ name: 'one', namespace: '/', helper: true });
      console.log('in');`;
    for (let count = 0; count < 11; count++) {
      const child = spawn(process.execPath, ['--input-type=module', '--eval', program]);
      onTestFinished(() => void child.kill());
      const [said] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
      expect(String(said)).toBe('in\n');
    }
  });

  it.runIf(real)('is started by the launch file, and stops its base when that ends', async () => {
    const namespace = `/${unique()}`;
    const { path, moves, stops } = await hardware({}, { topic: 'mux' }, namespace);
    node(path, 'a,b');
    // What `ros2 launch` does, which needs more of ROS 2 to be installed.
    const program = `
import sys, launch
from launch.launch_description_sources import AnyLaunchDescriptionSource as Source
given = [argument.split(':=', 1) for argument in sys.argv[2:]]
service = launch.LaunchService(noninteractive=True)
service.include_launch_description(launch.LaunchDescription(
    [launch.actions.IncludeLaunchDescription(Source(sys.argv[1]), launch_arguments=given)]))
sys.exit(service.run())`;
    const given = [
      `fleet:=${path}`,
      'id:=f',
      `namespace:=${namespace}`,
      'ros_args:=-r cmd_vel:=mux',
      `corral:='${process.execPath}' '${join(root, 'dist/cli/main.js')}'`,
    ];
    const folder = scratch();
    const launch = spawn(
      'python3',
      ['-B', '-c', program, join(root, 'config/launch/corral.launch.py'), ...given],
      { env: { ...process.env, XDG_STATE_HOME: folder, ROS_LOG_DIR: folder }, stdio: 'ignore' },
    );
    onTestFinished(() => void launch.kill('SIGINT'));
    await moves();
    launch.kill('SIGINT');
    expect(await once(launch, 'exit')).toEqual([0, null]);
    await stops();
  });
});

describe(`corral doctor, on ${backend}`, () => {
  const doctor = (path: string) =>
    corral(['doctor', path, '--id', 'f', '--duration', '2', '--state-dir', scratch()]);

  it('finds a healthy robot well, and sends it nothing', async () => {
    const { path, commands } = await hardware();
    node(path, 'a,b');
    const { stdout } = await until(async () => {
      const run = await doctor(path);
      expect(run, run.stdout).toMatchObject({ status: 0 });
      return run;
    });
    expect(stdout).toMatch(/sighting b +[\d.]+ Hz.*range 2.236, bearing 0.464/);
    expect(commands).toEqual([]);
  });

  it('names a type mismatch, a QoS mismatch, a silent topic and a missing one', async () => {
    const name = unique();
    const path = save(slowFleet(name));
    const far = await farEnd(`/${name}/f`);
    far.publisher('nav_msgs/msg/Odometry', 'odom');
    far.publisher('geometry_msgs/msg/PoseStamped', 'sightings/a');
    far.record('geometry_msgs/msg/Twist', 'cmd_vel', 'latched');
    await until(async () => {
      const { status, stdout } = await doctor(path);
      expect(status).toBe(1);
      expect(stdout).toMatch(/type mismatch on \S+\/a: \S+driver publishes \S+PoseStamped/);
      expect(stdout).toMatch(/nothing publishes \S+\/sightings\/b in ROS domain/);
      expect(stdout).toMatch(/odom is silent/);
      expect(stdout).toMatch(/QoS mismatch on \S+cmd_vel: \S+driver asks for transient-local/);
    });
  });
});
