/** A robot's logbook from a recording, a bag or a sensor log. */
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { readSensorLog } from '../../config/sensor-log.js';
import { listOf, plain } from '../../config/wording.js';
import { Logbook } from '../../controller/commissioning/logbook.js';
import type { Broadcast, Command, Reading } from '../../hal/ports.js';
import { isBag } from '../../monitor/bag/detect.js';
import { RecordingError } from '../../monitor/recording/format.js';
import { isMcap } from '../../monitor/recording/mcap-records.js';
import { Recording } from '../../monitor/recording/reader.js';
import { withTypedArrays } from '../../monitor/recording/replay.js';
import { anchorsOf, robotOf } from './robot.js';

export interface Recorded {
  readonly logbook: Logbook;
  /** What was amiss with the file, but did not stop the reading. */
  readonly warnings: readonly string[];
}

export async function readLogbook(fleet: Fleet, id: string, path: string): Promise<Recorded> {
  const body = robotOf(fleet, id);
  const open = (): Logbook => new Logbook(body, anchorsOf(fleet));
  const logbook = open();
  /** A follower's own position in a log or a bag is the answer, and is not read. */
  const take = (agent: string, reading: Reading): void => {
    if (reading.kind === 'position' && body.neighbors.length > 0) logbook.place(agent, reading);
    else if (agent === body.id) logbook.sense(reading);
  };

  if (isBag(path)) {
    const { BagReadings } = await import('../bag/readings.js');
    const leaders = fleet.leaders.filter((leader) =>
      body.neighbors.some((edge) => edge.id === leader.id),
    );
    const bag = new BagReadings(path, fleet, [body.id, ...leaders.map((leader) => leader.id)]);
    for (const item of bag) {
      if ('reading' in item) take(item.id, item.reading);
      else if (item.id === body.id) logbook.command(item.command);
    }
    return { logbook, warnings: bag.warnings };
  }
  if (!isMcap(path) && !path.endsWith('.mcap')) {
    for (const record of readSensorLog(path, fleet)) take(record.id, record);
    return { logbook, warnings: [] };
  }
  try {
    return fromRecording(new Recording(path), body.id, open);
  } catch (error) {
    throw error instanceof RecordingError ? new InputError(error.message) : error;
  }
}

/** A node's clock starts afresh with it, so of one that restarted only the longest run is read. */
function fromRecording(recording: Recording, id: string, open: () => Logbook): Recorded {
  const runs: Logbook[] = [];
  const agents = new Set<string>();
  for (const entry of recording.entries()) {
    if (entry.channel === 'start') agents.add(plain(entry.agent));
    if (entry.agent !== id) continue;
    if (entry.channel === 'start') runs.push(open());
    const logbook = runs.at(-1);
    if (entry.channel === 'command') {
      logbook?.command(withTypedArrays<Command>(recording.decode('command', entry)));
    } else if (entry.channel === 'inputs') {
      const { readings, broadcasts } = recording.decode('inputs', entry);
      for (const reading of readings) logbook?.sense(withTypedArrays<Reading>(reading));
      for (const message of broadcasts) logbook?.hear(withTypedArrays<Broadcast>(message));
    }
  }
  const { path, ending } = recording;
  if (runs.length === 0) {
    const held = listOf([...agents]) || 'no node';
    throw new InputError(`${path} holds no run of ${plain(id)}. It holds ${held}.`);
  }
  return {
    logbook: runs.reduce((a, b) => (b.commands.length > a.commands.length ? b : a)),
    warnings: [
      ...(ending === 'complete' ? [] : [`${path} is ${ending}, and was read up to there`]),
      ...(runs.length > 1 ? [`it started ${runs.length} times, and the longest run was read`] : []),
    ],
  };
}
