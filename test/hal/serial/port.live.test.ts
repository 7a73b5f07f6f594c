import { spawn, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, type TestContext } from 'vitest';
import type { DeviceContext } from '../../../hal/device.js';
import { explainOpenFailure } from '../../../hal/serial/diagnose.js';
import { encodeLine, lineParser } from '../../../hal/serial/wire/line.js';
import { Pty } from '../../../sim/devices/serial/pty.js';
import {
  command,
  folderFor,
  FRAME3,
  hasSocat,
  manual,
  node,
  openDevice,
  plant,
  seconds,
  settingsOf,
  until,
  wheels,
} from './harness.js';

function open(test: TestContext, keys: object, overrides?: Partial<DeviceContext>) {
  const side = node(overrides);
  const device = openDevice(settingsOf({ timeout: 0.3, ...keys }), side.context);
  test.onTestFinished(() => device.close());
  return { ...side, device };
}

/** A port whose far end repeats `says` and keeps what it hears. */
async function farEnd(
  test: TestContext,
  says?: Uint8Array | string,
  path = join(folderFor(test), 'tty'),
) {
  const parser = lineParser();
  const far = { path, says, heard: '', commands: [] as string[] };
  const pty = await Pty.create(path, (bytes) => {
    far.heard += bytes.toString('latin1');
    for (const { type, fields } of parser.push(bytes)) {
      if (type === 'CMD') far.commands.push(fields.slice(2).join());
    }
  });
  const timer = setInterval(() => far.says && pty.write(far.says), 20);
  const close = () => (clearInterval(timer), pty.close());
  test.onTestFinished(close);
  return Object.assign(far, { close });
}

const HEALTHY = encodeLine('STATUS', ['']);
const line = { protocol: 'corral-line' };
const aoa = { protocol: 'linktrack-aoa', peers: {} };

describe.skipIf(!hasSocat).concurrent('a fault names the port and the cause', () => {
  it.for<[string, Uint8Array | string | undefined, RegExp]>([
    ['nothing', undefined, /silent: check its power/],
    [
      'another baud rate',
      Uint8Array.of(0, 0xf8, 0x80, 0xfe, 0x78),
      /baud rate is probably not 921600/,
    ],
    ['another frame', FRAME3, /wrong protocol: it speaks linktrack-frame3/],
    ['other text', '$GPGGA,1200,,\r\n', /\$GPGGA.*wrong protocol/],
  ])('hearing %s', async ([, says, cause], test) => {
    const { path } = await farEnd(test, says);
    const { device } = open(test, { ...aoa, path });
    await until(() => expect(device.fault).toMatch(cause));
    expect(device.fault).toContain(path);
  });

  it('missing, until it is plugged in', async (test) => {
    const path = join(folderFor(test), 'tty');
    const { device } = open(test, { ...line, path });
    await until(() => expect(device.fault).toContain(`${path}: missing`));
    await farEnd(test, HEALTHY, path);
    await until(() => expect(device.fault).toBe(''));
  });

  it('busy, until the other lets go', async (test) => {
    const { path } = await farEnd(test, HEALTHY);
    const first = open(test, { ...line, path }).device;
    await until(() => expect(first.fault).toBe(''));
    const second = open(test, { ...line, path }).device;
    await until(() => expect(second.fault).toContain('busy'));
    await first.close();
    await until(() => expect(second.fault).toBe(''));
  });

  it('a file that is no port', async (test) => {
    const path = join(folderFor(test), 'file');
    writeFileSync(path, '');
    const { device } = open(test, { ...line, path });
    await until(() => expect(device.fault).toContain('not a serial port'));
  });

  it('permissions', () => {
    // Tests may run as root, which is refused nothing; these are serialport's words.
    expect(explainOpenFailure('Error: Permission denied, cannot open /dev/ttyUSB0')).toContain(
      'dialout',
    );
  });

  it('settings that do not fit the agent', (test) => {
    const path = join(folderFor(test), 'tty');
    expect(() => open(test, { ...aoa, path, peers: { zz: 1 } })).toThrow('zz');
    const { device } = open(test, { protocol: 'create2', path }, { agent: plant, passive: true });
    expect(device.fault).toContain('needs corral-line');
  });
});

