import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { DeviceContext } from '../../../hal/device.js';
import { openMqttDevice } from '../../../hal/mqtt/open.js';
import { mqttDeviceSchema } from '../../../hal/mqtt/settings.js';
import type { Command } from '../../../hal/ports.js';
import { emulateMqtt } from '../../../sim/devices/mqtt/emulate.js';
import { hasMosquitto } from '../../support/mosquitto.js';
import { bytesHeld, golden, junk, node, plant, robot } from '../harness.js';
import { dial, mosquitto, relay, tap, up } from './harness.js';

const ROOT = 'corral/device/v1/test/me/device';
const settings = mqttDeviceSchema.parse({ via: 'mqtt', type: 'base' });
const sample = JSON.parse(golden('readings-v1.json'));

/** A base's two ends on a real broker, with a clock that only the test moves. */
async function bench(overrides: Partial<DeviceContext> = {}, retained?: object) {
  const { url } = await mosquitto();
  const [near, far] = [dial(url), dial(url)];
  await up(near, far);
  if (retained) await far.deliver(`${ROOT}/readings`, JSON.stringify(retained), true);
  const clock = { now: 100 };
  const side = node({ now: () => clock.now, ...overrides });
  const device = openMqttDevice(settings, side.context, near);
  onTestFinished(() => device.close());
  await near.flush();
  const say = (message: object | string) => {
    far.publish(
      `${ROOT}/readings`,
      typeof message === 'string' ? message : JSON.stringify(message),
    );
    return relay(far, near);
  };
  const gyro = (time: number | undefined, turnRate: number) =>
    say({ v: 1, time, readings: [{ type: 'gyro', turnRate }] });
  const rates = () => side.of('gyro').map(({ turnRate }) => turnRate);
  return { ...side, near, far, clock, device, say, gyro, rates };
}

