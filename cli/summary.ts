import type { Rows } from '../hal/ports.js';
import type { FollowerResult, RunResult } from '../sim/result.js';
import { formatTable } from './table.js';

/** Of a larger fleet, only those with the largest errors are listed. */
const MOST_ROWS = 24;
const MOST_GAIN_ENTRIES = 8;

export function figure(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e5) ? value.toExponential(1) : value.toPrecision(3);
}

function gain(K: Rows | undefined): string {
  if (!K) return '-';
  if (K.flat().length > MOST_GAIN_ENTRIES) return `${K.length} x ${K[0].length}, see --json`;
  const entry = (value: number): string => String(Number(value.toFixed(2)));
  return `[${K.map((row) => row.map(entry).join(' ')).join('; ')}]`;
}

function row(id: string, { rmsError, maxError, learning, K1, optimum }: FollowerResult): string[] {
  return [
    id,
    figure(rmsError),
    figure(maxError),
    learning.status,
    gain(K1),
    optimum ? `${(100 * optimum.gainError).toFixed(2)}%` : '-',
    optimum ? (optimum.costRatio?.toFixed(4) ?? 'unstable') : '-',
  ];
}

function remarks(id: string, { mode, reason, learning }: FollowerResult): string[] {
  const unfinished = learning.status !== 'off' && learning.status !== 'adopted';
  return [
    ...(mode === 'running' ? [] : [`${id} is ${mode}: ${reason}`]),
    ...(unfinished ? [`${id}'s learning is ${learning.status}: ${learning.reason}`] : []),
  ];
}

/** A run's result, for a person. */
function formatResult(result: RunResult): string {
  const all = Object.entries(result.followers);
  const many = all.length > MOST_ROWS;
  const shown = many ? all.toSorted(([, a], [, b]) => b.rmsError - a.rmsError).slice(0, 10) : all;
  const title =
    `${result.fleet}: ${Number(result.duration.toFixed(2))} s, seed ${result.seed}. ` +
    `Errors are distances from the hull point, from ${result.after} s on.`;
  const header = [
    'follower',
    'RMS error',
    'max error',
    'learning',
    'gain K1',
    'off optimum',
    'cost/optimum',
  ];
  const notes = shown.flatMap(([id, follower]) => remarks(id, follower));
  if (many)
    notes.unshift(`The ${shown.length} worst of ${all.length} followers; --json has them all.`);

  const verdict = result.checks.map(
    ({ name, passed, detail }) => `${passed ? 'met   ' : 'MISSED'}  ${name}: ${detail}`,
  );
  if (result.clearance && !result.checks.some(({ name }) => name === 'minClearance')) {
    const { gap, between } = result.clearance;
    verdict.push(`Least gap between bodies: ${figure(gap)} m (${between.join(' and ')}).`);
  }
  if (result.cutShort) verdict.push('NOT CHECKED: the run ended before expect.after.');
  const table = formatTable([header, ...shown.map(([id, follower]) => row(id, follower))]);
  return [title, table, notes.join('\n'), verdict.join('\n')].filter(Boolean).join('\n\n');
}

/** Prints a result, and sets the exit status by its verdict. */
export function conclude(result: RunResult, json = false): void {
  process.stdout.write(`${json ? JSON.stringify(result) : formatResult(result)}\n`);
  if (result.passed) return;
  process.exitCode = 1;
  if (!json) return;
  for (const { name, passed, detail } of result.checks) {
    if (!passed) process.stderr.write(`Missed ${name}: ${detail}\n`);
  }
}
