import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { pino } from 'pino';
import type { AgentShape, DeviceContext } from '../../hal/device.js';
import type { Reading } from '../../hal/ports.js';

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

/** A logger that keeps its messages in `said`. */
export function keptLog() {
  const said: string[] = [];
  return { said, log: pino({}, { write: (line) => void said.push(JSON.parse(line).msg) }) };
}

export const seconds = () => performance.now() / 1000;

/** A node's side of a device, which keeps what it is given. */
export function node(overrides: Partial<DeviceContext> = {}) {
  const readings: Reading[] = [];
  const { log, said: logged } = keptLog();
  const context: DeviceContext = {
    agent: robot,
    name: 'device',
    log,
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

/** A file of version 1 of a format, which every later Corral must still read. */
export const golden = (name: string) =>
  readFileSync(new URL(`../data/wire/${name}`, import.meta.url), 'utf8');

setFlagsFromString('--expose-gc');
const collect: () => void = runInNewContext('gc');

/** The bytes that are in use, after a collection. */
export function bytesHeld() {
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Noise, any JSON, and `valid` messages that are cut short or have one key changed or dropped. */
export function junk(valid: object[]) {
  const model = fc.constantFrom(...valid);
  const value = fc.oneof(fc.jsonValue(), fc.double(), fc.integer(), fc.constant(undefined));
  return fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.json(),
    fc.tuple(model, fc.nat(200)).map(([one, length]) => JSON.stringify(one).slice(0, length)),
    {
      weight: 5,
      arbitrary: fc.tuple(model, fc.nat(), value).map(([one, pick, changed]) => {
        const keys = Object.keys(one);
        return JSON.stringify({ ...one, [keys[pick % keys.length]]: changed });
      }),
    },
  );
}
