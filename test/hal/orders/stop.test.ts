import { mkdirSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { scratch } from '../../support/cli.js';
import { fleetOf, outcome, pass } from './fleet.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('the emergency stop', () => {
  it('halts a robot that missed the second press of a button, after the broker forgot it', async () => {
    const { broker, agents, operator, options } = await fleetOf(['a', 'b'], scratch());
    const [a, b] = agents;
    broker.receive({ kind: 'stop' }, 'button');
    await pass(1);
    await outcome(operator.resume(options));
    expect([a.halted, b.halted]).toEqual([false, false]);
    b.client.disconnect();
    broker.receive({ kind: 'stop' }, 'button');
    await pass(1);
    broker.restart();
    for (const { client } of agents) client.connect();
    await pass(1);
    expect(b.halted).toBe(true);
  });

  it('passes on every stop that the broker forgot, in notices that are flat', async () => {
    const { broker, agents, operator, options, lateComer } = await fleetOf(['a'], scratch());
    await outcome(operator.stop(options));
    await outcome(operator.stop(options));
    broker.restart();
    agents[0].client.connect();
    await pass(1);
    const orders = ({ latch }) => latch.fleetStops.map(({ order }) => order);
    expect(orders(agents[0])).toHaveLength(2);
    expect(orders(await lateComer())).toEqual(orders(agents[0]));
    const notices = broker.log.filter(({ kind, text }) => kind === 'latched' && text);
    const types = notices.flatMap(({ text }) =>
      Object.values(JSON.parse(text)).map((v) => typeof v),
    );
    expect(new Set(types)).toEqual(new Set(['string', 'number']));
  });

  it.each([
    ['the operator', 1],
    ['everyone', 550],
  ])('is lifted at once after it was given, with %s 550 ms away', async (_, delay) => {
    const { agents, client, operator, options, lateComer } = await fleetOf(['a', 'b'], scratch());
    client.delay = 550;
    for (const agent of agents) agent.client.delay = delay;
    await outcome(operator.stop(options));
    const result = await outcome(operator.resume(options));
    expect(result).toMatchObject({ missing: [], interrupted: undefined });
    await pass(5);
    expect([...agents, await lateComer()].map(({ halted }) => halted)).toEqual([
      false,
      false,
      false,
    ]);
  });

  it.each(['called off', 'overtaken by a stop'])(
    'holds the whole fleet, and a late comer, if a resume is %s half way',
    async (how) => {
      const { agents, desks, operator, options, lateComer } = await fleetOf(['a', 'b'], scratch());
      await outcome(operator.stop(options));
      agents[1].client.delay = 900;
      const abort = new AbortController();
      const resuming = operator.resume({ ...options, signal: abort.signal });
      await pass(0.5);
      expect(agents.map(({ halted }) => halted)).toEqual([false, true]);
      if (how === 'called off') abort.abort();
      else void desks[1].operator.stop(options);
      expect((await outcome(resuming)).interrupted).toBeDefined();
      await pass(5);
      expect([...agents, await lateComer()].map(({ halted }) => halted)).toEqual([
        true,
        true,
        true,
      ]);
    },
  );

  it('tells the operator who could not save it, and is saved when given again', async () => {
    const { agents, operator, options } = await fleetOf(['a', 'b'], scratch());
    rmSync(agents[1].folder, { recursive: true });
    const { unsaved } = await outcome(operator.stop(options));
    expect(unsaved).toEqual({ b: expect.stringContaining('ENOENT') });
    expect(agents[1].halted).toBe(true);
    mkdirSync(agents[1].folder);
    expect((await outcome(operator.stop(options))).unsaved).toEqual({});
  });

  const agent = fc.nat(2);
  const desk = fc.nat(1);
  const step = fc.oneof(
    { weight: 2, arbitrary: fc.record({ do: fc.constant('stop'), desk }) },
    { weight: 3, arbitrary: fc.record({ do: fc.constant('resume'), desk }) },
    fc.record({ do: fc.constant('press'), retained: fc.boolean() }),
    fc.record({ do: fc.constant('delay'), who: fc.nat(4), ms: fc.constantFrom(1, 40, 550, 1400) }),
    fc.record({ do: fc.constant('cut'), who: fc.nat(4) }),
    { weight: 2, arbitrary: fc.record({ do: fc.constant('reconnect'), who: fc.nat(4) }) },
    fc.record({ do: fc.constant('restart'), agent }),
    fc.record({ do: fc.constant('lose the broker'), back: fc.boolean() }),
  );
  const history = fc.array(fc.tuple(step, fc.constantFrom(0, 0.02, 0.3, 0.6, 1.2, 4)), {
    minLength: 2,
    maxLength: 14,
    size: 'max',
  });

  it('after a stop, nobody moves until a later resume has reached it', async () => {
    const root = scratch();
    const property = fc.asyncProperty(history, async (steps) => {
      vi.clearAllTimers();
      const { broker, agents, desks, options, lateComer } = await fleetOf(['a', 'b', 'c'], root);
      const clients = () => [...agents, ...desks].map(({ client }) => client);
      // Earlier and later are as the broker first saw them.
      const place = (text: string) => broker.log.findIndex((one) => one.text === text);
      const heard = agents.map(() => ({ stop: -1, resume: -1 }));
      const lapses: string[] = [];
      agents.forEach((agent, i) => {
        agent.client.onDelivery = ({ kind, text }) => {
          if (text && (kind === 'stop' || kind === 'resume')) {
            heard[i][kind] = Math.max(heard[i][kind], place(text));
          }
          if (heard[i].stop > heard[i].resume && !agent.halted) lapses.push(agent.id);
        };
      });

      let presses = 0;
      for (const [step, wait] of steps) {
        if (step.do === 'stop' || step.do === 'resume')
          void desks[step.desk].operator[step.do](options);
        else if (step.do === 'press')
          broker.receive({ kind: 'stop' }, `${presses++}`, step.retained);
        else if (step.do === 'delay') clients()[step.who].delay = step.ms;
        else if (step.do === 'cut') clients()[step.who].disconnect();
        else if (step.do === 'reconnect') clients()[step.who].connect();
        else if (step.do === 'restart') agents[step.agent].restart();
        else if (step.do === 'lose the broker') {
          broker.restart();
          if (step.back) clients().forEach((client) => client.connect());
        }
        await pass(wait);
      }
      clients().forEach((client) => client.connect());
      await pass(16);
      expect(lapses).toEqual([]);

      // One witness of the last stop is enough to halt all, even those that were away.
      const resumes = broker.log.filter(({ kind }) => kind === 'resume');
      const lastResume = Math.max(-1, ...resumes.map(({ text }) => place(text)));
      if (heard.some(({ stop }) => stop > lastResume)) {
        const late = await lateComer();
        expect([...agents, late].filter(({ halted }) => !halted).map(({ id }) => id)).toEqual([]);
        late.client.disconnect();
      }

      // And whatever went before, one resume in peace frees all.
      clients().forEach((client) => (client.delay = 1));
      await outcome(desks[0].operator.resume(options));
      await pass(1);
      const all = [...agents, await lateComer()];
      expect(all.filter(({ halted }) => halted).map(({ id }) => id)).toEqual([]);
    });
    await fc.assert(property, { numRuns: Number(process.env.CORRAL_TEST_RUNS ?? 150) });
  }, 600_000);
});
