import { describe, expect, it, onTestFinished } from 'vitest';
import { deploy, procession } from '../support/hil.js';
import { freePort } from '../support/mosquitto.js';

const nowhere = ['--broker', `mqtt://127.0.0.1:${await freePort()}`];

function run(command: string, args: string[], devices?: object) {
  const fleet = procession();
  const site = deploy({ ...fleet, defaults: { ...fleet.defaults, devices } });
  onTestFinished(site.close);
  return site.run(command, args);
}

describe('the commands that run in real time', () => {
  const sensorOnly = { eyes: { via: 'mqtt', type: 'sensor' } };
  const twoWheels = {
    base: { via: 'serial', protocol: 'create2', path: '/dev/serial/by-id/none' },
  };
  it.each([
    ['node', ['--id', 'f11'], /no agent "f11". Did you mean "f1"/, undefined],
    ['node', ['--id', 'f1', '--broker', '127.0.0.1:1'], /written mqtt:\/\/HOST/, undefined],
    ['node', ['--id', 'f1', '--state-dir', '/dev/null'], /Cannot keep state/, undefined],
    ['node', ['--id', 'f1'], /None of the devices of f1 \(eyes\) is a base/, sensorOnly],
    ['node', ['--id', 'f1'], /create2 drives two wheels, but f1 is omni/, twoWheels],
    ['hil', ['--external', 'zebra'], /no agent "zebra"/, undefined],
    ['hil', ['--via', 'pigeon'], /mqtt, serial, ros2/, undefined],
  ])('%s %j is refused with its cause', async (command, args, cause, devices) => {
    const { status, stderr } = await run(command, [...nowhere, ...args], devices);
    expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
    expect(stderr).not.toMatch(/^ +at /m);
  });

  it('say loudly that a stop was not sent', async () => {
    const { status, stderr } = await run('stop', [...nowhere, '--timeout', '2']);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/NOT sent.*nothing listens/)]);
  });

  it('name a missing port and a missing broker together', async () => {
    const base = { via: 'serial', protocol: 'corral-line', path: '/dev/serial/by-id/none' };
    const { status, stdout } = await run('doctor', [...nowhere, '--id', 'f1', '--json'], { base });
    expect(status).toBe(1);
    expect(JSON.parse(stdout).problems.slice(0, 2)).toEqual([
      expect.stringMatching(/^link: .*nothing listens/),
      expect.stringMatching(/^base: \/dev\/serial\/by-id\/none: missing/),
    ]);
  });
});
