import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Fleet } from '../../config/fleet.js';
import { Progress } from '../progress.js';
import { figure } from '../summary.js';
import { formatTable } from '../table.js';
import type { BatchJob, SeedDigest } from './worker.js';

export interface BatchResult {
  readonly fleet: string;
  readonly passed: boolean;
  /** Among the seeds that missed an expectation, or else among all, the one with the largest error. */
  readonly worstSeed: number;
  readonly runs: readonly SeedDigest[];
}

/** Simulates consecutive seeds, on every core. */
export async function runBatch(
  { name, leaders, followers, scenario, expect }: Fleet,
  options: { seeds: number; seed?: number; duration?: number },
): Promise<BatchResult> {
  const { seeds, seed: first = scenario.seed, duration } = options;
  const workerData: BatchJob = { fleet: { name, leaders, followers, scenario, expect }, duration };
  const runs: SeedDigest[] = [];
  const progress = new Progress(`Simulating ${seeds} seeds of ${name}`);
  const workers = Array.from(
    { length: Math.min(seeds, availableParallelism()) },
    () => new Worker(new URL('./worker.js', import.meta.url), { workerData }),
  );
  let started = 0;
  const feed = async (worker: Worker): Promise<void> => {
    while (started < seeds) {
      worker.postMessage(first + started++);
      runs.push(...((await once(worker, 'message')) as SeedDigest[]));
      progress.show(runs.length / seeds);
    }
  };
  try {
    await Promise.all(workers.map(feed));
  } finally {
    progress.end();
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
  runs.sort((a, b) => a.seed - b.seed);
  const missed = runs.filter(({ passed }) => !passed);
  const worst = (missed.length > 0 ? missed : runs).reduce((a, b) =>
    b.rmsError > a.rmsError ? b : a,
  );
  return { fleet: name, passed: missed.length === 0, worstSeed: worst.seed, runs };
}

const MEASURES = [
  ['rmsError', 'RMS error', 1],
  ['maxError', 'max error', 1],
  ['clearance', 'least gap', -1],
  ['costRatio', 'cost/optimum', 1],
] as const;

export function formatBatch({ fleet, runs, worstSeed }: BatchResult): string {
  const rows = MEASURES.flatMap(([key, label, badness]) => {
    const ranked = runs
      .flatMap(({ seed, [key]: value }) => (value === undefined ? [] : [{ seed, value }]))
      .sort((a, b) => badness * (a.value - b.value));
    if (ranked.length === 0) return [];
    const picks = [0, ranked.length >> 1, ranked.length - 1].map((i) => ranked[i]);
    const show = (value: number): string =>
      key === 'costRatio' ? value.toFixed(4) : figure(value);
    return [[label, ...picks.map(({ value }) => show(value)), String(picks[2].seed)]];
  });
  const missed = runs.filter(({ passed }) => !passed).map(({ seed }) => seed);
  const verdict =
    missed.length > 0
      ? `${missed.length} of ${runs.length} seeds MISSED an expectation: ${missed.slice(0, 20).join(', ')}.`
      : `No seed missed an expectation.`;
  return [
    `${fleet}: seeds ${runs[0].seed} to ${runs[runs.length - 1].seed}; each run counts by its worst follower.`,
    formatTable([['', 'best', 'median', 'worst', 'on seed'], ...rows]),
    ...(runs[0].cutShort ? ['NOT CHECKED: the runs ended before expect.after.'] : []),
    `${verdict} The worst seed is ${worstSeed}: see it with --seed ${worstSeed}.`,
  ].join('\n\n');
}
