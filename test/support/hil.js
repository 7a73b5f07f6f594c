// Plain JavaScript, so that the benchmarks can use it too.
import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';

const root = fileURLToPath(new URL('../../', import.meta.url));

export const exampleFleet = (name) =>
  parse(readFileSync(join(root, 'config/examples', `${name}.yaml`), 'utf8'));

/** The paper's first follower and its two leaders. */
export function paperTrio() {
  const { leaders, followers, ...rest } = exampleFleet('paper');
  return { ...rest, leaders: { l5: leaders.l5, l6: leaders.l6 }, followers: { f1: followers.f1 } };
}

/** Robots that follow two leaders up an endless road, so that they always have cause to move. */
export function procession(followers = 1, rate = 10) {
  const leader = (x) => ({
    sim: {
      route: {
        speed: 0.08,
        waypoints: [
          [x, 0],
          [x, 1000],
        ],
      },
    },
  });
  const follower = (i) => [
    `f${i + 1}`,
    { neighbors: { a: followers - i, b: i + 1 }, sim: { pose: [i + 1, -0.2, 1] } },
  ];
  return {
    name: 'procession',
    rate,
    leaderModel: 'constant-velocity',
    leaders: { a: leader(0), b: leader(followers + 1) },
    defaults: {
      robot: { drive: 'omni', radius: 0.1, maxSpeed: 0.3 },
      sensor: { kind: 'range-bearing', rate: 10, rangeNoise: 0.01, bearingNoise: 0.01 },
      learning: { enabled: false },
    },
    followers: Object.fromEntries(Array.from({ length: followers }, (_, i) => follower(i))),
    sim: { duration: 600 },
  };
}

/** Resolves to the first truthy value of `probe`. */
export async function until(probe, seconds = 90) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(10)) {
    const found = probe();
    if (found) return found;
  }
  throw new Error(`Waited ${seconds} s in vain for ${probe}`);
}

/** Resident megabytes. */
export const memoryOf = (pid) => execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`]) / 1024;

/**
 * A fleet, given as data, in a folder of its own, with the commands that are run on it. `close` ends
 * those that are still running and removes the folder. `release` is the folder of the Corral to run.
 */
export function deploy(fleet, release = root) {
  const folder = mkdtempSync(join(tmpdir(), 'corral-test-'));
  const path = join(folder, 'fleet.json');
  writeFileSync(path, JSON.stringify(fleet));
  const started = [];

  function start(command, args = [], env = {}) {
    const child = spawn(
      process.execPath,
      [join(release, 'dist/cli/main.js'), command, path, ...args],
      {
        env: { ...process.env, CORRAL_STATE_DIR: join(folder, 'state'), ...env },
      },
    );
    const out = { stdout: '', stderr: '' };
    child.stdout.on('data', (data) => (out.stdout += data));
    child.stderr.on('data', (data) => (out.stderr += data));
    const done = new Promise((resolve) =>
      child.on('close', (status) => resolve({ status, ...out })),
    );
    const logs = () =>
      out.stderr
        .split('\n')
        .filter((line) => /^\{.*\}$/.test(line))
        .map((line) => JSON.parse(line));
    /** The first entry of its log whose message matches. */
    const said = (pattern) =>
      until(() => {
        const entry = logs().find(({ msg }) => pattern.test(msg));
        if (entry || child.exitCode === null) return entry;
        throw new Error(`It ended without saying ${pattern}:\n${out.stderr}`);
      });
    /** Of `corral hil`: each node's process, by its ids. */
    const pids = () =>
      Object.fromEntries(logs().flatMap(({ id, nodePid }) => (nodePid ? [[id, nodePid]] : [])));
    started.push({ child, done });
    return { child, out, done, logs, said, pids };
  }

  async function close() {
    for (const { child } of started) if (child.kill('SIGTERM')) child.kill('SIGCONT');
    await Promise.all(started.map(({ done }) => done));
    rmSync(folder, { recursive: true, force: true });
  }
  return { folder, path, start, run: (...args) => start(...args).done, close };
}
