import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { flatState } from '../../../hal/flat-state.js';
import { lastWill, MqttTelemetry } from '../../../hal/mqtt/telemetry.js';
import type { NodeStatus } from '../../../hal/ports.js';
import { until } from '../../support/hil.js';
import { hasMosquitto } from '../../support/mosquitto.js';
import { dial, mosquitto, relay, tap, up } from './harness.js';

const status = (number: number): NodeStatus => ({
  id: 'f1',
  role: 'follower',
  time: number,
  mode: 'running',
  reason: '',
  located: true,
  estimate: Float64Array.of(number, number),
  target: Float64Array.of(number, number),
  error: number,
  heading: number,
  sigma: number,
  radius: 0.1,
  command: Float64Array.of(number),
  sensorAge: number,
  odometryAge: number,
  neighbors: [{ id: 'a', weight: 1, heardAge: number, seenAge: number, live: true }],
  learning: { status: 'waiting', reason: '', progress: number, steps: [number], costRatio: number },
});

describe('a state message', () => {
  it.each([NaN, Infinity])('keeps its keys and types when every number is %d', (number) => {
    const types = (value: number) =>
      Object.entries(JSON.parse(JSON.stringify(flatState(status(value), 0, 0)))).map(
        ([key, one]) => `${key}: ${typeof one}`,
      );
    expect(types(number)).toEqual(types(1));
    expect(types(1).join()).not.toContain('object');
  });

  it('has no key that the manual leaves out', () => {
    const manual = readFileSync(new URL('../../../docs/mqtt.md', import.meta.url), 'utf8');
    const keys = Object.keys(flatState(status(1), 0, 0)).map((key) => key.replace(/\d+$/, 'N'));
    expect(keys.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
  });
});

describe.skipIf(!hasMosquitto)('telemetry', () => {
  async function published() {
    const broker = await mosquitto();
    const clock = { time: 0, now: () => clock.time, unix: () => 1e9 + clock.time };
    const options = { fleet: 'lab', id: 'f1', rate: 5, clock };
    const connection = dial(broker.url, { will: lastWill(options), clientId: 'f1' });
    const telemetry = new MqttTelemetry(connection, options);
    await up(connection);
    await connection.flush();
    return { broker, clock, connection, telemetry };
  }

  it('goes at its own rate, and at once when the mode changes', async () => {
    const { clock, connection, telemetry } = await published();
    const states = await tap(connection, 'corral/v1/lab/f1/state');
    for (let tick = 0; tick < 1000; tick++) {
      clock.time = tick / 100;
      telemetry.state({ ...status(1), mode: tick < 995 ? 'running' : 'halted' });
    }
    await connection.flush();
    expect(states.length).toBe(52);
    expect(JSON.parse(states[51])).toMatchObject({ seq: 51, timestamp: 1e9 + 9.95, modeCode: 4 });
  });

  it('keeps the last 32 events for a broker that is away, and no states', async () => {
    const { broker, clock, connection, telemetry } = await published();
    const heard = await tap(connection, 'corral/v1/lab/f1/+');
    await broker.kill();
    await until(() => connection.fault);
    for (heard.length = 0; clock.time < 100; clock.time++) {
      telemetry.state(status(1));
      telemetry.event({ time: 0, id: 'f1', level: 'warn', kind: 'mode', message: 'stopped' });
    }
    await broker.restart();
    await up(connection);
    await connection.flush();
    const numbers = heard.flatMap((text) => JSON.parse(text).seq ?? []);
    expect(numbers).toEqual(Array.from({ length: 32 }, (_, i) => 68 + i));
  });

  it('says online, and offline after a clean exit, to a watcher that comes later', async () => {
    const { broker, connection, telemetry } = await published();
    const watcher = dial(broker.url);
    const heard = await tap(watcher, 'corral/v1/lab/f1/connection');
    telemetry.close();
    await connection.close();
    await relay(watcher);
    expect(heard.map((text) => JSON.parse(text).connection)).toEqual(['online', 'offline']);
  });
});
