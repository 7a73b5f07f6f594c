import { describe, expect, it, onTestFinished } from 'vitest';
import { Operator } from '../../../hal/orders/operator.js';
import { OrderReceiver } from '../../../hal/orders/receiver.js';
import { Ros2Carrier, serveLatch } from '../../../hal/ros2/orders.js';
import { StopLatch } from '../../../hal/store/stop-latch.js';
import { systemClock } from '../../../hal/time/system-clock.js';
import { scratch } from '../../support/cli.js';
import { backend, farEnd, log, rig, unique, until } from './ros.js';

async function agent(fleet: string, id: string) {
  const latch = new StopLatch(scratch(), log);
  const { node } = await rig();
  const orders = new OrderReceiver(id, latch, systemClock());
  serveLatch(node, orders);
  onTestFinished(orders.attach(new Ros2Carrier(node, fleet)));
  return { latch, node };
}

/** An operator who leaves as soon as the order is answered. */
async function order(fleet: string, action: 'stop' | 'resume', expected: string[]) {
  const orders = new Ros2Carrier((await rig()).node, fleet);
  const result = await new Operator(orders)[action]({ expected, by: 'Zoë', timeout: 30 });
  orders.close();
  return result.acknowledged.sort();
}

describe(`the emergency stop, on ${backend}`, () => {
  it('halts a fleet with no broker, and a robot that starts later, until it is resumed', async () => {
    const fleet = unique();
    const early = [await agent(fleet, 'a'), await agent(fleet, 'b')];
    expect(await order(fleet, 'stop', ['a', 'b'])).toEqual(['a', 'b']);
    expect(early.map(({ latch }) => latch.halt)).toEqual(Array(2).fill('emergency stop by Zoë'));

    const late = await agent(fleet, 'c');
    await until(() => expect(late.latch.halt).toBe('emergency stop by Zoë'));
    expect(await order(fleet, 'resume', ['a', 'b', 'c'])).toEqual(['a', 'b', 'c']);
    expect([...early, late].map(({ latch }) => latch.halt)).toEqual(['', '', '']);

    // A stop that has been lifted is not passed on.
    const last = await agent(fleet, 'd');
    let stops = 0;
    last.latch.onStop(() => stops++);
    await order(fleet, 'resume', ['a', 'b', 'c', 'd']);
    expect(stops).toBe(0);
  });

  it('stops and resumes one robot by its services', async () => {
    const { latch, node } = await agent(unique(), 'a');
    const far = await farEnd(node.namespace);
    expect(await far.call('corral/stop')).toMatchObject({ success: true });
    expect(latch.halt).toMatch(/emergency stop by a ROS 2 service call/);
    expect(await far.call('corral/resume')).toEqual({ success: true, message: 'resumed' });
    expect(latch.halt).toBe('');
  });
});
