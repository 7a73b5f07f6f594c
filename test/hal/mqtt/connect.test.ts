import { describe, expect, it, onTestFinished } from 'vitest';
import { shareBroker, startBroker } from '../../../hal/mqtt/broker.js';
import { Filters } from '../../../hal/mqtt/filters.js';
import { agentTopic, decodeAgentMessage } from '../../../hal/mqtt/topics.js';
import { MqttTransport } from '../../../hal/mqtt/transport.js';
import { until } from '../../support/hil.js';
import { freePort, hasMosquitto } from '../../support/mosquitto.js';
import { bytesHeld } from '../harness.js';
import { dial, mosquitto, relay, tap, up } from './harness.js';

describe.skipIf(!hasMosquitto)('a connection to Mosquitto', () => {
  it('returns by itself with its subscriptions, and sends nothing from while it was down', async () => {
    const broker = await mosquitto();
    const connection = dial(broker.url);
    const heard = await tap(connection, 'robots/+/command');
    await broker.kill();
    await until(() => /nothing listens there/.test(connection.fault));
    expect(connection.publish('robots/a/command', 'old')).toBe(false);
    expect(await connection.deliver('robots/a/command', 'old')).toBe(false);
    await broker.restart();
    await up(connection);
    connection.publish('robots/a/command', 'new');
    await until(() => heard.length > 0);
    expect(heard).toEqual(['new']);
  });

  it('drops messages for a broker that hangs, without growing, and gives it up', async () => {
    const broker = await mosquitto();
    const connection = dial(broker.url, { settings: { keepalive: 1 } });
    await up(connection);
    broker.signal('SIGSTOP');
    const before = bytesHeld();
    const payload = 'x'.repeat(50_000);
    const sent = Array.from({ length: 2000 }, (_, i) => connection.publish('t', i + payload));
    expect([sent[0], sent.at(-1)]).toEqual([true, false]);
    expect(bytesHeld() - before).toBeLessThan(5e6);
    await until(() => connection.fault);
    broker.signal('SIGCONT');
    await up(connection);
  });

  it('is not up until it has had every retained message', async () => {
    const { url } = await mosquitto();
    const operator = dial(url);
    await up(operator);
    await operator.deliver('stop', 'now', true);
    const robot = dial(url);
    const order: string[] = [];
    robot.subscribe('stop', () => order.push('stop'));
    robot.onConnect(() => order.push('up'));
    await up(robot);
    expect(order).toEqual(['stop', 'up']);
  });

  it('carries the link of an id with / + and # in it, but no retained or oversized message', async () => {
    const { url } = await mosquitto();
    const [from, to] = [dial(url), dial(url)];
    await up(from, to);
    const channel = { kind: 'agent', id: 'a/+#' } as const;
    await from.deliver('corral/link/v1/lab/a%2F%2B%23/broadcast', 'retained', true);
    const heard: unknown[] = [];
    new MqttTransport(to, 'lab', 'b').subscribe(channel, (...message) => heard.push(message));
    await to.flush();
    const sender = new MqttTransport(from, 'lab', channel.id);
    sender.publish(channel, 'x'.repeat(65_537));
    sender.publish(channel, 'live');
    await relay(from, to);
    expect(heard).toEqual([['live', 'a/+#']]);
  });
});

describe('the embedded broker', () => {
  it('passes on a burst whole and in order', async () => {
    const broker = await startBroker();
    onTestFinished(() => broker.close());
    const connection = dial(broker.url);
    const heard = await tap(connection, 'n');
    const burst = Array.from({ length: 2000 }, (_, i) => `${i}`);
    burst.forEach((text) => connection.publish('n', text));
    await until(() => heard.length === burst.length);
    expect(heard).toEqual(burst);
  });

  it('is taken over by another process when its host leaves', async () => {
    const port = await freePort();
    const [first, second] = [await shareBroker(port), await shareBroker(port)];
    onTestFinished(() => second.close());
    const connection = dial(second.url);
    await up(connection);
    let connections = 0;
    connection.onConnect(() => connections++);
    await first.close();
    await expect(until(() => connections === 2)).resolves.toBe(true);
  });
});

it.each([
  ['a/b/c', ['a/b/c', 'a/+/c', '+/+/c', 'a/#', '#']],
  ['a', ['a/#', '#']],
  ['x/b/c', ['+/+/c', '#']],
  ['a/b/c/d', ['a/#', '#']],
])('the topic %s matches just the filters %j', (topic, expected) => {
  const filters = new Filters<string>();
  for (const one of ['a/b/c', 'a/+/c', 'a/+/d', '+/+/c', 'a/+', 'a/#', '#']) filters.add(one, one);
  const found: string[] = [];
  filters.match(topic, (one) => found.push(one));
  expect(found).toEqual(expected);
});

it("a message on one agent's topic that bears another's id is refused", () => {
  const ack = JSON.stringify({ id: 'a', timestamp: 0, order: 'o', halted: true, challenge: '' });
  expect(decodeAgentMessage('ack', agentTopic('lab', 'a', 'ack'), ack)?.fleet).toBe('lab');
  expect(decodeAgentMessage('ack', agentTopic('lab', 'b', 'ack'), ack)).toBeUndefined();
});
