import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi, type TestContext } from 'vitest';
import { driverOf } from '../../../config/devices/registry.js';
import type { DeviceContext } from '../../../hal/device.js';
import { serialDeviceSchema } from '../../../hal/serial/settings.js';
import type { Parser } from '../../../hal/serial/wire/framing.js';
import { seconds } from '../harness.js';

export { node, plant, robot, seconds } from '../harness.js';

export const hasSocat = spawnSync('socat', ['-V']).status === 0;
if (!hasSocat) console.warn('socat is not installed: the tests on pseudo-terminals are skipped.');

export const manual = readFileSync(new URL('../../../docs/serial.md', import.meta.url), 'utf8');

export const wheels = { wheelDiameter: 0.066, track: 0.16, countsPerTurn: 600 };

/** Opens a device by its registered driver. */
export const openDevice = (settings: { via: string }, context: DeviceContext) =>
  driverOf(settings)!.open(settings, context);

export const settingsOf = (keys: object) =>
  serialDeviceSchema.parse({ via: 'serial', path: '/dev/ttyUSB0', ...keys });
export const command = (...values: number[]) => ({
  time: seconds(),
  values: Float64Array.from(values),
});
export const until = <T>(check: () => T) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A folder that goes when the test ends; unlike `scratch`, safe in concurrent tests. */
export function folderFor(test: TestContext) {
  const folder = mkdtempSync(join(tmpdir(), 'corral serial,'));
  test.onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function byteByByte<T>(parser: Parser<T>, bytes: Uint8Array) {
  return [...bytes].flatMap((byte) => parser.push(Uint8Array.of(byte)));
}

/** Node frame 3 from tag 9, worked out by hand: anchor 2 at 1.5 m, and node 7 at -2 mm. */
export const FRAME3 = Buffer.from(
  '550524000209e8030000d007000055555555881302' + '0102dc0500a0a1' + '0007feffffa0a1' + 'a5',
  'hex',
);
