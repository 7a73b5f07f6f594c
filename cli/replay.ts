import type { Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { formatFindings } from '../config/finding.js';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { readSensorLog } from '../config/sensor-log.js';
import { counted, plain } from '../config/wording.js';
import { isBag } from '../monitor/bag/detect.js';
import { isMcap } from '../monitor/recording/mcap-records.js';
import { LogReplay, type FollowerReplay, type LogReplayResult } from '../sim/log-replay.js';
import { replayRecording } from './replay-recording.js';
import { formatTable } from './table.js';
import { protectInputs, TraceWriter } from './trace.js';

const SUSPECT_SHARE = 0.25;

interface Flags {
  trace?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('replay')
    .description(
      "run nodes again on a recording or a bag, or the followers' estimators on a sensor log",
    )
    .argument('<fleet>', 'the fleet file; or a recording alone, to use the fleet in it')
    .argument(
      '[log]',
      'a recording in MCAP, a rosbag2 folder or file, or a sensor log in JSON Lines',
    )
    .option('--trace <csv>', "write every follower's estimated position at every tick")
    .option('--json', 'print the result as one JSON document')
    .action(async (path: string, log: string | undefined, flags: Flags) => {
      if (log === undefined && isBag(path)) {
        throw new InputError(`${path} is a bag, which holds no fleet. Give the fleet file first.`);
      }
      if (log === undefined) return replayRecording(path, undefined, flags);
      const bag = isBag(log);
      if (!bag && (isMcap(log) || log.endsWith('.mcap'))) return replayRecording(log, path, flags);
      const { fleet, warnings } = openFleet(path);
      if (warnings.length > 0) process.stderr.write(`${formatFindings(warnings)}\n`);
      protectInputs(flags.trace, path, log);
      if (bag) return (await import('./replay-bag.js')).replayBag(fleet, log, flags);
      const result = replaySensorLog(fleet, log, flags.trace);
      warnOfMisfits(result);
      warnOfGaps(result);
      const json = JSON.stringify({ version: 1, fleet: fleet.name, ...result });
      process.stdout.write(`${flags.json ? json : formatReplay(fleet, result)}\n`);
    });
}

function replaySensorLog(fleet: Fleet, log: string, tracePath?: string): LogReplayResult {
  if (!fleet.followers.some(({ robot }) => robot)) {
    throw new InputError(
      `A sensor log is replayed by ground robots, and no follower in ${fleet.source.path} has a \`robot\`.`,
    );
  }
  // The trace is opened at the first tick, so that a log which cannot be read leaves an old one be.
  let trace: TraceWriter | undefined;
  const replay = new LogReplay(fleet, (time, id, { x, y, located, sigma }) => {
    if (tracePath === undefined) return;
    trace ??= new TraceWriter(tracePath, 2, ['located', 'sigma']);
    trace.write(time, id, [x, y, Number(located), sigma]);
  });
  try {
    for (const record of readSensorLog(log, fleet)) replay.take(record);
    return replay.finish();
  } finally {
    trace?.close();
  }
}

/** Outliers are few, so a follower that finds no pose, or rejects much, has been given wrong data. */
function warnOfMisfits({ followers }: LogReplayResult): void {
  for (const [id, { sightings, locatedAt }] of Object.entries(followers)) {
    const { used, rejected } = sightings;
    const offered = used + rejected;
    if (locatedAt !== undefined && rejected <= SUSPECT_SHARE * offered) continue;
    const outcome = locatedAt === undefined ? 'found no pose in' : `rejected ${rejected} of`;
    process.stderr.write(
      `warning: ${plain(id)} ${outcome} ${offered} sightings\n` +
        '    Check that it saw enough neighbours, that the log is in metres and counter-clockwise ' +
        'radians, and its `sensor` in the fleet file.\n',
    );
  }
}

function warnOfGaps({ followers }: LogReplayResult): void {
  const warn = (text: string): void => void process.stderr.write(`warning: ${text}\n`);
  for (const [id, { sightings, resets, lostFor }] of Object.entries(followers)) {
    if (sightings.missed) {
      warn(
        `${plain(id)}: skipped ${counted(sightings.missed, 'sighting')} with no range (NaN, Infinity or null)`,
      );
    }
    if (resets === 0) continue;
    warn(
      `${plain(id)} lost its pose ${counted(resets, 'time')}, for ${lostFor.toFixed(1)} s in all\n` +
        '    Its rows in a trace are then guesses, and have 0 under `located`.',
    );
  }
}

function describeRanges([id, { calibration }]: [string, FollowerReplay]): string[] {
  if (!calibration) return [];
  const { scale, bias, peers } = calibration;
  const each = Object.entries(peers).map(
    ([peer, { value, sigma }]) =>
      `${plain(peer)} ${(bias.value + value).toFixed(2)} +/- ${sigma.toFixed(2)}`,
  );
  return [
    `${plain(id)}'s ranges read ${scale.value.toFixed(3)} +/- ${scale.sigma.toFixed(3)} times the distance, plus, in metres: ${each.join(', ')}.`,
  ];
}

function row([id, follower]: [string, FollowerReplay]): string[] {
  const { sightings, locatedAt, resets, located, x, y, sigma } = follower;
  return [
    id,
    ...[sightings.used, sightings.rejected, sightings.skipped].map(String),
    locatedAt === undefined ? 'never' : `${locatedAt.toFixed(2)} s`,
    String(resets),
    located ? `(${x.toFixed(3)}, ${y.toFixed(3)}) +/- ${sigma.toFixed(3)} m` : 'unknown',
  ];
}

function formatReplay(fleet: Fleet, { duration, ticks, followers }: LogReplayResult): string {
  const header = [
    'follower',
    'sightings used',
    'rejected',
    'skipped',
    'located at',
    'times lost',
    'last position',
  ];
  const all = Object.entries(followers);
  const skipped = all.some(([, { sightings }]) => sightings.skipped > 0);
  const note =
    'A sighting is skipped when it has no range, or its peer is not a neighbour, or has no known position yet.';
  return [
    `${fleet.name}: ${Number(duration.toFixed(2))} s of log, ${ticks} ticks.`,
    formatTable([header, ...all.map(row)]),
    ...all.flatMap(describeRanges),
    ...(skipped ? [note] : []),
  ].join('\n\n');
}
