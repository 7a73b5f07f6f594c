// How long an emergency stop takes to reach every base. Four robots drive at 20 Hz as `corral node`
// processes, with MQTT bases, on Mosquitto. Each of 20 trials times from publishing the stop to the
// last base's first zero, as a subscriber to the bases' topics sees it. The link's latency is two
// median round trips to the broker, in the same trials: one for the stop, and one for the zero.
// The bar is two ticks on top of that.
import { setTimeout as sleep } from 'node:timers/promises';
import { performance } from 'node:perf_hooks';
import { pino } from 'pino';
import { connect } from '../../dist/hal/mqtt/connect.js';
import { mqttCarrier } from '../../dist/hal/mqtt/carrier.js';
import { Operator } from '../../dist/hal/orders/operator.js';
import { deploy, procession, until } from '../support/hil.js';
import { startMosquitto } from '../support/mosquitto.js';

const [ROBOTS, RATE, TRIALS] = [4, 20, 20];

async function measure(connection, fleet) {
  const expected = [...Object.keys(fleet.leaders), ...Object.keys(fleet.followers)];
  const operator = new Operator(mqttCarrier(connection, fleet.name));
  const order = async (action) => {
    const options = { expected, by: 'bench', timeout: 30 };
    const { missing } = await operator[action](options);
    if (missing.length > 0) throw new Error(`${missing} did not acknowledge the ${action}`);
  };
  const moving = new Set();
  let stillAt = 0;
  connection.subscribe(`corral/device/v1/${fleet.name}/+/base/command`, (topic, payload) => {
    if (JSON.parse(payload).values.some((value) => value !== 0)) moving.add(topic);
    else if (moving.delete(topic)) stillAt = performance.now();
  });
  const [delays, trips] = [[], []];
  while (delays.length < TRIALS) {
    await sleep(300 + 100 * Math.random());
    await until(() => moving.size === ROBOTS);
    const askedAt = performance.now();
    await connection.flush();
    const sentAt = performance.now();
    await order('stop');
    await until(() => moving.size === 0);
    trips.push(sentAt - askedAt);
    delays.push(stillAt - sentAt);
    await order('resume');
  }
  const link = 2 * trips.sort((a, b) => a - b)[TRIALS / 2];
  delays.sort((a, b) => a - b);
  return [
    { name: "the link's latency", value: link, unit: 'ms' },
    { name: 'stop to the last base, median', value: delays[TRIALS / 2], unit: 'ms' },
    {
      name: 'stop to the last base, worst',
      value: delays.at(-1),
      unit: 'ms',
      atMost: Math.floor(2000 / RATE + link),
    },
  ];
}

export default async function () {
  const broker = await startMosquitto();
  const fleet = procession(ROBOTS, RATE);
  const site = deploy(fleet);
  const connection = connect({ url: broker.url, log: pino({ level: 'silent' }) });
  try {
    await site.start('hil', ['--broker', broker.url]).said(/the run has started/);
    return await measure(connection, fleet);
  } finally {
    await Promise.all([site.close(), connection.close()]);
    await broker.close();
  }
}
