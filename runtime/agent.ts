/** Puts one agent's node together with its devices, link, stores and telemetry, and runs it. */
import { randomBytes } from 'node:crypto';
import { accessSync, constants, mkdirSync } from 'node:fs';
import type { Logger } from 'pino';
import { agentShape, agentSpec } from '../config/agent-shape.js';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import type { AgentNode } from '../controller/node.js';
import type { AgentSpec } from '../controller/spec.js';
import type { Impairment } from '../hal/link/impaired.js';
import { mqttCarrier } from '../hal/mqtt/carrier.js';
import type { Connection } from '../hal/mqtt/connect.js';
import { lastWill, MqttTelemetry, type TelemetryOptions } from '../hal/mqtt/telemetry.js';
import { topicLevel } from '../hal/mqtt/topics.js';
import { OrderReceiver } from '../hal/orders/receiver.js';
import type { Ports, Reading } from '../hal/ports.js';
import { CalibrationFile } from '../hal/store/calibration-file.js';
import { agentFolder, defaultStateDir } from '../hal/store/folder.js';
import { GainFile } from '../hal/store/gain-file.js';
import { StopLatch } from '../hal/store/stop-latch.js';
import { Loop } from '../hal/time/loop.js';
import { systemClock, type SystemClock } from '../hal/time/system-clock.js';
import { connectFleet, namedBroker, type BrokerFlags } from './broker.js';
import { GuardedNode } from './guarded-node.js';
import { Hardware, type AgentDevices } from './hardware.js';
import { createLogger } from './log.js';
import { Reporting } from './reporting.js';

/** Readings that wait for a tick, at most. The oldest give way. */
const MAX_READINGS = 2048;
export const DEFAULT_LEAD = 0.08;

export interface AgentOptions extends BrokerFlags {
  /** In place of the fleet's devices for this agent, and of its `link`. */
  readonly devices?: AgentDevices;
  readonly link?: 'mqtt' | 'ros2';
  /** Where the stop and what is learnt are kept. */
  readonly stateDir?: string;
  /** Seconds by which commands go early to a base that schedules them. */
  readonly lead?: number;
  readonly clock?: SystemClock;
  readonly log?: Logger;
  readonly rosArgs?: readonly string[];
  /** That of another agent in the process, on which to hear the peer link. */
  readonly listener?: Connection;
  readonly impairment?: Readonly<Impairment>;
  /** Lets the caller watch the node's ports. Called again if the node is started afresh. */
  readonly wrapPorts?: (spec: AgentSpec, ports: Ports) => Ports;
  /** Makes what runs on those ports, in place of the agent's own node. */
  readonly createNode?: (spec: AgentSpec, ports: Ports) => AgentNode;
  /** Called before each tick with the seconds by which it is late. */
  readonly onTick?: (lateness: number) => void;
}

export interface RunningAgent {
  readonly node: AgentNode;
  readonly connection: Connection;
  /** Ends its ticks and zeroes its base, before it returns; then lets go of everything. */
  close(): Promise<void>;
}

