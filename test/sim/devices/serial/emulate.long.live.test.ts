import { spawn } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { describe, expect, it, vi, type TestContext } from 'vitest';
import { driverOf } from '../../../../config/devices/registry.js';
import { loadFleet } from '../../../../config/load.js';
import type { AgentShape } from '../../../../hal/device.js';
import type { Reading } from '../../../../hal/ports.js';
import { serialDeviceSchema } from '../../../../hal/serial/settings.js';
import { Tty } from '../../../../hal/serial/tty.js';
import { via } from '../../../../runtime/via/drivers.js';
import type { Stage } from '../../../../runtime/via/via.js';
import type { EmulatedDevice } from '../../../../sim/devices/serial/device.js';
import { Pty } from '../../../../sim/devices/serial/pty.js';
import {
  command,
  folderFor,
  hasSocat,
  node,
  openDevice,
  plant,
  robot,
  seconds,
  settingsOf,
  until,
  wheels,
} from '../../../hal/serial/harness.js';
import { example } from '../../../support/cli.js';

const log = pino({ enabled: false });
/** The world's clock is far from the node's. */
const AHEAD = 5000;
const worldTime = () => seconds() + AHEAD;

/** One device, played by its emulator, which is fed `sense` fifty times a second. */
async function rig(test: TestContext, keys: object, agent: AgentShape = robot) {
  const world = {
    frozenAt: Infinity,
    driven: [] as { time: number; at: number; values: number[] }[],
    sense: (time: number): Reading[] => [{ kind: 'sweep', time }],
  };
  const drive = ({ time, values }: { time: number; values: Float64Array }) =>
    void world.driven.push({ time, at: seconds(), values: [...values] });
  const device = settingsOf(keys);
  const emulator = (await driverOf(device)!.emulate!(device, {
    ...{ agent, log, now: () => Math.min(worldTime(), world.frozenAt), drive },
    ...{ name: 'device', folder: folderFor(test) },
    site: { devices: new Map([[agent.id, { device }]]), positions: new Map() },
  })) as EmulatedDevice<typeof device>;
  const timer = setInterval(() => emulator.feed(world.sense(worldTime())), 20);
  test.onTestFinished(() => (clearInterval(timer), emulator.close()));
  function connect(passive = false) {
    const side = node({ agent, passive });
    const device = openDevice(emulator.settings, side.context);
    test.onTestFinished(() => device.close());
    return { ...side, device };
  }
  const moving = () => world.driven.at(-1)!.values.some((value) => value !== 0);
  return { world, emulator, connect, moving };
}

const turned = { angleSign: -1, angleOffset: 0.4 };
const SENSORS: [string, object, number, number][] = [
  [
    'LinkTrack AOA',
    { protocol: 'linktrack-aoa', peers: { a: 'tag:85', b: 86 }, ...turned },
    1.235,
    -3,
  ],
  ['LinkTrack frame 2', { protocol: 'linktrack-frame2', peers: { a: 1, b: 2 } }, 1.235, NaN],
  ['LinkTrack frame 3', { protocol: 'linktrack-frame3', peers: { a: 1, b: 2 } }, 1.235, NaN],
  ['DWM1001', { protocol: 'dwm1001', peers: { a: '0e15', b: '0090' } }, 1.23, NaN],
  ['DWM3001CDK', { protocol: 'dwm3001', peers: { a: '0x00a1', b: 2, me: 3 } }, 1.23, NaN],
  [
    'DWM3001CDK in JSON',
    { protocol: 'dwm3001', peers: { a: 1, b: 2 }, bearings: true, ...turned },
    1.23,
    -3,
  ],
  ['line sensor', { protocol: 'corral-line', role: 'sensor', peers: { a: 17 } }, 1.2346, -3],
];

const BASES: [string, object][] = [
  [
    'ros_arduino_bridge',
    { protocol: 'ros-arduino-bridge', ...wheels, countsPerTurn: 6000, bootDelay: 0 },
  ],
  ['Create 2', { protocol: 'create2' }],
  ['line base', { protocol: 'corral-line', role: 'base' }],
];

