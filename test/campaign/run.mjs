// The safety campaign: see docs/campaign.md.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Command, InvalidArgumentError } from 'commander';
import { times } from './chance.js';
import { arrivalShare, BAR, table } from './table.js';
import { trial } from './trial.js';

const whole = (least) => (text) => {
  if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from ${least} to 999999999.`);
};

async function main() {
  const { first, count, workers, out, keep } = new Command('npm run campaign --')
    .description('Runs random scenarios, and prints the counts by kind as a Markdown table.')
    .option('--first <seed>', 'the first seed', whole(0), 1)
    .option('--count <n>', 'how many seeds, in turn', whole(1), 100)
    .option('--workers <n>', 'how many run at once', whole(1), availableParallelism())
    .option('--out <folder>', 'where failures are written', 'reports/campaign')
    .option('--keep', 'write out the scenarios that pass too')
    .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
    .parse()
    .opts();

  const trials = [];
  let next = first;
  async function work() {
    const worker = new Worker(new URL(import.meta.url), { workerData: { out, keep } });
    while (next < first + count) {
      worker.postMessage(next++);
      const [done] = await once(worker, 'message');
      trials.push(done);
      if (done.path) console.error(describe(done));
      if (trials.length % 100 === 0) console.error(`${trials.length} of ${count} done`);
    }
    await worker.terminate();
  }
  await Promise.all(times(Math.min(workers, count), work));

  const share = arrivalShare(trials);
  const failed = trials.filter(({ failures }) => failures.length > 0).length;
  const { user, system } = process.cpuUsage();
  console.log(`${table(trials)}\n`);
  console.log(
    `Seeds ${first} to ${first + count - 1}: ${failed} failed, and ${(100 * share).toFixed(1)}% of those with no fault arrived.`,
  );
  console.error(`It took ${((user + system) / 1e6).toFixed(0)} s of processor time.`);
  return failed === 0 && share >= BAR ? 0 : 1;
}

function describe({ path, traits, faults, findings }) {
  const kind = [traits.leaders, traits.sensor, ...faults].join(', ');
  return [`${path} (${kind})`, ...findings.slice(0, 4)].join('\n  ');
}

if (isMainThread) process.exitCode = await main();
else {
  const { out, keep } = workerData;
  parentPort.on('message', (seed) => parentPort.postMessage(trial(seed, out, keep)));
}
