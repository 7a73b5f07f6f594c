/** A convoy of real processes under `corral hil`, which is the same trial over either transport. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { dial, mosquitto, tap, up } from '../hal/mqtt/harness.js';
import { convoy, SLOTS } from './convoys.js';
import { deploy, until } from './hil.js';

const LEADERS = ['a', 'b', 'c', 'd'];
/** So far that however long a command takes to start, the convoy is still on its way. */
const FAR = [30, -10];

/** The farthest that any body of a trace gets from where it was, between two times. */
function motionIn(trace: string, from: number, to: number): number {
  const rows = trace
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const within = rows.filter(([t]) => +t >= from && +t <= to);
  expect(within.length).toBeGreaterThan(50);
  const first = new Map(within.toReversed().map(([, id, x, y]) => [id, [+x, +y]]));
  return Math.max(
    ...within.map(([, id, x, y]) => Math.hypot(+x - first.get(id)![0], +y - first.get(id)![1])),
  );
}

/**
 * Over ROS 2 the devices, the peer link and the orders are all topics, and the broker carries only
 * the telemetry that the trial watches. `keys` go into the fleet file.
 */
export async function convoyTrial(via: 'mqtt' | 'ros2', keys: object = {}): Promise<void> {
  const fleet = { name: 'convoy', ...convoy([0, 0], [[5, 5]]), rate: 10, link: via, ...keys };
  fleet.followers = { f1: fleet.followers.f1, f2: fleet.followers.f2 };
  const broker = await mosquitto();
  const site = deploy(fleet);
  onTestFinished(site.close);
  const watcher = dial(broker.url);
  const said = await tap(watcher, `corral/v1/${fleet.name}/+/state`);
  const orders = await tap(watcher, `corral/v1/${fleet.name}/order`);
  const releases = await tap(watcher, `corral/v1/${fleet.name}/+/release`);
  /** Waits for a new state from each of them that passes the test. */
  const all = (ids: string[], passes: (state) => boolean) => {
    const from = said.length;
    const states = () => said.slice(from).map((text) => JSON.parse(text));
    return until(() => ids.every((id) => states().some((one) => one.id === id && passes(one))));
  };
  const missions = (state: string) => all(LEADERS, (one) => one.located && one.mission === state);
  const line = ['--timeout', '30', ...(via === 'mqtt' ? ['--broker', broker.url] : [])];

  const trace = join(site.folder, 'trace.csv');
  const flags = ['--via', via, '--broker', broker.url, '--trace', trace, '--json'];
  const hil = site.start('hil', [...flags, '--processes=2', '--external=a', '--wait=90']);
  const { args } = await hil.said(/^start a with/);
  const node = site.start('node', args.slice(2));
  const began: number = (await hil.said(/the run has started/)).time;
  const now = () => (Date.now() - began) / 1000;
  const standing: Record<string, [number, number]> = {};

  await missions('idle');
  await sleep(2000);
  standing['before any order'] = [0, now()];

  const first = site.start('go', ['--to', FAR.join(), ...line]);
  await all(LEADERS, (state) => state.missionRemaining < state.missionLength - 0.3);
  const stop = await site.run('stop', line);
  expect(stop).toMatchObject({ status: 0, stdout: expect.stringContaining('a, b, c, d, f1, f2') });
  // A base takes some tenths of a second to come to rest.
  const stoppedAt = now() + 0.7;
  expect(await first.done).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^Paused at .*emergency stop/),
    stderr: expect.stringMatching(/moving at .* of 31\.\d m to go/),
  });
  expect(await site.run('go', line)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/Refused by a: .*stop/),
  });
  await sleep(1500);
  standing['under the stop'] = [stoppedAt, now()];

  expect((await site.run('resume', line)).status).toBe(0);
  const resumedAt = now();
  node.child.kill('SIGKILL');
  await node.done;
  await broker.kill();
  await broker.restart();
  await up(watcher);
  // What was said to start it, said again and left with the broker for the node that comes back.
  expect(orders.length > 0 && releases.length > 0).toBe(via === 'mqtt');
  const replay = async (retain: boolean) => {
    const send = (topic: string, text: string) =>
      watcher.deliver(`corral/v1/${fleet.name}/${topic}`, text, retain);
    for (const text of orders.splice(0).slice(0, 1)) await send('order', text);
    for (const text of releases.splice(0)) await send(`${JSON.parse(text).id}/release`, text);
  };
  await replay(true);
  site.start('node', args.slice(2));
  await missions('paused');
  await replay(false);
  await sleep(3000);
  await missions('paused');
  const restarted: [number, number] = [resumedAt, now()];

  expect((await site.run('go', ['--no-wait', ...line])).status).toBe(0);
  await missions('moving');
  expect((await site.run('go', ['--cancel', ...line])).status).toBe(0);
  await missions('idle');
  const { y1: x, y2: y } = said.map((text) => JSON.parse(text)).findLast(({ id }) => id === 'a');
  const goal = [x - SLOTS.a[0] + 0.7, y - SLOTS.a[1] + 0.3];
  const second = await site.run('go', [`--to=${goal.join()}`, ...line, '--json']);
  expect([second.status, JSON.parse(second.stdout).state]).toEqual([0, 'arrived']);
  hil.child.kill('SIGINT');
  const { arrival, contacts } = JSON.parse((await hil.done).stdout);
  expect(contacts).toEqual([]);
  expect(Math.hypot(arrival.centre[0] - goal[0], arrival.centre[1] - goal[1])).toBeLessThan(0.1);

  const text = readFileSync(trace, 'utf8');
  for (const [when, span] of Object.entries(standing)) {
    expect(motionIn(text, ...span), when).toBeLessThan(0.005);
  }
  // After a resume, followers go back to their places.
  const leaders = text.replace(/^.*,f\d,.*\n/gm, '');
  expect(motionIn(leaders, ...restarted), 'after the resume and the restarts').toBeLessThan(0.005);
}