describe.skipIf(!hasSocat).concurrent('drivers against their emulators', () => {
  it.for(SENSORS)(
    'a %s sweeps, sights, and returns after an unplug',
    async ([, keys, range, bearing], test) => {
      const { world, emulator, connect } = await rig(test, keys);
      const { device, of, readings } = connect();
      expect(device.send).toBeUndefined();
      await until(() => expect(of('sweep').length).toBeGreaterThan(1));
      expect(of('sighting')).toEqual([]);

      await emulator.unplug();
      await until(() => expect(device.fault).toMatch(/unplugged|missing/));
      readings.length = 0;
      world.sense = (time) => [{ kind: 'sighting', time, peer: 'a', range: 1.2346, bearing: -3 }];
      await emulator.plug();
      await until(() => expect([device.fault, of('sighting').length > 0]).toEqual(['', true]));
      expect(of('sighting')[0]).toMatchObject({
        peer: 'a',
        range,
        bearing: bearing && expect.closeTo(bearing, 3),
      });
    },
  );

  it.for(BASES)('a %s drives, reports, and returns after an unplug', async ([, keys], test) => {
    const { world, emulator, connect, moving } = await rig(test, keys);
    world.sense = (time) => [{ kind: 'odometry', time, speed: -0.2, lateral: 0, turnRate: 0.8 }];
    const { device, of } = connect();
    const drives = (speed: number) =>
      until(() => {
        device.send!(command(speed, 0, -1));
        const { values } = world.driven.at(-1)!;
        expect(values).toEqual([expect.closeTo(speed, 2), 0, expect.closeTo(-1, 1)]);
      });
    await drives(0.15);
    await until(() => {
      const recent = of('odometry').slice(-11);
      expect(recent).toHaveLength(11);
      const mean = (key: 'speed' | 'turnRate') =>
        recent
          .slice(1)
          .reduce((sum, { time }, i) => sum + recent[i][key] * (time - recent[i].time), 0) /
        (recent[10].time - recent[0].time);
      expect([mean('speed'), mean('turnRate')]).toEqual([
        expect.closeTo(-0.2, 2),
        expect.closeTo(0.8, 1),
      ]);
    });

    await emulator.unplug();
    await until(() => expect(device.fault).not.toBe(''));
    await emulator.plug();
    await until(() => expect([device.fault, moving()]).toEqual(['', false]));
    await drives(-0.1);
    await device.close();
    await until(() => expect(moving()).toBe(false));
  });

  it.for(BASES)('a %s reports but does not move for a passive node', async ([, keys], test) => {
    const { world, connect } = await rig(test, keys);
    world.sense = (time) => [{ kind: 'odometry', time, speed: 0, lateral: 0, turnRate: 0 }];
    const { device, of } = connect(true);
    await until(() => {
      device.send!(command(0.2, 0, 1));
      expect(of('odometry').length).toBeGreaterThan(5);
    });
    expect(world.driven.flatMap(({ values }) => values).filter(Boolean)).toEqual([]);
  });

  it('with their cables pulled, bases run on for as long as the manual says', async (test) => {
    const [bridge, create, line] = await Promise.all(
      BASES.map(async ([, keys]) => {
        const base = await rig(test, keys);
        const { device } = base.connect();
        await until(() => (device.send!(command(0.2, 0, 0)), expect(base.moving()).toBe(true)));
        await base.emulator.unplug();
        return base;
      }),
    );
    await until(() => expect([bridge.moving(), line.moving()]).toEqual([false, false]));
    const ranOn = ({ world: { driven } }: typeof line) => driven.at(-1)!.at - driven.at(-2)!.at;
    expect(ranOn(bridge)).toBeGreaterThan(1.99);
    expect(ranOn(line)).toBeGreaterThan(0.45);
    expect(create.moving()).toBe(true);
  });

  it.for(BASES.slice(0, 2))('a %s is stopped when its node is killed', async ([, keys], test) => {
    const { world, emulator, moving, connect } = await rig(test, keys);
    const module = new URL('../../../../dist/config/devices/registry.js', import.meta.url);
    const script = `const { driverOf } = await import(${JSON.stringify(module)});
      const agent = { kind: 'robot', inputs: 3 };
      const context = { agent, log: console, now: () => performance.now() / 1000, emit() {} };
      const settings = JSON.parse(process.argv[1]);
      const device = driverOf(settings).open(settings, context);
      setInterval(() => device.send({ time: 0, values: Float64Array.of(0.2, 0, 0) }), 50);`;
    const settings = JSON.stringify(emulator.settings);
    const child = spawn(process.execPath, ['--input-type=module', '-e', script, settings]);
    test.onTestFinished(() => void child.kill('SIGKILL'));
    await until(() => expect(moving()).toBe(true));
    // With the world's clock stopped, the firmware's own timeout cannot be what stops it.
    world.frozenAt = worldTime();
    child.kill('SIGKILL');
    await until(() => expect(moving()).toBe(false));
    const { device } = connect();
    await until(() => expect(device.fault).toBe(''));
  });

  it("a linear plant's readings and commands keep their times, across clocks", async (test) => {
    const { world, connect } = await rig(test, { protocol: 'corral-line' }, plant);
    // Each reading is 30 ms late, and carries the node's time of it as its value.
    world.sense = (now) =>
      ['a', 'b'].map((peer) => {
        const time = now - 0.03;
        return { kind: 'relative', time, peer, values: Float64Array.of(time - AHEAD, -1e-9) };
      });
    const { device, of } = connect();
    expect(device.schedules).toBe(true);
    await until(() => {
      const due = seconds() + 0.2;
      device.send!({ time: due, values: Float64Array.of(due) });
      const [a, b] = of('relative').slice(-2);
      expect([a.peer, b.peer, b.time, b.values[1]]).toEqual(['a', 'b', a.time, -1e-9]);
      expect(a.time).toBeCloseTo(a.values[0], 2);
      const { time, at, values } = world.driven.at(-1)!;
      expect(time - AHEAD).toBeCloseTo(values[0], 2);
      expect(at).toBeLessThan(values[0] - 0.1);
    });
  });

  it("a leader's position and state come through", async (test) => {
    const leader: AgentShape = { ...robot, kind: 'driven-leader', inputs: 0 };
    const { world, connect } = await rig(test, { protocol: 'corral-line' }, leader);
    world.sense = (time) => [
      { kind: 'position', time, x: 1.5, y: -2 },
      { kind: 'state', time, values: Float64Array.of(3, 4) },
    ];
    const { of } = connect();
    await until(() => expect(of('state')[0]?.values).toEqual(Float64Array.of(3, 4)));
    expect(of('position')[0]).toMatchObject({ x: 1.5, y: -2 });
  });
});