/** Starts an agent, and returns once it is ticking. Closing it before the process ends is the caller's job. */
export async function startAgent(
  fleet: Fleet,
  id: string,
  options: AgentOptions = {},
): Promise<RunningAgent> {
  // What has been opened, to be closed in the opposite order.
  const opened: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    for (const undo of opened.splice(0).reverse()) await undo();
  };
  try {
    return { ...(await assemble(fleet, agentSpec(fleet, id), options, opened)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function assemble(
  fleet: Fleet,
  spec: AgentSpec,
  options: AgentOptions,
  opened: (() => unknown)[],
): Promise<Omit<RunningAgent, 'close'>> {
  const { id, rate } = spec;
  const { clock = systemClock(), stateDir = defaultStateDir(), lead = DEFAULT_LEAD } = options;
  const { link = fleet.deployment.link, devices = fleet.deployment.devices.get(id) ?? {} } =
    options;
  const { listener, impairment, rosArgs = [] } = options;
  const agent = agentShape(fleet, id);
  const log = (options.log ?? createLogger()).child({ id });
  const folder = writable(agentFolder(stateDir, fleet.name, id));
  const latch = new StopLatch(folder, log);
  const store = new GainFile(folder, learntFor(spec), log);
  const calibration = new CalibrationFile(folder, calibratedFor(fleet, spec), log);
  opened.push(() => Promise.all([latch.close(), store.close(), calibration.close()]));

  const reporting: TelemetryOptions = {
    fleet: fleet.name,
    id,
    rate: Math.min(rate, fleet.deployment.telemetry.rate),
    clock,
    health: () => ({ ...loop.report(), linkLoss: hardware.link.loss }),
    gains: () => node.gains(),
  };
  // Were two nodes of one id to share this, each would push the other off, and out of the stop's reach.
  const clientId = `corral:${topicLevel(fleet.name)}:${topicLevel(id)}:${randomBytes(4).toString('hex')}`;
  const will = lastWill(reporting);
  // Linked by ROS 2, a fleet can do without a broker, so one that nobody named is not missed.
  const spare = link === 'ros2' && namedBroker(fleet, options) === undefined;
  const connection = connectFleet(fleet, options, {
    identity: id,
    log: spare ? log.child({}, { level: 'silent' }) : log,
    clientId,
    will,
  });
  opened.push(() => connection.close());
  const orders = new OrderReceiver(id, latch, clock);
  opened.push(orders.attach(mqttCarrier(connection, fleet.name)));
  const mqttTelemetry = new MqttTelemetry(connection, reporting);
  opened.push(() => mqttTelemetry.close());

  const readings: Reading[] = [];
  const hardware = await Hardware.open(
    { fleet, agent, log, clock, passive: false, connection, listener, orders, rosArgs },
    {
      devices,
      link,
      impairment,
      emit: (reading) => void (readings.push(reading) > MAX_READINGS && readings.shift()),
    },
  );
  opened.push(() => hardware.close());
  if (hardware.lack) throw new InputError(hardware.lack);
  opened.push(latch.onStop(() => hardware.brake()));

  const interlock = { halt: '', fault: '' };
  const loop = new Loop({
    rate,
    now: () => clock.now(),
    pace: () => clock.pace ?? 1,
    lead: () => (hardware.schedules ? lead : 0),
    tick(lateness) {
      options.onTick?.(lateness);
      interlock.halt = latch.halt;
      const { fault } = hardware;
      // The tick's own zero would wait for the lead.
      if (fault && !interlock.fault) hardware.brake();
      interlock.fault = fault;
      node.tick();
      orders.report(node.status);
    },
  });
  const ports: Ports = {
    clock: loop,
    sensors: { take: () => readings.shift() },
    base: hardware,
    link: hardware.link,
    interlock,
    telemetry: new Reporting(
      [mqttTelemetry, ...hardware.telemetries],
      log,
      () => hardware.link.warnings,
    ),
    store,
    calibration,
    orders: orders.inbox,
  };
  const { wrapPorts, createNode } = options;
  const node = new GuardedNode(spec, ports, {
    log,
    wrapPorts,
    createNode,
    brake: () => hardware.brake(),
  });
  loop.start();
  opened.push(() => {
    loop.stop();
    hardware.brake();
  });
  return { node, connection };
}

/** A robot that could not remember a stop must not start. */
function writable(folder: string): string {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return folder;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot keep state in ${folder} (${code}). Give another --state-dir.`);
  }
}

/** All that a follower's learnt gains depend on. */
export function learntFor(spec: AgentSpec): Record<string, unknown> {
  if (spec.role === 'leader') return {};
  const { model, cost, policy, rate, leaderStates } = spec;
  return { model, cost, policy, rate, leaderStates };
}

/** All that a follower's learnt range calibration depends on: an error in any of it is learnt as a bias. */
export function calibratedFor(fleet: Fleet, spec: AgentSpec): Record<string, unknown> {
  if (spec.role === 'leader') return {};
  const { kind, mount, rangeBias, rangeScale } = spec.sensor;
  const { anchors = [], rises = [] } = agentShape(fleet, spec.id);
  return {
    sensor: { kind, mount },
    rangeBias: [...rangeBias].sort(),
    rangeScale,
    'set of heights': [...rises].sort(),
    'layout of anchors': [...anchors].sort(),
  };
}
