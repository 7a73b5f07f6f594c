import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { parse } from 'yaml';
import { parseFleet } from '../../dist/index.js';
import { Player } from '../support/tape.mjs';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** A bundled fleet with learning off. */
export function unlearning(name) {
  const path = new URL(`../../config/examples/${name}.yaml`, import.meta.url);
  const file = parse(readFileSync(path, 'utf8'));
  file.defaults.learning.enabled = false;
  return parseFleet(JSON.stringify(file), name);
}

export function seconds(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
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

/** The bytes that the work takes from the heap, whether or not they are collected meanwhile. */
export function allocated(work) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = getHeapStatistics().used_heap_size;
  work();
  const after = getHeapStatistics().used_heap_size;
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;
  const collections = profiler.stop().statistics;
  return collections.reduce(
    (sum, gc) => sum + used(gc.beforeGC) - used(gc.afterGC),
    after - before,
  );
}

/** Runs a program to its end, and gives its standard output. */
export function output(program, args, input) {
  const run = spawnSync(program, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (run.status !== 0) throw new Error(`${program} failed: ${run.error ?? run.stderr}`);
  return run.stdout;
}