describe.skipIf(!hasSocat)('the emulator', () => {
  const fleet = loadFleet(example('ground'));
  const stage = (agent: AgentShape, folder: string) =>
    ({ fleet, folder, context: { agent, log, now: worldTime, drive() {} } }) as unknown as Stage;
  const both = { sensor: true, base: true };

  it.for<[Partial<AgentShape>, object[], typeof both, string[]]>([
    [{}, [], both, ['linktrack-aoa', 'ros-arduino-bridge']],
    [{ sensor: 'range', drive: 'omni' }, [], both, ['linktrack-frame3', 'corral-line']],
    [{}, [{ protocol: 'create2' }], { sensor: true, base: false }, ['linktrack-aoa', 'create2']],
    [{}, [], { sensor: false, base: true }, ['ros-arduino-bridge']],
    [{ ...plant, id: 'é, 1', radii: new Map([['é, 1', 0]]) }, [], both, ['corral-line']],
    [{ kind: 'model-leader', inputs: 0 }, [], both, ['corral-line']],
    [{ kind: 'anchor', inputs: 0 }, [], both, []],
  ])('fills the open roles, and cleans up (%#)', async ([shape, named, needs, protocols], test) => {
    const folder = folderFor(test);
    const devices = Object.fromEntries(named.map((keys) => ['own', settingsOf(keys)]));
    const emulator = await via.emulate(stage({ ...robot, ...shape }, folder), devices, needs);
    const played = Object.values(emulator.devices).map((device) =>
      serialDeviceSchema.parse(device),
    );
    expect(played.filter(({ path }) => existsSync(path)).map(({ protocol }) => protocol)).toEqual(
      protocols,
    );
    await emulator.close();
    expect(readdirSync(folder)).toEqual([]);
  });

  it('says so if socat is missing', async (test) => {
    vi.stubEnv('PATH', folderFor(test));
    test.onTestFinished(() => void vi.unstubAllEnvs());
    await expect(via.emulate(stage(robot, folderFor(test)), {}, both)).rejects.toThrow(
      'socat is not installed',
    );
  });

  it('keeps no old bytes for a reader that comes late', async (test) => {
    const path = join(folderFor(test), 'tty');
    const pty = await Pty.create(path, () => {});
    const reader = await Tty.open(path, 115200, true);
    test.onTestFinished(() => reader.close().then(() => pty.close()));
    pty.write(Buffer.alloc(100_000, 'old'));
    await until(async () => expect(await reader.hasUnread()).toBe(true));
    let emptyFor = 0;
    await until(async () =>
      expect((emptyFor = (await reader.hasUnread()) ? 0 : emptyFor + 1)).toBe(10),
    );
    pty.write('new');
    await until(() => expect(reader.read()?.toString()).toBe('new'));
  });

  it('leaves no socat behind when its process is killed', async (test) => {
    const path = join(folderFor(test), 'tty');
    const module = new URL('../../../../dist/sim/devices/serial/pty.js', import.meta.url);
    const script = `const { Pty } = await import(${JSON.stringify(module)});
      const pty = await Pty.create(process.argv[1], () => {});
      pty.write('unread');
      console.log('ready');`;
    const parent = spawn(process.execPath, ['--input-type=module', '-e', script, path]);
    await until(() => expect(String(parent.stdout.read())).toContain('ready'));
    expect(existsSync(path)).toBe(true);
    parent.kill('SIGKILL');
    // socat removes its link as it exits.
    await until(() => expect(readdirSync(join(path, '..'))).toEqual([]));
  });
});
