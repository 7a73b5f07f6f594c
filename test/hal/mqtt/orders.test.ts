import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mqttCarrier } from '../../../hal/mqtt/carrier.js';
import { Operator } from '../../../hal/orders/operator.js';
import { CHALLENGE_LIFE, OrderReceiver } from '../../../hal/orders/receiver.js';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { scratch } from '../../support/cli.js';
import { until } from '../../support/hil.js';
import { hasMosquitto } from '../../support/mosquitto.js';
import { junk, keptLog } from '../harness.js';
import { dial, mosquitto, relay, tap, up } from './harness.js';

const ROOT = 'corral/v1/lab';
const resume = { order: 'r1', by: 'me', reason: '', timestamp: 0 };

async function lab() {
  const broker = await mosquitto();
  const operator = dial(broker.url);
  await up(operator);
  const clock = { time: 0, now: () => clock.time, unix: () => 0 };
  const join = async (id: string) => {
    const connection = dial(broker.url);
    const latch = new StopLatch(scratch(), keptLog().log);
    const receiver = new OrderReceiver(id, latch, clock);
    receiver.attach(mqttCarrier(connection, 'lab'));
    await up(connection);
    await latch.close();
    return { connection, latch, receiver };
  };
  const desk = new Operator(mqttCarrier(operator, 'lab'));
  const order = (action: 'stop' | 'resume', expected = ['a'], timeout = 60) =>
    desk[action]({ expected, by: 'me', reason: 'a test', timeout });
  return { broker, operator, clock, join, order };
}

describe.skipIf(!hasMosquitto)('the emergency stop', () => {
  it('lists who obeyed and who did not, and catches an agent that comes later', async () => {
    const { join, order } = await lab();
    const a = await join('a');
    const result = await order('stop', ['a', 'b'], 4);
    expect(result).toMatchObject({ delivered: true, acknowledged: ['a'], missing: ['b'] });
    const b = await join('b');
    expect([a.latch.halt, b.latch.halt]).toEqual(Array(2).fill('emergency stop by me: a test'));

    expect((await order('resume', ['a', 'b'])).missing).toEqual([]);
    const c = await join('c');
    expect([a, b, c].map(({ latch }) => latch.halt)).toEqual(['', '', '']);
  });

  it('outlasts a broker that forgets it, even for an agent that never heard it', async () => {
    const { broker, operator, join, order } = await lab();
    const a = await join('a');
    await order('stop');
    await broker.kill();
    await until(() => a.connection.fault && operator.fault);
    await broker.restart();
    await up(a.connection, operator);
    await a.connection.flush();
    expect((await join('b')).latch.halt).toContain('a test');
    await order('resume', ['a', 'b']);
    expect((await join('c')).latch.halt).toBe('');
  });

  it('can be given by any client, with any payload', async () => {
    const { operator, join } = await lab();
    const { connection, latch } = await join('a');
    operator.publish(`${ROOT}/stop`, '1');
    await relay(operator, connection);
    expect(latch.halt).toBe('emergency stop by an MQTT client');
    await latch.close();
  });

  it('is not lifted by a replay of a whole earlier resume, live or retained', async () => {
    const { operator, join, order } = await lab();
    const { connection, latch } = await join('a');
    await order('stop');
    const [resumes, releases] = [
      await tap(operator, `${ROOT}/resume`),
      await tap(operator, `${ROOT}/a/release`),
    ];
    await order('resume');
    await order('stop');
    await operator.deliver(`${ROOT}/stop`, '', true);
    for (const retain of [false, true]) {
      await operator.deliver(`${ROOT}/resume`, resumes[0], retain);
      await operator.deliver(`${ROOT}/a/release`, releases[0], retain);
    }
    await relay(operator, connection);
    expect(latch.halt).not.toBe('');
  });

  it.each([
    ['in time', 0, false, false],
    ['too late', CHALLENGE_LIFE + 1, false, true],
    ['after another stop', 0, true, true],
  ])('meets an answer to its challenge that comes %s', async (_, delay, again, halted) => {
    const { operator, clock, join, order } = await lab();
    const { connection, latch } = await join('a');
    await order('stop');
    const acks = await tap(operator, `${ROOT}/a/ack`);
    operator.publish(`${ROOT}/resume`, JSON.stringify(resume));
    const ack = await until(() => acks.map((text) => JSON.parse(text)).find((a) => a.challenge));
    clock.time += delay;
    if (again) await order('stop');
    operator.publish(`${ROOT}/a/release`, JSON.stringify(ack));
    await relay(operator, connection);
    expect(latch.halt !== '').toBe(halted);
    await latch.close();
  });

  it('holds under junk on every topic of its own, and can be lifted afterwards', async () => {
    const { operator, join, order } = await lab();
    const { connection, latch } = await join('a');
    await order('stop');
    const payloads = junk([resume, { ...resume, id: 'a', challenge: 'guess' }]);
    for (const [i, payload] of fc.sample(payloads, { seed: 1, numRuns: 1000 }).entries()) {
      for (const name of ['resume', 'a/release', 'a/latched', 'stop']) {
        operator.publish(`${ROOT}/${name}`, payload);
        if (i % 20 > 0) continue;
        await relay(operator, connection);
        expect(latch.halt).not.toBe('');
      }
    }
    await relay(operator, connection);
    await order('resume');
    expect(latch.halt).toBe('');
  });
});
