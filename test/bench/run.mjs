// Runs the benchmarks in this folder, or those named, each in a process of its own:
//   npm run bench -- tick robot
// A benchmark's default export returns rows of { name, value, unit, atMost?, atLeast? }.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../../dist/cli/table.js';

const SUFFIX = '.bench.mjs';
const asked = process.argv.slice(2);

async function measure(name) {
  const child = fork(fileURLToPath(import.meta.url), [name], { execArgv: ['--expose-gc'] });
  let rows;
  child.on('message', (message) => (rows = message));
  await once(child, 'close');
  return rows;
}

function judge({ value, atMost, atLeast }) {
  if (atMost !== undefined) return [`<= ${atMost}`, value <= atMost];
  if (atLeast !== undefined) return [`>= ${atLeast}`, value >= atLeast];
  return ['', true];
}

async function main() {
  const known = readdirSync(new URL('.', import.meta.url))
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => file.slice(0, -SUFFIX.length));
  const unknown = asked.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    console.error(
      `No benchmark is called ${unknown.join(' or ')}. Choose from: ${known.join(', ')}.`,
    );
    return 2;
  }
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
  let status = 0;
  for (const name of asked.length > 0 ? asked : known) {
    console.log(`\n${name}`);
    const rows = await measure(name);
    if (!rows) {
      console.log('FAILED to run');
      status = 1;
      continue;
    }
    const lines = rows.map((row) => {
      const [bar, met] = judge(row);
      if (!met) status = 1;
      const value = Number.isFinite(row.value) ? Number(row.value.toPrecision(3)) : row.value;
      return [row.name, `${value} ${row.unit}`, bar, bar && (met ? 'met' : 'MISSED')];
    });
    console.log(formatTable([['measure', 'value', 'bar', ''], ...lines]));
  }
  return status;
}

if (process.send) {
  const { default: benchmark } = await import(`./${asked[0]}${SUFFIX}`);
  process.send(await benchmark(), () => process.disconnect());
} else {
  process.exitCode = await main();
}
