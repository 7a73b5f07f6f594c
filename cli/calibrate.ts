import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { formatFindings } from '../config/finding.js';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { counted, plain } from '../config/wording.js';
import { calibrate } from '../controller/commissioning/calibration.js';
import type { Logbook } from '../controller/commissioning/logbook.js';
import { DEFAULT_SIZE, reachOf, secondsFor } from '../controller/commissioning/pattern.js';
import type { AgentSpec, VehicleSpec } from '../controller/spec.js';
import type { Ports } from '../hal/ports.js';
import type { BrokerFlags } from '../runtime/broker.js';
import { driveCalibration } from '../runtime/commissioning/drive.js';
import { readLogbook } from '../runtime/commissioning/recorded.js';
import { robotOf } from '../runtime/commissioning/robot.js';
import { namedDevices } from '../runtime/devices-file.js';
import { watchForEnding } from '../runtime/ending.js';
import { createLogger } from '../runtime/log.js';
import { addHardwareOptions } from './agent-options.js';
import { positiveNumber } from './arguments.js';
import { anonymousOption, brokerOption } from './broker-options.js';
import { formatCalibration, summarise } from './calibration-summary.js';
import { addRecordOption, openRecorder } from './outputs.js';
import { Progress } from './progress.js';

/** Metres: a smaller pattern shows nothing, and dead reckoning does not hold over a larger one. */
const SIZES = { least: 0.2, most: 3 };

interface Flags extends BrokerFlags {
  id: string;
  devices?: string;
  link?: 'mqtt' | 'ros2';
  stateDir?: string;
  rosArgs: string[];
  record?: string;
  size: number;
  yes?: boolean;
  json?: boolean;
}

interface Source {
  readonly logbook: Logbook;
  readonly problems: readonly string[];
  readonly notes: readonly string[];
}

export function register(program: Command): void {
  const command = program
    .command('calibrate')
    .description(
      "drive a small pattern, and report on a robot's wiring, wheels, mounting and ranges",
    )
    .argument('<fleet>', 'the fleet file')
    .argument('[recording]', 'in place of a drive: a recording, a rosbag2 bag or a sensor log')
    .requiredOption('--id <id>', 'the robot')
    .option('-y, --yes', 'drive without asking first')
    .option('--size <metres>', "the side of the pattern's square", positiveNumber, DEFAULT_SIZE)
    .option('--json', 'print the report as one JSON document')
    .addOption(brokerOption("the fleet's, or one embedded on loopback"))
    .addOption(anonymousOption());
  addRecordOption(command, 'calibrate');
  addHardwareOptions(command).action(run);
}

async function run(path: string, recording: string | undefined, flags: Flags): Promise<void> {
  const { fleet, warnings } = openFleet(path);
  if (warnings.length > 0) process.stderr.write(`${formatFindings(warnings)}\n`);
  const robot = robotOf(fleet, flags.id);
  const source = await (recording === undefined
    ? drive(fleet, robot, flags)
    : read(fleet, robot, recording, flags));
  const report = calibrate(source.logbook);
  report.problems.push(...source.problems);
  report.notes.push(...source.notes);
  const summary = summarise(fleet, robot, report);
  process.stdout.write(`${flags.json ? JSON.stringify(summary) : formatCalibration(summary)}\n`);
  if (report.problems.length > 0) process.exitCode = 1;
}

async function read(
  fleet: Fleet,
  { id }: VehicleSpec,
  path: string,
  flags: Flags,
): Promise<Source> {
  if (flags.record !== undefined) {
    throw new InputError('--record is for a drive. Leave it out, or leave out the recording.');
  }
  const { logbook, warnings } = await readLogbook(fleet, id, path);
  return { logbook, problems: [], notes: warnings };
}

async function drive(fleet: Fleet, { id }: VehicleSpec, flags: Flags): Promise<Source> {
  const { size } = flags;
  if (size < SIZES.least || size > SIZES.most) {
    throw new InputError(`--size is ${size}. Give from ${SIZES.least} to ${SIZES.most} metres.`);
  }
  const devices = namedDevices(fleet, flags.devices).get(id);
  await askLeave(id, flags);
  const recorder = flags.record ? openRecorder(flags.record, fleet, 'calibrate') : undefined;
  const ending = watchForEnding();
  const progress = new Progress(`Calibrating ${plain(id)}`);
  const { logbook, failure, moved, barred } = await driveCalibration(fleet, id, {
    ...flags,
    devices,
    log: createLogger(process.env.CORRAL_LOG ?? 'error'),
    signal: ending.signal,
    wrapPorts: recorder && ((spec: AgentSpec, ports: Ports) => recorder.wrap(spec.id, ports)),
    onProgress: (share) => progress.show(share),
  }).finally(() => {
    progress.end();
    ending.release();
    return recorder?.close();
  });
  if (ending.signal.reason instanceof Error) throw ending.signal.reason;
  if (!moved) throw new Error(`${plain(id)} did not drive: ${failure}`);
  const cut = `${counted(barred, 'leg')} ended early, near a body or a wall; with more room its figures would be surer`;
  return {
    logbook,
    problems: failure ? [`the drive ended early: ${failure}`] : [],
    notes: barred > 0 ? [cut] : [],
  };
}

async function askLeave(id: string, { yes, size }: Flags): Promise<void> {
  const reach = reachOf(size);
  const plan =
    `${plain(id)} will drive slowly for about ${Math.round(secondsFor(size))} s, within ${reach.toFixed(1)} m of where it stands, ` +
    `or about ${(3 * reach).toFixed(1)} m if its wheels are wrong. Ctrl-C or \`corral stop\` stops it.`;
  if (yes) return void process.stderr.write(`${plan}\n`);
  if (!process.stdin.isTTY) {
    throw new InputError(
      `${plan}\nThere is no terminal to ask on. Clear the floor, and give --yes.`,
    );
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const asked = terminal.question(`${plan}\nIs the floor clear? [y/N] `).catch(() => '');
  const answer = await Promise.race([asked, closed]);
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new InputError(`${plain(id)} was not moved.`);
}
