// `corral check` and `corral sim` as whole processes, on the fleet of `corral init` with 1,000
// followers, or FOLLOWERS. Times are processor time over all threads, so they are those of one core.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, output } from './measure.mjs';

export const comparable = true;
const { FOLLOWERS = '1000' } = process.env;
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
    const path = join(folder, 'fleet.yaml');
    writeFileSync(path, corral('init', '--leaders', '4', '--followers', FOLLOWERS).text);
    const [check, sim] = [corral('check', path), corral('sim', path, '--json')];
    const { duration, clearance, followers } = JSON.parse(sim.text);
    const error = Math.max(...Object.values(followers).map(({ rmsError }) => rmsError));
    return [
      { name: `checking ${FOLLOWERS} followers`, value: check.time, unit: 's' },
      { name: `simulating them for ${duration} s`, value: sim.time, unit: 's', atMost: duration },
      { name: 'peak memory', value: sim.MB, unit: 'MB', atMost: 500 },
      { name: 'worst RMS error', value: error, unit: 'm', atMost: 0.1 },
      { name: 'least gap', value: clearance.gap, unit: 'm', atLeast: 0 },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
