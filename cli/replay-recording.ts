/** `corral replay` on an MCAP recording. */
import { isDeepStrictEqual } from 'node:util';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { loadFleet, parseFleet } from '../config/load.js';
import { createNode, type AgentNode } from '../controller/node.js';
import type { AgentSpec } from '../controller/spec.js';
import { RecordingError } from '../monitor/recording/format.js';
import { Recording } from '../monitor/recording/reader.js';
import { replay, type Comparison, type NodeFactory } from '../monitor/recording/replay.js';
import { controllerDigest, platform } from './release.js';
import { learntFor } from '../runtime/agent.js';
import { figure } from './summary.js';
import { formatTable } from './table.js';
import { protectInputs, TraceWriter } from './trace.js';

const MOST_ROWS = 24;

interface Flags {
  readonly trace?: string;
  readonly json?: boolean;
}

interface ReplayResult {
  readonly identical: boolean;
  /** Whether the fleet file gives every replayed agent the settings that it was recorded with. */
  readonly sameFleet: boolean;
  /** Whether this is the controller that was recorded, and not an earlier or a later one. */
  readonly sameController: boolean;
  readonly ending: Recording['ending'];
  readonly recordedBy: string;
  readonly agents: Readonly<Record<string, Comparison>>;
}

/** With no `fleetPath`, it uses the fleet in the recording. */
export function replayRecording(path: string, fleetPath: string | undefined, flags: Flags): void {
  let result: ReplayResult;
  try {
    result = run(new Recording(path), fleetPath, flags.trace);
  } catch (error) {
    throw error instanceof RecordingError ? new InputError(error.message) : error;
  }
  process.stdout.write(
    `${flags.json ? JSON.stringify({ version: 1, ...result }) : describe(result)}\n`,
  );
  // Under another fleet file or controller, a difference is the answer that was asked for.
  const unexplained = !result.identical && result.sameFleet && result.sameController;
  if (unexplained || result.ending === 'damaged') process.exitCode = 1;
}

function run(
  recording: Recording,
  fleetPath: string | undefined,
  tracePath?: string,
): ReplayResult {
  const { fleetText, files, origin } = recording.header;
  if (origin === 'calibrate') {
    throw new InputError(
      `${recording.path} is of a calibration drive, which no node commanded. Give it to \`corral calibrate\`.`,
    );
  }
  const recorded = parseFleet(fleetText, `${recording.path} (its fleet)`, files);
  const fleet = fleetPath === undefined ? recorded : loadFleet(fleetPath);
  checkComparable(recorded, fleet);
  protectInputs(tracePath, recording.path, fleet.source.path);
  const trace = tracePath ? new TraceWriter(tracePath, fleet.leaderModel.D.length) : undefined;

  const [before, after] = [specsOf(recorded), specsOf(fleet)];
  const nodes = new Map<string, AgentNode>();
  let sameFleet = true;
  const create: NodeFactory = (id, ports) => {
    const [was, spec] = [before.get(id), after.get(id)];
    if (!spec || !was || inputsOf(spec) !== inputsOf(was)) {
      throw new InputError(
        `${fleet.source.path} has no agent ${id} of the kind that was recorded, so its commands cannot be compared.`,
      );
    }
    sameFleet &&= isDeepStrictEqual(spec, was);
    // As on a robot, gains that were learnt for another plant or cost are not used.
    const fitting = isDeepStrictEqual(learntFor(spec), learntFor(was));
    const store = fitting ? ports.store : { ...ports.store, load: () => undefined };
    const node = createNode(spec, { ...ports, store });
    nodes.set(id, node);
    return node;
  };

  const agents = replay(recording, create, (id, time) => {
    const { located, estimate } = nodes.get(id)!.status;
    if (located) trace?.write(Number(time.toFixed(9)), id, estimate);
  });
  trace?.close();
  if (![...agents.values()].some(({ ticks }) => ticks > 0)) {
    throw new InputError(
      `${recording.path} holds no tick of any node, so there is nothing to replay.`,
    );
  }
  const identical = [...agents.values()].every(({ different }) => different === 0);
  const { ending, header } = recording;
  return {
    identical,
    sameFleet,
    sameController: header.controller === controllerDigest(),
    ending,
    recordedBy: header.platform,
    agents: Object.fromEntries(agents),
  };
}

function specsOf({ leaders, followers }: Fleet): Map<string, AgentSpec> {
  return new Map([...leaders, ...followers].map((spec) => [spec.id, spec]));
}

function inputsOf(spec: AgentSpec): number | 'robot' {
  return spec.role === 'leader'
    ? spec.vehicle
      ? 'robot'
      : 0
    : spec.robot
      ? 'robot'
      : spec.model.B[0].length;
}

/** The recorded ticks and broadcasts have a rate and sizes that no replay can change. */
function checkComparable(recorded: Fleet, fleet: Fleet): void {
  const facts = ({ rate, leaderModel }: Fleet): string =>
    `rate ${rate}, ${leaderModel.S.length} leader states and ${leaderModel.D.length} outputs`;
  if (facts(fleet) === facts(recorded)) return;
  throw new InputError(
    `${fleet.source.path} has ${facts(fleet)}, but the recording has ${facts(recorded)}. They must agree.`,
  );
}

function describe(result: ReplayResult): string {
  const { ending, agents } = result;
  const all = Object.entries(agents);
  const shown =
    all.length > MOST_ROWS
      ? all.toSorted(([, a], [, b]) => b.rmsDifference - a.rmsDifference)
      : all;
  const rows = shown
    .slice(0, MOST_ROWS)
    .map(([id, agent]) => [
      id,
      ...[agent.starts, agent.ticks, agent.different].map(String),
      ...(agent.firstDifference === undefined
        ? ['-', '-', '-']
        : [
            `${agent.firstDifference.toFixed(2)} s`,
            figure(agent.maxDifference),
            figure(agent.rmsDifference),
          ]),
    ]);
  const lines = [
    formatTable([['agent', 'starts', 'ticks', 'differing', 'first at', 'largest', 'RMS'], ...rows]),
    '',
    all.length > MOST_ROWS &&
      `These are ${MOST_ROWS} of ${all.length} agents; --json has them all.`,
    ...all.map(
      ([id, { exceptions, firstException }]) =>
        exceptions > 0 && `${id} threw in ${exceptions} ticks: ${firstException}`,
    ),
    ending === 'cut' && 'The recording was cut short. It was replayed up to the cut.',
    ending === 'damaged' && 'The recording is DAMAGED. It was replayed up to the damage.',
    verdict(result),
  ];
  return lines.filter((line) => line !== false).join('\n');
}

function verdict({ identical, sameFleet, sameController, recordedBy }: ReplayResult): string {
  if (identical) return 'The commands are identical, bit for bit.';
  const openLoop = 'The inputs are as recorded: they do not respond to the new commands.';
  if (!sameController) {
    const also = sameFleet ? '' : ', and the fleet file gives other settings';
    return `The commands differ, as they may: the controller has changed since this was recorded by ${recordedBy}${also}. ${openLoop}`;
  }
  return sameFleet
    ? `The commands DIFFER under the same settings. They were recorded by ${recordedBy}; this is ${platform()}.`
    : `The commands differ under this fleet file. ${openLoop}`;
}
