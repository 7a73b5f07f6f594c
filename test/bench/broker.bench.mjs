// A large fleet through an ordinary broker. The ground robots of `corral init` run for 60 s under
// `corral hil`, in four `corral node` processes on Mosquitto: first 50 of them, then 200. To fit two
// cores they run at 5 Hz, and are omni, as that is too slow to steer a differential drive well. Errors
// are the simulator's truth from 45 s on, as the fleet's own `expect` has it. Traffic is what Mosquitto
// says it sent in the last 10 s, to nodes and devices alike, for each follower.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { parse } from 'yaml';
import { connect } from '../../dist/hal/mqtt/connect.js';
import { deploy } from '../support/hil.js';
import { startMosquitto } from '../support/mosquitto.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const [RATE, SECONDS] = [5, 60];

function starter(followers) {
  const args = [MAIN, 'init', '--leaders', '4', '--followers', `${followers}`];
  const fleet = parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  fleet.defaults.sensor.rate = RATE;
  fleet.defaults.robot.drive = 'omni';
  return { ...fleet, rate: RATE, telemetry: { rate: 1 }, sim: { duration: SECONDS } };
}

async function run(followers) {
  const broker = await startMosquitto(['allow_anonymous true', 'sys_interval 1']);
  const site = deploy(starter(followers));
  const connection = connect({ url: broker.url, log: pino({ level: 'silent' }) });
  try {
    const hil = site.start('hil', ['--broker', broker.url, '--processes', '4', '--json']);
    await hil.said(/the run has started/);
    await sleep((SECONDS - 11) * 1000);
    const counts = [];
    const stop = connection.subscribe('$SYS/broker/publish/messages/sent', (_, count, retained) => {
      if (!retained) counts.push({ at: Date.now() / 1000, sent: Number(count) });
    });
    await sleep(10_000);
    stop();
    const result = JSON.parse((await hil.done).stdout);
    const all = Object.values(result.followers);
    const [first, last] = [counts[0], counts.at(-1)];
    return {
      running: all.filter(({ mode }) => mode === 'running').length,
      error: Math.max(...all.map(({ rmsError }) => rmsError)),
      gap: result.clearance.gap,
      traffic: (last.sent - first.sent) / (last.at - first.at) / followers,
    };
  } finally {
    await Promise.all([site.close(), connection.close()]);
    await broker.close();
  }
}

export default async function () {
  const small = await run(50);
  const { running, error, gap, traffic } = await run(200);
  return [
    { name: 'followers running', value: running, unit: '', atLeast: 200 },
    { name: 'worst RMS error', value: error, unit: 'm', atMost: 0.1 },
    { name: 'least gap between bodies', value: gap, unit: 'm', atLeast: 0 },
    { name: 'traffic a follower, of 50', value: small.traffic, unit: 'messages/s' },
    { name: 'traffic a follower, of 200', value: traffic, unit: 'messages/s' },
    { name: 'ratio', value: traffic / small.traffic, unit: '', atMost: 1.5 },
  ];
}
