import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { learntFor, startAgent, type AgentOptions } from '../../runtime/agent.js';
import { parseFleet } from '../../config/load.js';
import { startBroker } from '../../hal/mqtt/broker.js';
import { GainFile } from '../../hal/store/gain-file.js';
import { systemClock } from '../../hal/time/system-clock.js';
import { keptLog } from '../hal/harness.js';
import { dial, tap } from '../hal/mqtt/harness.js';
import { scratch } from '../support/cli.js';
import { paperTrio, until } from '../support/hil.js';

const fleet = parseFleet(JSON.stringify({ ...paperTrio(), rate: 20 }), 'fleet.json');
const ROOT = 'corral/device/v1/paper/f1';

/** The paper's first follower and its leaders, with a plant that is stuck away from its place. */
async function running(overrides: Partial<AgentOptions> = {}) {
  const broker = await startBroker();
  onTestFinished(() => broker.close());
  const plant = dial(broker.url);
  const sent = await tap(plant, `${ROOT}/base/command`);
  const sensor = { readings: [{ type: 'relative', peer: 'l5', values: [1, 1] }] };
  const timer = setInterval(() => {
    plant.publish(`${ROOT}/base/readings`, '{"v":1,"readings":[]}');
    plant.publish(`${ROOT}/sensor/readings`, JSON.stringify({ v: 1, ...sensor }));
  }, 50);
  onTestFinished(() => clearInterval(timer));

  const common = { broker: broker.url, devices: {}, link: 'mqtt', lead: 0 } as const;
  const own = { stateDir: scratch(), clock: systemClock(), log: keptLog().log };
  const leader = await startAgent(fleet, 'l5', { ...common, ...own });
  const follower = await startAgent(fleet, 'f1', { ...common, ...own, ...overrides });
  onTestFinished(async () => void (await Promise.all([leader.close(), follower.close()])));
  /** Waits for a new command that moves the plant, or for one that does not. */
  const commanded = (moving: boolean) => {
    const from = sent.length;
    return until(() => sent.slice(from).some((text) => text.includes('"values":[0]') !== moving));
  };
  await commanded(true);
  return { node: follower.node, sensor, sent, commanded };
}

describe('an agent in real time', () => {
  it('sends zero when its controller throws, and starts it afresh', async () => {
    let broken = false;
    const { node, commanded } = await running({
      wrapPorts: (_, ports) => ({
        ...ports,
        sensors: {
          take() {
            if (broken) throw new Error('a bug');
            return ports.sensors.take();
          },
        },
      }),
    });
    broken = true;
    await until(() => node.status.reason.includes('a bug'));
    expect(node.status.mode).toBe('stopped');
    await commanded(false);
    broken = false;
    await commanded(true);
  });

  it('sends zero once its readings are a second old, and resumes with the next', async () => {
    const { node, sensor, commanded } = await running();
    const readings = sensor.readings.splice(0);
    await commanded(false);
    await until(() => /no relative output/.test(node.status.reason));
    expect(node.status.sensorAge).toBeGreaterThan(1);
    sensor.readings = readings;
    await commanded(true);
  });

  it('sends zero, never null, when a reading overflows its numbers, and recovers', async () => {
    const { node, sensor, sent, commanded } = await running();
    sensor.readings[0].values = [1.7e308, -1.7e308];
    await until(() => /not finite/.test(node.status.reason));
    await commanded(false);
    sensor.readings[0].values = [1, 1];
    await commanded(true);
    expect(sent.join()).not.toContain('null');
  });

  it('starts with the gains that an earlier run saved', async () => {
    const stateDir = scratch();
    const folder = join(stateDir, 'paper', 'f1');
    mkdirSync(folder, { recursive: true });
    const store = new GainFile(folder, learntFor(fleet.followers[0]), keptLog().log);
    const K1 = [[0, 2.5, -15]];
    store.save({ K1 });
    await store.close();
    const { node } = await running({ stateDir });
    expect(node.gains()?.K1).toEqual(K1);
    expect(node.status.learning.status).toBe('adopted');
  });
});
