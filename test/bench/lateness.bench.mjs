// How late a follower's ticks begin at 100 Hz while it learns, beside a timer with nothing to do.
// The paper's first follower runs in this process, put together and tuned as `corral node` does it,
// against `corral hil` over MQTT. Every tick counts from the start of its exploration to the adoption
// of its gain. Over the same span, another process at the same priority only waits for each multiple
// of 10 ms with setTimeout.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { startAgent } from '../../dist/runtime/agent.js';
import { keepHeapSmall, raisePriority } from '../../dist/runtime/tuning.js';
import { loadFleet } from '../../dist/config/load.js';
import { systemClock } from '../../dist/hal/time/system-clock.js';
import { deploy, paperTrio, until } from '../support/hil.js';
import { startMosquitto } from '../support/mosquitto.js';

const clock = systemClock();
const p99 = (seconds) =>
  1000 * seconds.toSorted((a, b) => a - b)[Math.floor(0.99 * seconds.length)];

/** Sends the lateness of its ticks between two instants, once it is told them. */
function idle() {
  const ticks = [];
  const wait = (due) =>
    setTimeout(
      () => {
        const now = clock.now();
        // As in the node, every tick that a stall has made late counts.
        for (; due <= now; due += 0.01) ticks.push([due, now - due]);
        wait(due);
      },
      Math.ceil((due - clock.now()) * 1000),
    ).unref();
  wait(Math.ceil(clock.now() * 100) / 100);
  process.on('message', ([from, to]) => {
    process.send(ticks.filter(([due]) => due >= from && due <= to).map(([, late]) => late));
  });
}
if (process.argv[2] === 'idle') idle();

export default async function () {
  keepHeapSmall();
  const broker = await startMosquitto();
  const site = deploy({ ...paperTrio(), sim: { duration: 600 } });
  const timer = fork(fileURLToPath(import.meta.url), ['idle']);
  const ticks = [];
  let agent;
  try {
    site.start('hil', ['--broker', broker.url, '--external', 'f1', '--processes', '1']);
    agent = await startAgent(loadFleet(site.path), 'f1', {
      ...{
        broker: broker.url,
        devices: {},
        link: 'mqtt',
        lead: 0.08,
        stateDir: site.folder,
        clock,
      },
      log: pino({ level: 'silent' }),
      onTick(lateness) {
        if (agent?.node.status.learning.status === 'exploring') ticks.push(lateness);
      },
    });
    const reaches = (status) => until(() => agent.node.status.learning.status === status, 300);
    raisePriority('node');
    raisePriority('node', timer.pid);
    await reaches('exploring');
    const from = clock.now();
    await reaches('adopted');
    timer.send([from, clock.now()]);
    const [idleTicks] = await once(timer, 'message');
    return [
      { name: 'ticks while learning', value: ticks.length, unit: '' },
      { name: 'p99 lateness, learning', value: p99(ticks), unit: 'ms' },
      { name: 'p99 lateness, idle timer', value: p99(idleTicks), unit: 'ms' },
      { name: 'difference', value: p99(ticks) - p99(idleTicks), unit: 'ms', atMost: 2 },
    ];
  } finally {
    timer.kill();
    await Promise.all([agent?.close(), site.close()]);
    await broker.close();
  }
}
