import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { agentShape, agentSpec } from '../config/agent-shape.js';
import { loadFleet } from '../config/load.js';
import { counted, plain } from '../config/wording.js';
import { point } from '../controller/commissioning/causes.js';
import { fleetTopic } from '../hal/mqtt/topics.js';
import { agentFolder, defaultStateDir } from '../hal/store/folder.js';
import { StopLatch } from '../hal/store/stop-latch.js';
import { systemClock } from '../hal/time/system-clock.js';
import { positiveNumber } from './arguments.js';
import { createLogger } from '../runtime/log.js';
import { addHardwareOptions } from './agent-options.js';
import { connectFleet, namedBroker, type BrokerFlags } from '../runtime/broker.js';
import { anonymousOption, brokerOption } from './broker-options.js';
import { Stance } from '../runtime/commissioning/stance.js';
import { namedDevices } from '../runtime/devices-file.js';
import { watchForEnding } from '../runtime/ending.js';
import { Examination, type Diagnosis, type Stream } from '../runtime/examination.js';
import { Hardware } from '../runtime/hardware.js';
import { formatTable } from './table.js';

interface Flags extends BrokerFlags {
  id: string;
  devices?: string;
  link?: 'mqtt' | 'ros2';
  stateDir?: string;
  rosArgs: string[];
  duration: number;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('doctor')
    .description(
      "listen to an agent's devices and neighbours, and fit a pose to them, without moving it",
    )
    .argument('<fleet>', 'the fleet file')
    .requiredOption('--id <id>', 'the agent')
    .addOption(brokerOption())
    .addOption(anonymousOption());
  addHardwareOptions(command)
    .option('--duration <seconds>', 'how long to listen', positiveNumber, 4)
    .option('--json', 'print the findings as one JSON document')
    .action(async (path: string, flags: Flags) => {
      const diagnosis = await examine(path, flags);
      process.stdout.write(`${flags.json ? JSON.stringify(diagnosis) : format(diagnosis)}\n`);
      if (diagnosis.problems.length > 0) process.exitCode = 1;
    });
}

async function examine(path: string, flags: Flags): Promise<Diagnosis> {
  const fleet = loadFleet(path);
  const agent = agentShape(fleet, flags.id);
  const devices = namedDevices(fleet, flags.devices).get(agent.id) ?? {};
  const log = createLogger(process.env.CORRAL_LOG ?? 'warn');
  const clock = systemClock();
  const { signal } = watchForEnding();
  const folder = agentFolder(flags.stateDir ?? defaultStateDir(), fleet.name, agent.id);
  const latch = new StopLatch(folder, log);
  const stance = Stance.of(fleet, agent.id);
  const examination = new Examination(agent, () => clock.now(), stance);
  // The findings say what is wrong with the connection.
  const quiet = log.child({}, { level: 'silent' });
  const connection = connectFleet(fleet, flags, { identity: agent.id, log: quiet });
  let stopped = false;
  connection.subscribe(fleetTopic(fleet.name, 'stop'), (_, order) => (stopped = order.length > 0));

  let hardware: Hardware | undefined;
  try {
    hardware = await Hardware.open(
      { fleet, agent, log, clock, passive: true, connection, rosArgs: flags.rosArgs },
      {
        devices,
        link: flags.link ?? fleet.deployment.link,
        emit: (reading, device) => examination.note(reading, device),
      },
    );
    for (const end = clock.now() + flags.duration; clock.now() < end && !signal.aborted;) {
      await sleep(5);
      hardware.link.neighbors.forEach((peer, id) => examination.poll(id, peer));
      for (let heard = hardware.link.take(); heard; heard = hardware.link.take())
        stance?.hear(heard);
    }
    if (signal.reason instanceof Error) throw signal.reason;
    const diagnosis = examination.diagnose(
      hardware,
      agentSpec(fleet, agent.id).safety.neighborTimeout,
    );
    const halt = latch.halt || (stopped ? 'the fleet is under an emergency stop' : '');
    if (halt) diagnosis.notes.push(`${halt}; \`corral resume\` lifts it`);
    if (connection.fault && !hardware.linkFault && namedBroker(fleet, flags)) {
      diagnosis.notes.push(`no telemetry or \`corral stop\` over MQTT: ${connection.fault}`);
    }
    return diagnosis;
  } finally {
    await hardware?.close();
    await connection.close();
  }
}

function formatFit({ pose, residuals }: Diagnosis): string[] {
  const signed = (name: string, value: number | undefined, unit: string): string[] =>
    value === undefined
      ? []
      : [`${name} ${value < 0 ? '-' : '+'}${Math.abs(value).toFixed(2)} ${unit}`];
  const rows = (residuals ?? []).map(({ peer, sightings, range, bearing, position }) => [
    `  ${plain(peer)}`,
    counted(sightings, 'sighting'),
    ...signed('range', range, 'm'),
    ...signed('bearing', bearing, 'rad'),
    ...signed('position', position, 'm'),
  ]);
  const heading = pose?.heading === undefined ? '' : `, heading ${pose.heading.toFixed(2)} rad`;
  const doubt = pose?.sigma === undefined ? '' : ` +/- ${pose.sigma.toFixed(2)} m`;
  return [
    ...(pose ? [`Pose: ${point(pose)}${doubt}${heading}`] : []),
    ...(rows.length > 0
      ? [`Readings, less what the best pose predicts\n${formatTable(rows)}`]
      : []),
  ];
}

function format(diagnosis: Diagnosis): string {
  const { id, devices, neighbors, problems, notes, needsDrive } = diagnosis;
  const short = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(short).join(' ')}]`;
    return typeof value === 'number' ? String(Number(value.toFixed(3))) : String(value);
  };
  const row = ({ name, rate, age, latest }: Stream): string[] => [
    `  ${name.replace(/\p{C}/gu, '?')}`,
    `${rate.toFixed(1)} Hz`,
    age === undefined ? 'never' : `${age.toFixed(2)} s old`,
    Object.entries(latest)
      .map(([key, value]) => `${key} ${short(value)}`)
      .join(', '),
  ];
  const table = (streams: Stream[]): string =>
    streams.length > 0 ? formatTable(streams.map(row)) : '  no readings';
  const sections = devices.map(
    ({ name, address, fault, streams }) =>
      `Device ${name} (${address}): ${fault ? 'FAULT' : 'ok'}\n${table(streams)}`,
  );
  if (neighbors.length > 0) {
    const withLoss = neighbors.map((one) => ({
      ...one,
      latest: { ...one.latest, loss: one.loss },
    }));
    sections.push(`Neighbours\n${table(withLoss)}`);
  }
  sections.push(...formatFit(diagnosis));
  if (needsDrive)
    sections.push(
      `Only a drive, as in \`corral calibrate\`, can show:\n  ${needsDrive.join('\n  ')}`,
    );
  const verdict = [
    ...notes.map((note) => `Note: ${note}`),
    ...problems.map((problem) => `Problem: ${problem}`),
    ...(problems.length === 0 ? [`${id} has no problems.`] : []),
  ];
  return [...sections, verdict.join('\n')].join('\n\n');
}
