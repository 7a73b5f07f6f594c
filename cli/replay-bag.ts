/** `corral replay` on a rosbag2 recording. */
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { filesOf } from '../monitor/bag/bag.js';
import { BagReadings } from '../runtime/bag/readings.js';
import { replayReadings, type BagReplayResult, type RobotReplay } from '../runtime/bag/replay.js';
import { formatTable } from './table.js';
import { protectInputs, TraceWriter } from './trace.js';

const MOST_WARNINGS = 30;

export function replayBag(
  fleet: Fleet,
  path: string,
  flags: { trace?: string; json?: boolean },
): void {
  if (!fleet.followers.some(({ robot }) => robot)) {
    throw new InputError(
      `A bag is replayed by ground robots, and no follower in ${fleet.source.path} has a \`robot\`.`,
    );
  }
  const bag = new BagReadings(path, fleet);
  const noticed = new Set<string>();
  // The trace is opened at the first tick, so that a bag which cannot be read leaves an old one be.
  let trace: TraceWriter | undefined;
  let result: BagReplayResult;
  try {
    result = replayReadings(fleet, bag, {
      state({ time, id, located, estimate }) {
        if (flags.trace === undefined) return;
        if (!trace) protectInputs(flags.trace, ...filesOf(path));
        trace ??= new TraceWriter(flags.trace, 2);
        if (located) trace.write(time, id, estimate);
      },
      event({ id, level, kind, message }) {
        const news = level !== 'info' && kind !== 'mode';
        if (news && noticed.size < MOST_WARNINGS) noticed.add(`${id}: ${message}`);
      },
    });
  } finally {
    trace?.close();
  }
  const warnings = [...bag.warnings, ...noticed];
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  const json = { version: 1, fleet: fleet.name, startTime: bag.origin, ...result, warnings };
  process.stdout.write(`${flags.json ? JSON.stringify(json) : describe(fleet, result)}\n`);
  if (bag.damaged) process.exitCode = 1;
}

function row([id, robot]: [string, RobotReplay]): string[] {
  const { readings, locatedAt, resets, located, x, y, sigma } = robot;
  return [
    id,
    String(readings),
    locatedAt === undefined ? 'never' : `${locatedAt.toFixed(2)} s`,
    String(resets),
    located ? `(${x.toFixed(3)}, ${y.toFixed(3)}) +/- ${sigma.toFixed(3)} m` : 'unknown',
  ];
}

function describe({ name }: Fleet, { duration, ticks, followers }: BagReplayResult): string {
  const header = ['follower', 'readings', 'located at', 'times lost', 'last position'];
  const table = formatTable([header, ...Object.entries(followers).map(row)]);
  return `${name}: ${Number(duration.toFixed(2))} s of bag, ${ticks} ticks.\n\n${table}`;
}
