import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'yaml';
import { describe, expect, it, type TestContext } from 'vitest';
import { connect } from '../../hal/mqtt/connect.js';
import { junk, keptLog } from '../hal/harness.js';
import { hasSocat } from '../hal/serial/harness.js';
import { deploy, procession, until } from '../support/hil.js';
import { hasMosquitto, startMosquitto } from '../support/mosquitto.js';

/** A fleet on a Mosquitto, with all that its first follower says and commands. */
async function stage(test: TestContext, fleet = procession()) {
  const broker = await startMosquitto();
  const site = deploy(fleet);
  const watcher = connect({ url: broker.url, log: keptLog().log });
  test.onTestFinished(async () => {
    await Promise.all([site.close(), watcher.close()]);
    await broker.close();
  });
  const log = (topic: string) => {
    const messages = [];
    watcher.subscribe(topic, (_, payload) => messages.push(JSON.parse(payload.toString())));
    return messages;
  };
  const states = log(`corral/v1/${fleet.name}/f1/state`);
  const presence = log(`corral/v1/${fleet.name}/f1/connection`);
  const commands = log(`corral/device/v1/${fleet.name}/f1/base/command`);
  const start = (command: string, ...args: string[]) =>
    site.start(command, ['--broker', broker.url, ...args]);
  /** The next state that passes the test. */
  const next = (passes: (state) => unknown) => {
    const from = states.length;
    return until(() => states.slice(from).find(passes));
  };
  const driving = () => next(({ mode, u1, u2 }) => mode === 'running' && Math.hypot(u1, u2) > 0.01);
  return { broker, watcher, presence, commands, start, next, driving };
}

const moves = ({ values }) => values.some((value: number) => value !== 0);

/** The processes under one, by their command lines. */
function descendants(root: number): Map<number, string> {
  const rows = execFileSync('ps', ['-Ao', 'pid=,ppid=,args='], { encoding: 'utf8' }).split('\n');
  const found = new Map<number, string>();
  for (const [pid, parent, ...args] of rows.map((row) => row.trim().split(/\s+/))) {
    if (+parent !== root) continue;
    found.set(+pid, args.join(' '));
    descendants(+pid).forEach((line, id) => found.set(id, line));
  }
  return found;
}

function living(pids: Iterable<number>) {
  const rows = execFileSync('ps', ['-Ao', 'pid=,stat='], { encoding: 'utf8' });
  return [...pids].filter((pid) => new RegExp(`^ *${pid} +[^Z ]`, 'm').test(rows));
}

