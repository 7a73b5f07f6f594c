// The stop over real connections. orders/stop.test.ts tries far more histories, on a model of a broker.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { mqttCarrier } from '../../../hal/mqtt/carrier.js';
import { Operator } from '../../../hal/orders/operator.js';
import { OrderReceiver } from '../../../hal/orders/receiver.js';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { systemClock } from '../../../hal/time/system-clock.js';
import { scratch } from '../../support/cli.js';
import { until } from '../../support/hil.js';
import { hasMosquitto } from '../../support/mosquitto.js';
import { keptLog } from '../harness.js';
import { dial, mosquitto, up } from './harness.js';

/** A way to the broker that delays each direction by `delay` milliseconds, and can be cut. */
async function wire(port: number) {
  const sockets = new Set<Socket>();
  const line = { url: '', delay: 0, open: true, cut };
  function cut() {
    line.open = false;
    sockets.forEach((socket) => socket.destroy());
  }
  function pipe(from: Socket, to: Socket) {
    let queue = Promise.resolve();
    sockets.add(from.setNoDelay());
    from.on('error', () => {}).on('close', () => to.destroy());
    from.on('data', (data) => {
      const due = sleep(line.delay);
      queue = queue.then(() => due).then(() => void to.write(data));
    });
  }
  const server = createServer((near) => {
    if (!line.open) return void near.destroy();
    const far = connect(port, '127.0.0.1');
    pipe(near, far);
    pipe(far, near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => (cut(), void server.close()));
  line.url = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return line;
}

async function lab() {
  const broker = await mosquitto();
  async function join(id: string) {
    const [line, folder] = [await wire(broker.port), scratch()];
    const boot = () => {
      const connection = dial(line.url);
      const latch = new StopLatch(folder, keptLog().log);
      const detach = new OrderReceiver(id, latch, systemClock()).attach(
        mqttCarrier(connection, 'lab'),
      );
      return { connection, latch, detach };
    };
    const agent = {
      line,
      ...boot(),
      halted: () => agent.latch.halt !== '',
      async restart() {
        agent.detach();
        void agent.connection.close();
        await agent.latch.close();
        Object.assign(agent, boot());
      },
    };
    onTestFinished(() => agent.latch.close());
    await up(agent.connection);
    return agent;
  }
  const [a, b, line] = [await join('a'), await join('b'), await wire(broker.port)];
  const [desk, button] = [dial(line.url), dial(broker.url)];
  await up(desk, button);
  const operator = new Operator(mqttCarrier(desk, 'lab'));
  onTestFinished(() => operator.close());
  const options = { expected: ['a', 'b'], by: 'me', timeout: 20 };
  const press = () => button.deliver('corral/v1/lab/stop', 'button', true);
  return { broker, join, a, b, line, desk, button, operator, options, press };
}

describe.skipIf(!hasMosquitto)('on Mosquitto, the stop', () => {
  it('halts a robot that missed the second press of a button, after the broker forgot it', async () => {
    const { broker, a, b, operator, options, press } = await lab();
    await press();
    await until(() => a.halted() && b.halted());
    await operator.resume(options);
    b.line.cut();
    await press();
    await until(a.halted);
    await broker.kill();
    await broker.restart();
    expect(b.halted()).toBe(false);
    b.line.open = true;
    await until(b.halted, 30);
  });

  it('is lifted at once after it was given, on one connection with 550 ms of delay', async () => {
    const { join, a, b, line, operator, options } = await lab();
    line.delay = 550;
    await operator.stop(options);
    expect(await operator.resume(options)).toMatchObject({ missing: [], interrupted: undefined });
    await sleep(1500);
    expect([a, b, await join('late')].map((agent) => agent.halted())).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('holds the whole fleet, and a late comer, if a resume is called off half way', async () => {
    const { join, a, b, operator, options } = await lab();
    await operator.stop(options);
    b.line.delay = 900;
    const abort = new AbortController();
    const result = await operator.resume({
      ...options,
      signal: abort.signal,
      onAcknowledged: () => abort.abort(),
    });
    expect(result).toMatchObject({ acknowledged: ['a'], interrupted: 'it was called off' });
    expect([a, b, await join('late')].map((agent) => agent.halted())).toEqual([true, true, true]);
  });

  const who = fc.nat(1);
  const upset = fc.oneof(
    fc.record({ do: fc.constant('delay'), who, ms: fc.constantFrom(0, 40, 550) }),
    fc.record({ do: fc.constantFrom('cut', 'restart'), who }),
    fc.record({ do: fc.constant('lose the broker') }),
  );
  const order = fc.record({ do: fc.constantFrom('stop', 'press', 'resume') });
  const paced = (step) => fc.tuple(step, fc.constantFrom(0, 20, 300));
  const history = fc.tuple(
    fc.array(paced(fc.oneof(order, upset)), { minLength: 3, maxLength: 6 }),
    fc.constantFrom('stop', 'press'),
    fc.array(paced(upset), { minLength: 2, maxLength: 4 }),
  );
  const numRuns = Number(process.env.CORRAL_TEST_RUNS ?? 4);

  it.each(fc.sample(history, { seed: 1, numRuns }))(
    'holds until a later resume, through random history %#',
    async (before, last, after) => {
      const { broker, join, a, b, desk, button, operator, options, press } = await lab();
      const agents = [a, b];
      async function play([step, wait]) {
        const agent = agents[step.who];
        if (step.do === 'stop' || step.do === 'resume')
          void operator[step.do]({ ...options, timeout: 3 });
        else if (step.do === 'press')
          await up(button)
            .then(press)
            .catch(() => {});
        else if (step.do === 'delay') agent.line.delay = step.ms;
        else if (step.do === 'cut') agent.line.cut();
        else if (step.do === 'restart') await agent.restart();
        else await broker.kill().then(broker.restart);
        await sleep(wait);
      }
      for (const step of before) await play(step);

      // The last stop has one witness for certain. The other agent may be away.
      a.line.open = true;
      await up(a.connection, desk, button);
      await a.connection.flush();
      const known = new Set(a.latch.fleetStops.map(({ order }) => order));
      await desk.flush();
      if (last === 'press') await press();
      else await operator.stop({ ...options, expected: ['a'] });
      await until(
        () => last === 'stop' || a.latch.fleetStops.some(({ order }) => !known.has(order)),
      );
      let lapses = 0;
      const watch = setInterval(() => (lapses += Number(!a.halted())), 2);
      onTestFinished(() => clearInterval(watch));
      for (const step of after) await play(step);
      for (const { line } of agents) Object.assign(line, { open: true, delay: 0 });
      await up(a.connection, b.connection, desk);
      const late = await join('late');
      await until(() => b.halted() && late.halted(), 30);
      await sleep(1200);
      clearInterval(watch);
      expect([lapses, b.halted(), late.halted()]).toEqual([0, true, true]);

      await operator.resume({ ...options, expected: ['a', 'b', 'late'] });
      expect([a, b, late].map((agent) => agent.halted())).toEqual([false, false, false]);
    },
  );
});
