import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { Player } from '../support/tape.mjs';

const SUBJECT =
  process.env.CORRAL_BENCH_SUBJECT || fileURLToPath(new URL('../../', import.meta.url));

/** A module of the Corral that is being measured: this tree's, or another commit's. */
export const subject = (path) => import(pathToFileURL(join(SUBJECT, 'dist', path)).href);
export const CLI = join(SUBJECT, 'dist/cli/main.js');
const { parseFleet } = await subject('index.js');

export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** A bundled fleet with learning off. */
export function unlearning(name) {
  const path = join(SUBJECT, 'config/examples', `${name}.yaml`);
  const file = parse(readFileSync(path, 'utf8'));
  file.defaults.learning.enabled = false;
  return parseFleet(JSON.stringify(file), name);
}

/** Processor time over all threads, which other work on the machine disturbs less than the clock's. */
export function seconds(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

/**
 * The mean seconds of a node's tick on a tape, from tick `from` on. On a robot, inputs have just
 * been decoded, so a twin plays each stretch first to bring the tape into the processor's cache.
 */
export function tickTime(create, spec, tape, from = 0) {
  const STRETCH = 50;
  const [twin, player] = [0, 1].map(() => new Player(create, spec, tape));
  for (const one of [twin, player]) one.play(from);
  let total = 0;
  while (player.at + STRETCH <= tape.length) {
    twin.play(STRETCH);
    total += seconds(() => player.play(STRETCH));
  }
  return total / (player.at - from);
}

/** Runs a program to its end, and gives its standard output. */
export function output(program, args, input) {
  const run = spawnSync(program, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (run.status !== 0) throw new Error(`${program} failed: ${run.error ?? run.stderr}`);
  return run.stdout;
}
