import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createBroadcast, type Inbox, type Ports } from '../../../hal/ports.js';
import { Recording } from '../../../monitor/recording/reader.js';
import { Recorder } from '../../../monitor/recording/recorder.js';
import { replay } from '../../../monitor/recording/replay.js';
import { scratch } from '../../support/cli.js';

const ignore = () => undefined;
const inbox = (items: unknown[]) => ({ take: () => items.shift() });

function drain<T>(from?: Inbox<T>) {
  const items: T[] = [];
  for (let item; (item = from?.take());) items.push(structuredClone(item));
  return from && items;
}

/** All that a node can learn from its ports in a tick. */
const experience = (ports: Ports) => ({
  readings: drain(ports.sensors),
  broadcasts: drain(ports.link),
  orders: drain(ports.orders),
  gains: ports.store.load(),
  calibration: ports.calibration && [ports.calibration.load()],
});

async function recordAndReplay(given: object, files = new Map<string, Uint8Array>()) {
  const path = join(scratch(), 'run.mcap');
  const recorder = new Recorder(path, {
    ...{ origin: 'node', platform: '', controller: '', fleetPath: '', fleetText: '', files },
    ...{ realTime: false, log: console },
  });
  const ports = {
    clock: { now: 1 },
    sensors: inbox([]),
    link: inbox([]),
    interlock: { halt: '', fault: '' },
    store: { load: ignore },
    ...given,
  };
  const live = experience(recorder.wrap('f1', ports as never));
  await recorder.close();
  let replayed;
  const recording = new Recording(path);
  replay(recording, (_, ports) => ({ tick: () => void (replayed = experience(ports)) }));
  return { live, replayed, recording };
}

test('a replayed node is given just what the recorded one was, members of any name included', async () => {
  const novel = { weights: Float64Array.of(1, -0), way: [[1, NaN]], vote: { 'for "a"': true } };
  const estimate = { value: 0.25, sigma: 0.01 };
  const ranges = Float64Array.of(1.5, Infinity, NaN);
  const { live, replayed } = await recordAndReplay({
    sensors: inbox([
      { kind: 'scan', time: 0.9, angleMin: -1, angleStep: 0.1, ranges },
      { kind: 'contact', time: 1, bumper: true, cliff: false },
      { kind: 'position', time: 1, x: 1, y: 2, sigma: 0.03, heading: NaN },
      { kind: 'sonar', time: 1, ...novel },
    ]),
    link: inbox([{ ...createBroadcast('a', 2, 2), doubtful: true, ...novel }]),
    orders: inbox([
      { id: 'x', kind: 'go', to: [3, 4] },
      { id: 'y', kind: 'pose', x: 1, y: 2, heading: -0 },
    ]),
    store: { load: () => ({ K1: [[1, 2]], trial: { from: [[3], [4]], left: 5 }, poles: [6] }) },
    calibration: { load: () => ({ scale: estimate, bias: estimate, peers: { 'a"1': estimate } }) },
  });
  expect([live.readings.length, live.broadcasts.length, live.orders.length]).toEqual([4, 1, 2]);
  expect(replayed).toStrictEqual(live);
});

test('a node that had no port for orders or calibration has none in a replay', async () => {
  const { replayed } = await recordAndReplay({});
  expect(replayed).toMatchObject({ readings: [], orders: undefined, calibration: undefined });
  const idle = await recordAndReplay({ orders: inbox([]), calibration: { load: ignore } });
  expect(idle.replayed).toMatchObject({ orders: [], calibration: [undefined] });
});

test('the files that the fleet refers to are kept under their names', async () => {
  const files = new Map([['../maps/lab.pgm', Uint8Array.of(0, 205, 254)]]);
  const { recording } = await recordAndReplay({}, files);
  expect([...recording.header.files].map(([name, bytes]) => [name, [...bytes]])).toEqual([
    ['../maps/lab.pgm', [0, 205, 254]],
  ]);
});
