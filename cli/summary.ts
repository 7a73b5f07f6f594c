import type { Rows } from '../hal/ports.js';
import type { FollowerResult, RunResult } from '../sim/result.js';
import type { Outcome } from '../sim/scoring/checks.js';
import { formatTable } from './table.js';

/** Of a larger fleet, only those with the largest errors are listed. */
const MOST_ROWS = 24;
const MOST_GAIN_ENTRIES = 8;
/** Of each agent's warnings, and of the contacts. */
const MOST_REMARKS = 3;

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

function firstFew(lines: readonly string[], what: string): string[] {
  const more = lines.length - MOST_REMARKS;
  return [...lines.slice(0, MOST_REMARKS), ...(more > 0 ? [`And ${more} more ${what}.`] : [])];
}

function troubles(id: string, { mode, reason, warnings = [] }: Outcome): string[] {
  const warned = warnings.map((warning) => `${id} warned: ${warning}`);
  return [
    ...(mode === 'running' ? [] : [`${id} is ${mode}: ${reason}`]),
    ...firstFew(warned, `warnings of ${id}'s`),
  ];
}

function remarks(id: string, follower: FollowerResult): string[] {
  const { status, reason } = follower.learning;
  const unfinished = status !== 'off' && status !== 'adopted';
  return [
    ...troubles(id, follower),
    ...(unfinished ? [`${id}'s learning is ${status}: ${reason}`] : []),
  ];
}

/** What befell the fleet as a whole. */
function happenings({ leaders, contacts, arrival }: RunResult): string[] {
  const lines = Object.entries(leaders).flatMap(([id, leader]) => {
    const { state, reason = '' } = leader.mission ?? {};
    return [...troubles(id, leader), ...(reason ? [`${id}'s mission is ${state}: ${reason}`] : [])];
  });
  const touches = contacts.map(({ robot, other, moving, time }) => {
    const how = moving ? 'drove into' : 'was not moving into, but touched,';
    return `${robot} ${how} ${other} at ${time.toFixed(1)} s.`;
  });
  lines.push(...firstFew(touches, 'contacts'));
  if (arrival) {
    const { distance, time } = arrival;
    const when = time === undefined ? 'did not arrive' : `arrived at ${time.toFixed(1)} s`;
    lines.push(`The formation ${when}, and ended ${figure(distance)} m from its goal.`);
  }
  return lines;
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
  if (many) {
    notes.unshift(`The ${shown.length} worst of ${all.length} followers; --json has them all.`);
    const stopped = all.filter((each) => each[1].mode === 'stopped' && !shown.includes(each));
    notes.push(...stopped.map(([id, { reason }]) => `${id} is stopped: ${reason}`));
  }
  notes.push(...happenings(result));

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
