// Whether long runs record, report and replay in constant memory: the peak resident memory of
// `corral sim --record --report --junit` on a fleet of four agents at 50 Hz, and of `corral replay`
// on its recording, for 5 and for 50 simulated minutes. Each is a process of its own, whose heap is
// capped: V8 otherwise lets more garbage lie in a longer run.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLI, output } from './measure.mjs';

const FLEET = fileURLToPath(new URL('../monitor/data/line.yaml', import.meta.url));
const HEAP = ['--max-old-space-size=64', '--max-semi-space-size=4'];
const TELL_PEAK = `data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))`;

function peak(...args) {
  const said = output(process.execPath, [...HEAP, '--import', TELL_PEAK, CLI, ...args]);
  return Number(said.trim().split('\n').at(-1)) / 1024;
}

function run(minutes) {
  const folder = mkdtempSync(join(tmpdir(), 'corral-bench-'));
  const [mcap, html, xml] = ['mcap', 'html', 'xml'].map((type) => join(folder, `run.${type}`));
  try {
    const outputs = ['--record', mcap, '--report', html, '--junit', xml];
    const record = peak('sim', FLEET, '--duration', `${60 * minutes}`, ...outputs);
    return { record, replay: peak('replay', mcap), size: statSync(mcap).size / 2 ** 20 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default async function () {
  const [short, long] = [run(5), run(50)];
  return [
    { name: 'recording of 50 minutes', value: long.size, unit: 'MB' },
    ...['record', 'replay'].flatMap((job) => [
      { name: `peak memory to ${job} 50 minutes`, value: long[job], unit: 'MB' },
      { name: `the same, over 5 minutes'`, value: long[job] / short[job], unit: 'x', atMost: 1.2 },
    ]),
  ];
}
