import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { vi, type TestContext } from 'vitest';
import type { AgentShape, DeviceContext } from '../../../hal/device.js';
import type { Reading } from '../../../hal/ports.js';
import { serialDeviceSchema } from '../../../hal/serial/settings.js';
import type { Parser } from '../../../hal/serial/wire/framing.js';

export const hasSocat = spawnSync('socat', ['-V']).status === 0;
if (!hasSocat) console.warn('socat is not installed: the tests on pseudo-terminals are skipped.');

export const manual = readFileSync(new URL('../../../docs/serial.md', import.meta.url), 'utf8');

export const robot: AgentShape = {
  fleet: 'test',
  id: 'me',
  kind: 'robot',
  rate: 20,
  neighbors: ['a', 'b'],
  radii: new Map(['a', 'b', 'me', 'f2', 'l5', 'l6'].map((id) => [id, 0.1])),
  leaderStates: 2,
  outputs: 2,
  inputs: 3,
  drive: 'differential',
  sensor: 'range-bearing',
  reach: 2,
};
export const plant: AgentShape = {
  ...robot,
  kind: 'linear',
  inputs: 1,
  drive: undefined,
  sensor: 'relative',
};
export const wheels = { wheelDiameter: 0.066, track: 0.16, countsPerTurn: 600 };

export const settingsOf = (keys: object) =>
  serialDeviceSchema.parse({ via: 'serial', path: '/dev/ttyUSB0', ...keys });
export const seconds = () => performance.now() / 1000;
export const command = (...values: number[]) => ({
  time: seconds(),
  values: Float64Array.from(values),
});
export const until = <T>(check: () => T) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A node's side of a device, which keeps what it is given. */
export function node(overrides: Partial<DeviceContext> = {}) {
  const readings: Reading[] = [];
  const logged: string[] = [];
  const context: DeviceContext = {
    agent: robot,
    name: 'device',
    log: pino({}, { write: (line) => logged.push(JSON.parse(line).msg) }),
    passive: false,
    now: seconds,
    emit: (reading) => readings.push(reading),
    ...overrides,
  };
  const of = <Kind extends Reading['kind']>(kind: Kind) =>
    readings.filter(
      (reading): reading is Extract<Reading, { kind: Kind }> => reading.kind === kind,
    );
  return { context, readings, logged, of };
}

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
