/** Runs the tests on real ROS 2 where it is sourced, and on the double elsewhere. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { afterAll, expect, onTestFailed, onTestFinished, vi } from 'vitest';
import type { AgentShape, DeviceContext } from '../../../hal/device.js';
import type { Reading } from '../../../hal/ports.js';
import { betweenPhases } from '../../../hal/ros2/client/between-phases.js';
import { keepToThisMachine, loadRcl } from '../../../hal/ros2/client/load.js';
import { toTime } from '../../../hal/ros2/client/messages.js';
import { openAgentNode, openRos2Device } from '../../../hal/ros2/open.js';
import { ros2DeviceSchema, ros2Schema } from '../../../hal/ros2/settings.js';
import { systemClock } from '../../../hal/time/system-clock.js';
import { start } from '../../support/cli.js';
import { save } from '../../support/fleets.js';

export const real = Boolean(process.env.ROS_DISTRO && process.env.AMENT_PREFIX_PATH);
export const backend = real
  ? `real ROS 2 ${process.env.ROS_DISTRO}`
  : 'a double of rclnodejs, as ROS 2 is not sourced';
process.stderr.write(`The ROS 2 tests run on ${backend}.\n`);

if (!real) {
  const bus = mkdtempSync(join(tmpdir(), 'corral-bus-'));
  afterAll(() => rmSync(bus, { recursive: true, force: true }));
  Object.assign(process.env, {
    ROS_DISTRO: 'humble',
    AMENT_PREFIX_PATH: bus,
    ROS_DOUBLE_BUS: bus,
    NODE_PATH: fileURLToPath(new URL('double', import.meta.url)),
  });
}
keepToThisMachine();

export const log = pino({ level: 'silent' });
export const { now } = systemClock();
export const until = <T>(check: () => T, timeout = 30_000) =>
  vi.waitFor(check, { timeout, interval: 10 });

let names = 0;
/** A name that no other test uses, in this process or another. */
export const unique = () => `t${process.pid}_${++names}`;

export const header = (frame_id = '', age = 0) => ({
  stamp: toTime(Date.now() / 1000 - age),
  frame_id,
});

const QOS = { reliable: [10, 1, 2], bestEffort: [10, 2, 2], latched: [10, 1, 1] };
type Qos = keyof typeof QOS;

/** The robot's side: a node of its own on rclnodejs's typed messages, which share no code with ours. */
export async function farEnd(namespace: string, name = 'driver', domain?: bigint) {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  const rcl = loadRcl() as any;
  const context = new rcl.Context(domain);
  await rcl.init(context, []);
  const node = new rcl.Node(name, namespace, context, { enableRosout: false });
  node.spin();
  const timers: NodeJS.Timeout[] = [];
  const close = () => {
    timers.forEach(clearInterval);
    return betweenPhases(() => context.shutdown());
  };
  onTestFinished(close);
  const options = (qos: Qos) => ({ qos: new rcl.QoS(1, ...QOS[qos]) });
  const publisher = (type: string, topic: string, qos: Qos = 'bestEffort') =>
    node.createPublisher(type, topic, options(qos));
  return {
    close,
    publisher,
    /** Publishes what `make` returns, if anything, again and again. */
    stream(type: string, topic: string, make: () => object | undefined, qos?: Qos, ms = 20) {
      const outlet = publisher(type, topic, qos);
      const send = () => [make()].forEach((message) => message && outlet.publish(message));
      timers.push(setInterval(send, ms));
    },
    /** The messages so far, each with the instant `at` which it came. */
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    record(type: string, topic: string, qos: Qos = 'reliable', react?: (message: any) => void) {
      // eslint-disable-next-line @typescript-eslint/no-explicit-any
      const messages: any[] = [];
      node.createSubscription(type, topic, options(qos), (message: object) => {
        messages.push({ ...message, at: now() });
        react?.(message);
      });
      return messages;
    },
    async call(service: string) {
      const client = node.createClient('std_srvs/srv/Trigger', service);
      await vi.waitUntil(() => client.isServiceServerAvailable(), 30_000);
      // A service may be found before the way back from it is, so the call is repeated.
      let answer: { success: boolean; message: string } | undefined;
      const ask = () =>
        answer ?? void client.sendRequest({}, (response: never) => (answer ??= response));
      return vi.waitUntil(ask, { timeout: 30_000, interval: 300 });
    },
  };
}

export function shape(changes: Partial<AgentShape> = {}): AgentShape {
  const id = changes.id ?? unique();
  return {
    fleet: unique(),
    id,
    kind: 'robot',
    rate: 20,
    neighbors: ['a', 'b'],
    radii: new Map([
      ['a', 0.1],
      ['b', 0.1],
      ['c', 0.175],
      [id, 0.1],
    ]),
    leaderStates: 4,
    outputs: 2,
    inputs: 3,
    reach: 2,
    ...changes,
  };
}

interface RigOptions {
  agent?: Partial<AgentShape>;
  ros2?: object;
  args?: string[];
  passive?: boolean;
}

/** An agent's node, on which to open devices, with all that they emit. */
export async function rig({ agent: changes, ros2 = {}, args, passive = false }: RigOptions = {}) {
  const agent = shape(changes);
  const settings = ros2Schema.parse(ros2);
  const node = await openAgentNode(settings, agent, 'corral', args);
  onTestFinished(() => node.close());
  const readings: Reading[] = [];
  const context: DeviceContext = {
    agent,
    name: 'device',
    log,
    passive,
    now,
    emit: (r) => readings.push(r),
  };
  const of = <K extends Reading['kind']>(kind: K) =>
    readings.filter((r): r is Extract<Reading, { kind: K }> => r.kind === kind);
  return {
    agent,
    settings,
    node,
    readings,
    of,
    /** The latest reading of a kind, once `count` more have come. */
    next<K extends Reading['kind']>(kind: K, count = 1) {
      const wanted = of(kind).length + count;
      return vi.waitUntil(() => of(kind).length >= wanted && of(kind).at(-1)!, {
        timeout: 30_000,
        interval: 5,
      });
    },
    open(device: object) {
      const opened = openRos2Device(
        node,
        ros2DeviceSchema.parse({ via: 'ros2', ...device }),
        context,
      );
      let closing: Promise<void> | undefined;
      const close = opened.close.bind(opened);
      opened.close = () => (closing ??= close());
      onTestFinished(opened.close);
      return opened;
    },
  };
}

/**
 * Starts `corral hil` on a fleet, under names that no other test has. `far` is in the namespace above
 * the agents', and `said` gives what an agent last put on /diagnostics, or nothing.
 */
export async function runningFleet(file: object, ...flags: string[]) {
  const name = unique();
  const path = save({ ...file, name, link: 'ros2', ros2: { namespace: '/{fleet}/{id}' } });
  const far = await farEnd(`/${name}`);
  const told = far.record('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics');
  const hil = start(['hil', path, '--via=ros2', '--json', ...flags]);
  onTestFailed(() => console.error(hil.out.stderr.slice(-4000)));
  onTestFinished(async () => void (hil.child.kill(), await hil.done));
  await until(() => expect(hil.out.stderr).toContain('the run has started'), 60_000);
  const said = (id: string) => {
    const isOwn = ({ values }) => values.some(({ value }) => value.startsWith(`/${name}/${id}/`));
    const [controller] = told.findLast(({ status }) => status.some(isOwn))?.status ?? [];
    const pairs = controller?.values.map(({ key, value }) => [key, value]) ?? [];
    return { ...controller, ...Object.fromEntries(pairs) };
  };
  return { name, far, hil, said };
}