describe.skipIf(!hasMosquitto)('a robot in real time', { timeout: 240_000 }, () => {
  it('stops without its neighbours or its broker, shrugs off junk, and resumes', async (test) => {
    const { broker, watcher, start, next, driving, commands } = await stage(test);
    const hil = start('hil', '--external', 'a,b');
    const leaders = start('node', '--id', 'a,b');
    await driving();

    leaders.child.kill('SIGKILL');
    const carried = await next(({ heardAge1 }) => heardAge1 > 0.5);
    const alone = await next(({ reason }) => /no neighbour to follow/.test(reason));
    expect(carried.live1).toBe(carried.heardAge1 <= 2);
    expect(Math.min(alone.heardAge1, alone.heardAge2)).toBeGreaterThan(2);
    expect(alone).toMatchObject({ mode: 'stopped', u1: 0, u2: 0, u3: 0 });
    start('node', '--id', 'a,b');
    await driving();

    await broker.kill();
    await hil.said(/^stopped: no connection to the broker.*nothing listens/);
    const resumed = commands.length;
    const restartedAt = Number(process.hrtime.bigint()) / 1e9;
    await broker.restart();
    await driving();
    // A command expires half a second after its tick, on the clock that this machine shares.
    const ticks = commands.slice(resumed).map(({ expires }) => expires - 0.5);
    expect(Math.min(...ticks)).toBeGreaterThan(restartedAt - 0.25);

    const payloads = fc.sample(junk([{ v: 1, readings: [] }]), { seed: 1, numRuns: 100 });
    for (const payload of [...payloads, 'x'.repeat(1e6)]) {
      for (const topic of ['link/v1/procession/a/broadcast', 'link/v1/procession/a/to/f1']) {
        await watcher.deliver(`corral/${topic}`, payload);
      }
      await watcher.deliver('corral/device/v1/procession/f1/sensor/readings', payload);
    }
    await hil.said(/dropped a message from a/);
    await driving();
  });

  it('stays stopped across restarts until resumed, and ends on a zero', async (test) => {
    const { broker, start, next, driving, commands, presence } = await stage(test);
    start('hil', '--external', 'f1', '--processes', '1');
    let node = start('node', '--id', 'f1');
    await driving();
    const stop = await start('stop', '--reason', 'door open', '--timeout', '60').done;
    expect(stop).toMatchObject({ status: 0, stdout: 'Stopped and acknowledged: a, b, f1\n' });
    await next(({ mode }) => mode === 'halted');
    const haltedAt = commands.length;

    node.child.kill('SIGKILL');
    await until(() => presence.at(-1).connection === 'lost');
    await broker.kill();
    await broker.restart();
    node = start('node', '--id', 'f1');
    const halted = await next(({ located, liveNeighbors }) => located && liveNeighbors === 2);
    expect(halted).toMatchObject({ mode: 'halted', reason: expect.stringMatching(/door open$/) });
    expect(commands.slice(haltedAt).map(moves)).not.toContain(true);
    expect((await start('resume', '--timeout', '60').done).status).toBe(0);

    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      if (signal === 'SIGTERM') node = start('node', '--id', 'f1');
      await driving();
      node.child.kill(signal);
      expect((await node.done).status).toBe(0);
      await until(() => presence.at(-1).connection === 'offline');
      expect(moves(commands.at(-1))).toBe(false);
    }
  });

  it('is examined by the doctor, which names who is missing and moves nothing', async (test) => {
    const { start, commands } = await stage(test);
    await start('hil', '--external', 'f1,b', '--wait', '1').said(/the run has started/);
    const { status, stdout } = await start('doctor', '--id', 'f1', '--duration', '8').done;
    expect(stdout).toMatch(/sighting a +[\d.]+ Hz +[\d.]+ s old +range [\d.]+, bearing/);
    expect(stdout).toMatch(/Neighbours\n +a +[\d.]+ Hz +[\d.]+ s old +output/);
    expect(stdout).toContain('Problem: neighbour b is not heard');
    expect([status, commands]).toEqual([1, []]);
  });

  it.skipIf(!hasSocat)(
    "wired as in the manual, outlives a pulled port and a crash, but not the run's end",
    async (test) => {
      const manual = readFileSync(new URL('../../docs/deploying.md', import.meta.url), 'utf8');
      const fleet = parse(/```yaml\n([^`]*)/.exec(manual)![1]);
      fleet.sim = { duration: 600, events: [{ at: 2, for: 1, agent: 'f1', fault: 'crash' }] };
      const { start, next, presence } = await stage(test, fleet);
      const hil = start('hil', '--processes', '1');
      await until(() => presence.some(({ connection }) => connection === 'lost'));
      await next(({ mode }) => mode === 'running');

      const [socat] = [...descendants(hil.child.pid)].find(([, line]) => /link=f1.uwb/.test(line))!;
      process.kill(socat);
      const stopped = await next(({ reason }) => /^uwb: .*(unplugged|missing)/.test(reason));
      expect(stopped).toMatchObject({ mode: 'stopped', u1: 0, u2: 0, u3: 0 });
      await next(({ mode }) => mode === 'running');

      const family = descendants(hil.child.pid);
      expect(family.size).toBe(5);
      test.onTestFinished(() =>
        rmSync(/\S*corral-hil-\w+/.exec(stopped.reason)![0], { recursive: true }),
      );
      hil.child.kill('SIGKILL');
      await until(() => living(family.keys()).length === 0);
    },
  );
});
