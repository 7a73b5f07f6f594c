// Plain JavaScript, so that the benchmarks can use it too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { raisePriority } from '../../dist/runtime/tuning.js';

const program = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin']
  .map((folder) => join(folder, 'mosquitto'))
  .find((path) => existsSync(path));

/** For `describe.skipIf(!hasMosquitto)`. */
export const hasMosquitto = program !== undefined;
if (!hasMosquitto) console.warn('Mosquitto is not installed: the tests that need it are skipped.');

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/**
 * Starts a real Mosquitto on a free port of loopback; the caller must `close` it. `config` is more
 * lines of mosquitto.conf. `kill` and `restart` keep the port, and lose what was retained.
 */
export async function startMosquitto(config = ['allow_anonymous true']) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'corral-mosquitto-'));
  const file = join(folder, 'mosquitto.conf');
  const lines = [
    `user ${userInfo().username}`,
    'set_tcp_nodelay true',
    'connection_messages false',
    `listener ${port} 127.0.0.1`,
  ];
  writeFileSync(file, [...lines, ...config, ''].join('\n'));
  let child;

  const restart = () =>
    new Promise((resolve, reject) => {
      let said = '';
      child = spawn(program, ['-c', file], { stdio: ['ignore', 'ignore', 'pipe'] });
      // The nodes would otherwise starve it on a busy machine.
      raisePriority('server', child.pid);
      child.stderr.on('data', (data) => {
        said = (said + data).slice(-2000);
        if (/ running/.test(said)) resolve();
      });
      child.on('close', () => reject(new Error(`Mosquitto did not start: ${said}`)));
    });
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  await restart();
  return {
    url: `mqtt://127.0.0.1:${port}`,
    port,
    kill,
    restart,
    /** SIGSTOP makes it hang with its connections open, until SIGCONT. */
    signal: (signal) => child.kill(signal),
    async close() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