describe.skipIf(!hasSocat).concurrent('a base', () => {
  async function driven(test: TestContext, keys = {}, overrides?: Partial<DeviceContext>) {
    const far = await farEnd(test, HEALTHY);
    const side = open(test, { ...line, path: far.path, ...keys }, overrides);
    const reach = (end: typeof far, ...values: number[]) =>
      until(() => {
        side.device.send!(command(...values));
        expect(end.commands).toContain(values.join());
      });
    await reach(far, 1, 0, 0);
    return { ...side, far, reach };
  }

  it('gets zero first, and zero last', async (test) => {
    const { far, device } = await driven(test);
    await device.close();
    expect(far.commands[0]).toBe('0,0,0');
    await until(() => expect(far.commands.at(-1)).toBe('0,0,0'));
  });

  it('gets zero in place of a number that is not finite', async (test) => {
    const { far, device } = await driven(test, { timeout: 60 });
    device.send!(command(2, NaN, 0));
    await until(() => expect(far.commands.at(-1)).toBe('0,0,0'));
    expect(far.commands.filter((values) => values.startsWith('2'))).toEqual([]);
  });

  it('gets only zero once it has fallen silent', async (test) => {
    const { far, device, reach } = await driven(test);
    far.says = undefined;
    await until(() => expect(device.fault).toContain('silent'));
    await until(() => expect(far.commands.at(-1)).toBe('0,0,0'));
    device.send!(command(2, 0, 0));
    far.says = HEALTHY;
    await reach(far, 3, 0, 0);
    expect(far.commands).not.toContain('2,0,0');
  });

  it('gets none of the commands that were given while it was unplugged', async (test) => {
    const { far, device, reach } = await driven(test);
    await far.close();
    await until(() => expect(device.fault).toMatch(/unplugged|missing/));
    for (let i = 0; i < 100; i++) device.send!(command(2, 0, 0));
    const back = await farEnd(test, HEALTHY, far.path);
    await reach(back, 3, 0, 0);
    expect([...new Set(back.commands)]).toEqual(['0,0,0', '3,0,0']);
  });

  it('on a slow wire misses commands instead of getting them late, but not a stop', async (test) => {
    const { far, device, logged } = await driven(test, { baudRate: 9600, timeout: 60 });
    for (let i = 0; i < 100; i++) device.send!(command(2, 0, 0));
    device.send!(command(0, 0, 0));
    await until(() => expect(far.commands.at(-1)).toBe('0,0,0'));
    expect(far.commands.filter((values) => values === '2,0,0').length).toBeLessThan(20);
    expect(logged).toEqual([expect.stringContaining('9600 baud is too slow')]);
  });

  it('is left to boot, and then greeted until it answers, whatever its boot noise', async (test) => {
    const far = await farEnd(test, '\xf0boot\r\n12 34\r\n');
    const start = seconds();
    const keys = { protocol: 'ros-arduino-bridge', ...wheels, bootDelay: 0.5, path: far.path };
    const { device, readings } = open(test, keys);
    await until(() => expect(far.heard).not.toBe(''));
    expect(seconds() - start).toBeGreaterThan(0.5);
    await until(() => expect(far.heard).toMatch(/^m 0 0\rb\rb\r/));
    expect(device.fault).not.toBe('');
    expect(readings).toEqual([]);
  });

  const hasCompiler = spawnSync('g++', ['--version']).status === 0;
  it.skipIf(!hasCompiler)("can be the manual's sketch (needs g++)", async (test) => {
    const folder = folderFor(test);
    const arduino = `
      #include <stdint.h>
      #include <stdio.h>
      #include <stdlib.h>
      #include <string.h>
      #include <poll.h>
      #include <time.h>
      #include <unistd.h>
      float velocity[3];
      void setVelocity(float a, float b, float c) { velocity[0] = a; velocity[1] = b; velocity[2] = c; }
      void readVelocity(float *v) { memcpy(v, velocity, sizeof velocity); }
      unsigned long millis() { timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1000 + t.tv_nsec / 1000000; }
      void dtostrf(double v, int width, int digits, char *out) { sprintf(out, "%*.*f", width, digits, v); }
      struct {
        void begin(long) {}
        bool available() { pollfd in = {0, POLLIN, 0}; return poll(&in, 1, 5) > 0; }
        char read() { char c; if (::read(0, &c, 1) < 1) exit(0); return c; }
        void print(const char *text) { write(1, text, strlen(text)); }
      } Serial;`;
    const source = `${arduino}\n${/```cpp\n(.*?)```/s.exec(manual)![1]}\nint main() { setup(); for (;;) loop(); }`;
    const compiler = spawn('g++', ['-x', 'c++', '-', '-o', join(folder, 'sketch')]);
    compiler.stdin.end(source);
    expect(await new Promise((resolve) => compiler.on('close', resolve))).toBe(0);
    const board = spawn('socat', ['PTY,rawer,link=tty', 'EXEC:./sketch'], { cwd: folder });
    test.onTestFinished(() => void board.kill());

    const { device, of } = open(test, { ...line, path: join(folder, 'tty'), timeout: 60 });
    await until(() => {
      device.send!(command(0.125, -1e-7, -1.5));
      expect(of('odometry').at(-1)).toMatchObject({ speed: 0.125, turnRate: -1.5 });
    });
    await until(() => expect(of('odometry').at(-1)).toMatchObject({ speed: 0, turnRate: 0 }));
  });
});
