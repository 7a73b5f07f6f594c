import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Instruction } from '../../../hal/orders/messages.js';
import { scratch } from '../../support/cli.js';
import { junk } from '../harness.js';
import { fleetOf, outcome, pass } from './fleet.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const go = { kind: 'go', to: [3, -2] } as const;
const twist = { kind: 'twist', speed: 0.1, lateral: 0, turnRate: -0.2 } as const;

describe('an order', () => {
  it.each<Instruction>([
    go,
    twist,
    { kind: 'pose', x: 1, y: 2, heading: 3 },
    { kind: 'leave-out', agent: 'c' },
    { kind: 'relearn' },
  ])('to $kind reaches those it is for, once and under one id', async (instruction) => {
    const { agents, operator } = await fleetOf(['a', 'b', 'c'], scratch());
    // It is repeated for as long as one is missing.
    const result = await outcome(
      operator.give(instruction, { expected: ['a', 'b', 'z'], by: 'me' }),
    );
    expect(result).toMatchObject({ acknowledged: ['a', 'b'], missing: ['z'] });
    const order = { ...instruction, id: result.order };
    expect(agents.map(({ obeyed }) => obeyed)).toEqual([[order], [order], []]);
  });

  it('to resume reaches a node that is under no stop, as it may have stopped itself', async () => {
    const { agents, operator, options } = await fleetOf(['a'], scratch());
    const { order } = await outcome(operator.resume({ ...options, expected: ['a', 'z'] }));
    expect(agents[0].obeyed).toEqual([{ kind: 'resume', id: order }]);
  });

  it("comes back with the node's refusal", async () => {
    const { agents, operator, options } = await fleetOf(['a', 'b'], scratch());
    agents[1].refusal = 'no way leads there';
    expect(await outcome(operator.give(go, options))).toMatchObject({
      acknowledged: ['a'],
      refused: { b: 'no way leads there' },
    });
  });

  it('starts nothing when its whole exchange is replayed, live or kept, even after a restart', async () => {
    const { broker, agents, operator, options } = await fleetOf(['a'], scratch());
    await outcome(operator.give(go, options));
    const recording = [...broker.log];
    for (const keep of [false, true]) {
      for (const { text, ...address } of recording) broker.receive(address, text, keep);
      await pass(1);
      agents[0].restart();
      await pass(1);
    }
    expect(recording.map(({ kind }) => kind)).toEqual(['order', 'ack', 'release', 'ack']);
    expect(agents[0].obeyed).toHaveLength(1);
  });

  it.each([
    [go, 4000],
    [twist, 300],
  ])('to $kind is dropped if it is held up on its way', async (instruction, delay) => {
    const { agents, operator, options } = await fleetOf(['a'], scratch());
    agents[0].client.delay = delay;
    expect((await outcome(operator.give(instruction, options))).missing).toEqual(['a']);
    await pass(20);
    expect(agents[0].obeyed).toEqual([]);
  });

  it('to go is refused under a stop, and does not come to life with the resume', async () => {
    const { agents, desks, operator, options } = await fleetOf(['a'], scratch());
    await outcome(operator.stop(options));
    const going = desks[1].operator.give(go, { ...options, expected: ['a', 'z'] });
    await pass(0.2);
    await outcome(operator.resume(options));
    expect((await outcome(going)).refused.a).toMatch(/emergency stop/);
    expect(agents[0].obeyed.map(({ kind }) => kind)).toEqual(['resume']);
  });

  it.each(['cancel', 'stop'])('to go gives way to a %s that overtakes it', async (kind) => {
    const { agents, client, desks, operator, options } = await fleetOf(['a'], scratch());
    client.delay = 400;
    const going = operator.give(go, options);
    await pass(0.5);
    const other = desks[1].operator;
    await outcome(kind === 'stop' ? other.stop(options) : other.give({ kind: 'cancel' }, options));
    if (kind === 'stop') await outcome(other.resume(options));
    expect((await outcome(going)).acknowledged).toEqual([]);
    expect(agents[0].obeyed.map(({ kind }) => kind)).not.toContain('go');
  });

  it('is never made of junk, even by an operator that returns every challenge', async () => {
    const { broker, agents, client, operator, options } = await fleetOf(['a'], scratch());
    client.onDelivery = ({ kind, text }) => {
      if (kind === 'ack') client.send({ kind: 'release', agent: 'a' }, text);
    };
    const envelope = { order: 'o', by: '', reason: '', timestamp: 0, agents: ['a'] };
    const instructions = [go, twist, { kind: 'pose', x: 1, y: 2, heading: 3 }];
    const inner = fc.tuple(junk(instructions), fc.uuid()).map(([text, order]) => {
      return `${JSON.stringify({ ...envelope, order }).slice(0, -1)},"instruction":${text}}`;
    });
    const huge = fc.constantFrom('['.repeat(60_000), `{"agents":[${'"a",'.repeat(1e5)}"a"]}`);
    const payloads = fc.oneof(junk([{ ...envelope, instruction: go }]), inner, inner, huge);
    for (const [i, text] of fc.sample(payloads, { seed: 1, numRuns: 3000 }).entries()) {
      for (const kind of ['order', 'resume'] as const) broker.receive({ kind }, text);
      broker.receive({ kind: 'release', agent: 'a' }, text);
      if (i % 10 === 0) await pass(0.11);
    }
    const { obeyed } = agents[0];
    expect(obeyed.length).toBeGreaterThan(20);
    const numbers = obeyed.flatMap((order) => Object.values({ ...order, id: 0, kind: 0 }).flat());
    expect(numbers.filter((one) => typeof one !== 'number' || !(Math.abs(one) <= 1e6))).toEqual([]);
    expect((await outcome(operator.give(go, options))).acknowledged).toEqual(['a']);
  });
});
