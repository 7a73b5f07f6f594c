// How soon a base is told to stop when its node gets a signal, on real ROS 2 and DDS. A node at
// 20 Hz drives a robot that has no timeout of its own. The time runs from the signal to the arrival
// of the zero after which nothing else came in 1.5 s; it is infinite if the base was left moving.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { keepToThisMachine } from '../../dist/hal/ros2/client/load.js';
import { slowFleet, slowRobot } from '../hal/ros2/slow-robot.mjs';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const TRIALS = 6;

async function trial(folder, signal, number) {
  const name = `stop_${process.pid}_${signal}_${number}`;
  const path = join(folder, 'fleet.json');
  writeFileSync(path, JSON.stringify(slowFleet(name)));
  const type = number % 2 ? 'TwistStamped' : 'Twist';
  const { commands, close } = await slowRobot(`/${name}/f`, { type });
  const args = [MAIN, 'node', path, '--id', 'a,b,f', '--state-dir', folder];
  const child = spawn(process.execPath, args, { stdio: 'ignore' });
  const ended = once(child, 'exit');
  try {
    // The pause is uneven, so that signals fall at any point of a tick.
    for (let waits = 0; !commands.at(-1)?.moving; waits++) {
      if (waits > 100) throw new Error('The robot never moved.');
      await sleep(500 + 50 * Math.random());
    }
    const sent = process.uptime();
    child.kill(signal);
    await sleep(1500);
    const zero = commands[commands.findLastIndex(({ moving }) => moving) + 1];
    return zero ? zero.at - sent : Infinity;
  } finally {
    child.kill('SIGKILL');
    await ended;
    await close();
  }
}

export default async function () {
  if (!process.env.ROS_DISTRO) {
    console.log('skipped: ROS 2 is not sourced');
    return [];
  }
  keepToThisMachine();
  const folder = mkdtempSync(join(tmpdir(), 'corral-bench-'));
  const rows = [];
  try {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGSTOP', 'SIGKILL']) {
      const times = [];
      for (let number = 0; number < TRIALS; number++)
        times.push(await trial(folder, signal, number));
      const name = `${signal} to zero at the base, worst of ${TRIALS}`;
      // JSON, which carries the rows, has no infinity.
      const value = Math.min(1000 * Math.max(...times), Number.MAX_VALUE);
      rows.push({ name, value, unit: 'ms', atMost: 500 });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return rows;
}
