import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { corral, example, root, scratch } from '../support/cli.js';

const hasSystemd = spawnSync('systemd-analyze', ['--version']).status === 0;
if (!hasSystemd) console.warn('systemd-analyze is not installed: units are not verified.');

/** A distribution and an overlay, each of which says when it is sourced, under an awkward name. */
function installation() {
  const folder = join(scratch(), "50% of the lab's $HOME");
  for (const name of ['humble', 'overlay']) {
    mkdirSync(join(folder, name, 'package'), { recursive: true });
    writeFileSync(join(folder, name, 'setup.bash'), `echo ${name}`);
  }
  const fleet = join(folder, 'lab.yaml');
  copyFileSync(example('turtlebot3'), fleet);
  const AMENT_PREFIX_PATH = `${folder}/overlay/package:${folder}/humble`;
  return { fleet, env: { AMENT_PREFIX_PATH, ROS_DOMAIN_ID: '30', CORRAL_MQTT_PASSWORD: 'hidden' } };
}

/** The words of ExecStart, by the rules of systemd.syntax(7) and systemd.service(5). */
function commandOf(unit: string): string[] {
  const words = /^ExecStart=(.*)/m.exec(unit)![1].match(/"(\\.|[^"\\])*"|\S+/g)!;
  return words
    .map((word) => (word.startsWith('"') ? JSON.parse(word) : word))
    .map((word) => word.replace(/([%$])(.?)/g, (_, sign, next) => (next === sign ? sign : '')));
}

describe('corral service', () => {
  it('sources ROS as this shell did, and then runs the node of this installation', async () => {
    const { fleet, env } = installation();
    const args = ['service', fleet, '--id', 'f1', '--ros-args', '-r', 'cmd_vel:=mux'];
    const { status, stdout: unit } = await corral(args, { env });
    expect(status).toBe(0);
    expect(unit).toContain('\nEnvironment=ROS_DOMAIN_ID=30\n');
    expect(unit).toMatch(/^LogsDirectory=corral\nEnvironment=ROS_LOG_DIR=%L\/corral /m);
    expect(unit).toContain('\nAfter=network-online.target\n');
    expect(unit).not.toContain('hidden');

    const [shell, ...words] = commandOf(unit);
    const shown = words.toSpliced(words.indexOf(process.execPath), 1, 'printf', '%s\n');
    expect(execFileSync(shell, shown, { encoding: 'utf8' }).trim().split('\n')).toEqual([
      ...['humble', 'overlay', join(root, 'dist/cli/main.js'), 'node', fleet, '--id=f1'],
      ...['--ros-args', '-r', 'cmd_vel:=mux'],
    ]);
    if (!hasSystemd) return;
    const path = join(scratch(), 'corral.service');
    writeFileSync(path, unit);
    const verdict = spawnSync('systemd-analyze', ['verify', path], { encoding: 'utf8' });
    expect([verdict.status, verdict.stderr.includes('corral.service')]).toEqual([0, false]);
  });

  it('leaves ROS out for an agent that does not use it', async () => {
    const { env } = installation();
    const { stdout } = await corral(['service', example('ground'), '--id', 'f1'], { env });
    expect(commandOf(stdout)[0]).toBe(process.execPath);
    expect(stdout).not.toContain('ROS_');
  });

  it.each([
    [[], /not sourced here/],
    [['--broker', 'mqtt://f1:secret@127.0.0.1'], /Anyone can read a unit/],
  ])('refuses %j without ROS', async (flags, cause) => {
    const run = await corral(['service', example('turtlebot3'), '--id=f1', ...flags], { env: {} });
    expect(run).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
  });
});

it('too old a Node is told where to get another', async () => {
  const pretend = "Object.defineProperty(process.versions,'node',{value:'18.19.0'})";
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${pretend}` };
  const { status, stderr } = await corral(['check', example('ground')], { env });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^Corral needs Node 20.* 18.19.0/)]);
});
