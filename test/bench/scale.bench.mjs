// `corral check` and `corral sim` as whole processes, on the fleets of `corral init` with 1,000 and
// 10,000 followers. Times are processor time over all threads, so they are those of one core.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, output } from './measure.mjs';

const USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(1, '\\n' + JSON.stringify(process.resourceUsage())))`;

/** A missed `expect` is a failed run, and fails the benchmark. */
function corral(...args) {
  const lines = output(process.execPath, ['--import', USAGE, CLI, ...args]).split('\n');
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(lines.pop());
  return { text: lines.join('\n'), time: (userCPUTime + systemCPUTime) / 1e6, MB: maxRSS / 1000 };
}

export default function () {
  const folder = mkdtempSync(join(tmpdir(), 'corral-bench-'));
  try {
    const [small, large] = [1000, 10_000].map((count) => {
      const path = join(folder, `${count}.yaml`);
      writeFileSync(path, corral('init', '--leaders', '4', '--followers', `${count}`).text);
      const [check, sim] = [corral('check', path), corral('sim', path, '--json')];
      const { duration, clearance, followers } = JSON.parse(sim.text);
      const error = Math.max(...Object.values(followers).map(({ rmsError }) => rmsError));
      return { check, sim, pace: duration / sim.time, gap: clearance.gap, error };
    });
    const rows = (count, run, bars = [{}, {}]) => [
      { name: `${count}: check`, value: run.check.time, unit: 's' },
      { name: `${count}: sim`, value: run.pace, unit: 'times real time', ...bars[0] },
      { name: `${count}: peak memory`, value: run.sim.MB, unit: 'MB', ...bars[1] },
      { name: `${count}: worst RMS error`, value: run.error, unit: 'm', atMost: 0.1 },
      { name: `${count}: least gap`, value: run.gap, unit: 'm', atLeast: 0 },
    ];
    const growth = (name, value) => ({
      name: `${name}, 10,000 over 1,000`,
      value,
      unit: 'times',
      atMost: 13,
    });
    return [
      ...rows('1,000', small, [{ atLeast: 1 }, { atMost: 500 }]),
      ...rows('10,000', large),
      growth('check', large.check.time / small.check.time),
      growth('sim', small.pace / large.pace),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