describe.skipIf(!hasMosquitto)('a device over MQTT', () => {
  it("gives every reading of version 1, on the node's clock", async () => {
    const { say, readings } = await bench();
    await say(golden('readings-v1.json'));
    expect(readings).toEqual([
      { kind: 'sighting', time: 100, peer: 'a', range: 1.52, bearing: -0.31 },
      { kind: 'sighting', time: 99.75, peer: '7', range: 0.87, bearing: NaN },
      { kind: 'sweep', time: 100 },
      { kind: 'relative', time: 100, peer: 'b', values: Float64Array.of(0.25, -1.5) },
      { kind: 'odometry', time: 100, speed: 0.12, lateral: 0, turnRate: -0.4 },
      { kind: 'gyro', time: 100, turnRate: -0.41 },
      { kind: 'position', time: 100, x: 2.35, y: -0.14 },
      { kind: 'state', time: 100, values: Float64Array.of(2, 1) },
    ]);
  });

  it('gives scans and contacts as firmware prints them, and a bad ray spoils no other', async () => {
    const { say, readings } = await bench();
    const rays = '"rangeMax":3.5,"ranges":[1.25,0,null,nan,inf,3.5,"x",0.5]';
    const scan = `{"type":"scan","angleMin":-1,"angleStep":0.25,${rays}}`;
    await say(`{"v":1,"readings":[${scan},{"type":"contact","cliff":true}]}`);
    const ranges = Float64Array.of(1.25, NaN, NaN, NaN, Infinity, Infinity, NaN, 0.5);
    expect(readings).toEqual([
      { kind: 'scan', time: 100, angleMin: -1, angleStep: 0.25, timeStep: 0, ranges },
      { kind: 'contact', time: 100, bumper: false, cliff: true },
    ]);
  });

  it('names its topic while silent or garbled, and is not woken by a retained reading', async () => {
    const { device, clock, say, gyro, readings } = await bench({}, sample);
    expect(readings).toEqual([]);
    expect(device.fault).toContain(`nothing on ${ROOT}/readings for 1 s`);
    await gyro(undefined, 1);
    clock.now += 0.99;
    expect(device.fault).toBe('');
    clock.now += 0.02;
    await say({ ...sample, v: 2 });
    expect(device.fault).toMatch(/not version 1 readings/);
  });

  it('drops what is repeated, overtaken, stray or held up, and follows a restart', async () => {
    const { clock, gyro, rates } = await bench();
    await gyro(50, 1);
    for (const time of [50, 49.9, 7, 1e6]) await gyro(time, 1);
    clock.now += 3;
    await gyro(51, 2);
    await gyro(53, 3);
    clock.now += 1;
    await gyro(0.1, 4);
    expect(rates()).toEqual([1, 3, 4]);
  });

  it('is sent a timeout with each command, zero for NaN, and zero last', async () => {
    const { device, near, far } = await bench();
    const commands = await tap(far, `${ROOT}/command`);
    device.send!({ time: 100, values: Float64Array.of(0.1, 0, -0.25) });
    device.send!({ time: 100, values: Float64Array.of(0.1, NaN, 1) });
    device.send!({ time: 100, values: Float64Array.of(1, 0, 0) });
    await device.close();
    await relay(near, far);
    expect(commands).toEqual(
      ['0.1,0,-0.25', '0,0,0', '1,0,0', '0,0,0'].map(
        (u) => `{"v":1,"values":[${u}],"timeout":0.5}`,
      ),
    );
  });

  it('is sent nothing by a passive node', async () => {
    const { device, near, far, gyro } = await bench({ passive: true });
    const heard = await tap(far, `${ROOT}/+`);
    await gyro(1, 1);
    device.send!({ time: 100, values: Float64Array.of(1, 0, 0) });
    await device.close();
    await relay(near, far);
    expect(heard).toEqual([expect.stringContaining('gyro')]);
  });

  it.each([
    ['a linear plant applies a command at its time', plant, 0, [5100.08, 5100.6]],
    ['a robot applies a command on arrival', robot, 0.1, [5100.1, 5100.7]],
    ['a base refuses a command that was held up', robot, 0.6, []],
  ])('%s, on its own clock, and stops without the next', async (_, agent, delay, times) => {
    const { device, context, near, far, clock } = await bench({ agent });
    const driven: Command[] = [];
    const board = { ...context, now: () => clock.now + 5000, drive: (one) => driven.push(one) };
    const emulator = emulateMqtt(board, { device: settings }, far);
    emulator.feed([]);
    await relay(far, near, near, far, far, near);
    device.send!({ time: 100.08, values: new Float64Array(agent.inputs).fill(1) });
    clock.now += delay;
    await relay(near, far);
    clock.now += 0.6;
    emulator.feed([]);
    expect(driven.map(({ time, values }) => [time, values[0]])).toEqual(
      times.map((time, i) => [expect.closeTo(time, 6), 1 - i]),
    );
  });

  it('gives only finite readings from junk, does not grow, and works afterwards', async () => {
    const { far, near, clock, readings, logged, gyro, rates } = await bench();
    const inner = junk(sample.readings).map((text) => `{"v":1,"readings":[${text}]}`);
    const payloads = fc.oneof(junk([sample, { v: 1, ping: 100, time: 3 }]), inner);
    const flood = async (seed: number) => {
      for (const [i, payload] of fc.sample(payloads, { seed, numRuns: 3000 }).entries()) {
        far.publish(`${ROOT}/readings`, payload);
        far.publish(`${ROOT}/pong`, payload);
        if (i % 100 === 99) await relay(far, near).then(() => (clock.now += 0.1));
      }
      expect(readings.length).toBeGreaterThan(100);
      for (const reading of readings.splice(0)) {
        const numbers = Object.values({ ...reading, bearing: 0, kind: 0, peer: 0, values: 0 });
        expect([...numbers, ...(reading['values'] ?? [])].every(Number.isFinite)).toBe(true);
      }
    };
    await flood(1);
    const before = bytesHeld();
    await flood(2);
    expect(bytesHeld() - before).toBeLessThan(1e6);
    expect(logged.length).toBeLessThan(10);
    clock.now += 1;
    await gyro(undefined, 0.5);
    expect(rates()).toEqual([0.5]);
  });
});
