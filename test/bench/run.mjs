// Runs the benchmarks in this folder, or those named, each in a process of its own:
//   npm run bench -- tick robot
//   npm run bench -- robot sim scale --against b392fd7 --rounds 3
// A benchmark's default export returns rows of { name, value, unit, atMost?, atLeast? }, where a
// value may be a list of samples. One that exports `comparable` takes Corral from `measure.mjs`, and
// so can be run on another commit.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { formatTable } from '../../dist/cli/table.js';
import { builtRelease, findCommit } from '../support/release.js';
import { median } from './measure.mjs';

const SUFFIX = '.bench.mjs';
const load = (name) => import(`./${name}${SUFFIX}`);

/** The rows of one run, on this tree or on the Corral that is built in `folder`. */
async function measure(name, folder = '') {
  const child = fork(fileURLToPath(import.meta.url), [name], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, CORRAL_BENCH_SUBJECT: folder },
    serialization: 'advanced',
  });
  let rows;
  child.on('message', (message) => (rows = message));
  await once(child, 'close');
  return rows;
}

/** For each subject, the rows of each round. They take turns to go first, so drift favours none. */
async function alternate(name, subjects, rounds) {
  const runs = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const turns = [...subjects.entries()];
    for (const [i, folder] of round % 2 ? turns.reverse() : turns) {
      runs[i].push(await measure(name, folder));
    }
  }
  return runs;
}

function judge({ atMost, atLeast }, value) {
  if (atMost !== undefined) return [`<= ${atMost}`, value <= atMost];
  if (atLeast !== undefined) return [`>= ${atLeast}`, value >= atLeast];
  return ['', true];
}

/** The median, then the least and the greatest. */
function spread(samples, unit) {
  const short = (value) => (Number.isFinite(value) ? Number(value.toPrecision(3)) : value);
  const [least, most] = [Math.min(...samples), Math.max(...samples)].map(short);
  return `${short(median(samples))} ${unit}${least < most ? ` (${least} to ${most})` : ''}`;
}

/** Prints a benchmark's table, and says whether it met its bars. */
function report([ours, theirs], against) {
  let passed = true;
  const lines = ours[0].map((row, i) => {
    const rounds = (runs) => runs.map((rows) => [rows[i].value].flat());
    const [bar, met] = judge(row, median(rounds(ours).flat()));
    passed &&= met;
    const line = [
      row.name,
      spread(rounds(ours).flat(), row.unit),
      bar,
      bar && (met ? 'met' : 'MISSED'),
    ];
    if (!theirs) return line;
    const ratios = rounds(ours).map((samples, k) => median(samples) / median(rounds(theirs)[k]));
    return [...line, spread(rounds(theirs).flat(), row.unit), spread(ratios, 'times')];
  });
  const header = ['measure', 'value', 'bar', '', ...(theirs ? [against, 'this over that'] : [])];
  console.log(formatTable([header, ...lines]));
  return passed;
}

async function main(asked, { against, subject, rounds = against ? 3 : 1 }, command) {
  const refuse = (message) => command.error(message, { exitCode: 2 });
  const all = readdirSync(new URL('.', import.meta.url))
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => file.slice(0, -SUFFIX.length));
  const commits = [subject, against].filter(Boolean);
  const known = [];
  for (const name of all)
    if (commits.length === 0 || (await load(name)).comparable) known.push(name);
  const unknown = asked.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    const which = commits.length > 0 ? ' that can be run on another commit' : '';
    refuse(
      `No benchmark${which} is called ${unknown.join(' or ')}. Choose from: ${known.join(', ')}.`,
    );
  }
  if (!(Number.isInteger(rounds) && rounds > 0)) refuse('--rounds takes a whole number above 0.');
  for (const commit of commits) if (!findCommit(commit)) refuse(`There is no commit ${commit}.`);
  const subjects = [subject && builtRelease(subject), ...(against ? [builtRelease(against)] : [])];

  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
  for (const name of asked.length > 0 ? asked : known) {
    console.log(`\n${name}`);
    const runs = await alternate(name, subjects, rounds);
    const ran = runs.flat().every(Boolean);
    if (!ran) console.log('FAILED to run');
    if (!ran || !report(runs, against)) process.exitCode = 1;
  }
}

if (process.send) {
  const { default: benchmark } = await load(process.argv[2]);
  process.send(await benchmark(), () => process.disconnect());
} else {
  await new Command('npm run bench --')
    .argument('[names...]', 'the benchmarks (default: all)')
    .option('--against <commit>', 'build that commit too, and run the two in turn')
    .option('--subject <commit>', 'measure that commit in place of this tree')
    .option('--rounds <n>', 'runs of each (default: 1, or 3 with --against)', Number)
    .action(main)
    .parseAsync();
}
