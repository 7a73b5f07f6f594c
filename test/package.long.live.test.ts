import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { mosquitto } from './hal/mqtt/harness.js';
import { scratch } from './support/cli.js';
import { until } from './support/hil.js';
import { codeBlocks } from './support/manual.js';
import { freePort, hasMosquitto } from './support/mosquitto.js';
import { env, install, tarball } from './support/package.js';

const [bench] = codeBlocks('docs/library.md', 'yaml');
const listing = (name: string) =>
  codeBlocks('docs/library.md', 'js').find((text) => text.startsWith(`// ${name}\n`))!;

async function user() {
  const [{ project, corral }, broker] = [await install(await tarball()), await mosquitto()];
  const own = { ...env, CORRAL_BROKER: broker.url, CORRAL_STATE_DIR: join(project, 'state') };
  function node(...args: string[]) {
    const child = spawn(process.execPath, args, { cwd: project, env: own });
    const out = { stdout: '', stderr: '' };
    child.stdout.on('data', (data) => (out.stdout += data));
    child.stderr.on('data', (data) => (out.stderr += data));
    const done = once(child, 'close').then(([status]) => ({ status, ...out }));
    const end = () => (child.kill(), done);
    onTestFinished(async () => void (await end()));
    return { out, done, end };
  }
  const write = (name: string, text: string) => writeFileSync(join(project, name), text);
  return { node, write, corral: (...args: string[]) => node(corral, ...args) };
}

async function programObeys({ node, corral, write }: Awaited<ReturnType<typeof user>>) {
  write('bench.yaml', bench);
  write('cart.js', listing('cart.js'));
  let cart = node('cart.js');
  const lines = () => cart.out.stdout.split('\n').slice(0, -1);
  const latest = () => (lines().at(-1) ?? '').split(' ').map(Number);
  const order = async (name: string) =>
    expect(await corral(name, 'bench.yaml', '--timeout', '30').done).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('cart, post'),
    });
  corral('node', 'bench.yaml', '--id', 'post');
  await until(() => latest()[1] > 0);

  await order('stop');
  const from = lines().length + 5;
  await until(() => lines().length > from + 20);
  expect(new Set(lines().slice(from))).toEqual(new Set([`${latest()[0]} 0`]));
  expect((await cart.end()).status).toBe(0);

  // Started again, it is 2 from its place, and still under the stop.
  cart = node('cart.js');
  await until(() => lines().length > 60);
  expect(new Set(lines())).toEqual(new Set(['0 0']));
  await order('resume');
  await until(() => Math.abs(latest()[0] - 2) < 0.01);
  await cart.end();
}

async function pluginWorks({ corral, write }: Awaited<ReturnType<typeof user>>) {
  const plugin = join(scratch(), 'udp-cart.mjs');
  writeFileSync(plugin, listing('udp-cart.mjs'));
  const [port, cartPort] = [await freePort(), await freePort()];
  const devices = `    devices: { rail: { via: udp-cart, port: ${port}, cartPort: ${cartPort} } }`;
  write(
    'udp.yaml',
    `${bench}${devices}\nsim: { duration: 10 }\nexpect: { after: 9, maxError: 0.05 }`,
  );
  const plugged = (command: string, ...args: string[]) =>
    corral(command, 'udp.yaml', '--plugin', plugin, ...args);

  const refusal = await corral('check', 'udp.yaml').done;
  expect(refusal).toMatchObject({ status: 2, stderr: expect.stringContaining('--plugin') });
  expect(await plugged('hil').done).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/met +maxError/),
  });
  const doctor = () => plugged('doctor', '--id', 'cart', '--duration', '2').done;
  expect((await doctor()).stdout).toContain('is it switched on?');

  const cart = { position: 0, speeds: [] as number[] };
  const socket = createSocket('udp4', (data) => cart.speeds.push(Number(data)));
  socket.bind(cartPort, '127.0.0.1');
  const timer = setInterval(() => {
    cart.position += 0.05 * (cart.speeds.at(-1) ?? 0);
    socket.send(`${2 - cart.position}`, port, '127.0.0.1');
  }, 50);
  onTestFinished(() => (clearInterval(timer), void socket.close()));
  expect(await doctor()).toMatchObject({ status: 0, stdout: expect.stringContaining('UDP port') });
  expect(cart.speeds).toEqual([]);
  const node = plugged('node', '--id', 'cart');
  await until(() => cart.position > 1.5);
  await node.end();
  await until(() => cart.speeds.at(-1) === 0, 5);
}

it.skipIf(!hasMosquitto)(
  "installed from a tarball, the manual's program obeys the stop, and its plug-in works from another folder",
  async () => {
    const installed = await user();
    await programObeys(installed);
    await pluginWorks(installed);
  },
  400_000,
);
