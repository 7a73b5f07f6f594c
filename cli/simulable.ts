import { openFleet } from '../config/checked.js';
import { FleetError, formatFindings, type Finding } from '../config/finding.js';
import type { Fleet } from '../config/fleet.js';

/** Opens a fleet whose world is to be simulated, and prints its warnings. */
export function openSimulable(path: string): Fleet {
  const { fleet, warnings } = openFleet(path);
  const unrouted = fleet.scenario.agents
    .filter(
      (truth) =>
        truth.kind === 'leader' && truth.motion === 'driven' && !truth.route && !truth.vehicle,
    )
    .map(({ id }): Finding => ({
      severity: 'error',
      file: path,
      line: fleet.lineOf(['leaders', id]),
      agent: id,
      message: 'this leader is driven from outside, and the simulator is not told where',
      remedy: 'Give it `sim: { route: { speed: 0.05, waypoints: [[0, 0], [2, 0]] } }`.',
    }));
  if (unrouted.length > 0) throw new FleetError(unrouted);
  if (warnings.length > 0) process.stderr.write(`${formatFindings(warnings)}\n`);
  return fleet;
}

/** A run that the file itself ends before its errors count could never miss its bars. */
export function requireJudgeable(fleet: Fleet, path: string): void {
  const { expect, scenario } = fleet;
  if (!expect || (expect.maxError ?? expect.rmsError ?? expect.insideHull) === undefined) return;
  if (expect.after <= scenario.duration) return;
  throw new FleetError([
    {
      severity: 'error',
      file: path,
      line: fleet.lineOf(['expect', 'after']),
      message: `no error would be checked: they count from ${expect.after} s, and the run ends at ${scenario.duration} s`,
      remedy: 'Lower expect.after, raise sim.duration, or give --duration.',
    },
  ]);
}
