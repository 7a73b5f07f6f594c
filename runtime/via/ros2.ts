import { setTimeout as sleep } from 'node:timers/promises';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import type { Roles } from '../../hal/device.js';
import { keepToThisMachine, RosSetupError } from '../../hal/ros2/client/load.js';
import { RosNode } from '../../hal/ros2/client/node.js';
import { declareDevice, withParameters } from '../../hal/ros2/devices/parameters.js';
import { agentDomain, fleetDomain, fleetPrefix, rosName } from '../../hal/ros2/names.js';
import { openAgentNode, openRos2Device } from '../../hal/ros2/open.js';
import { Ros2Carrier } from '../../hal/ros2/orders.js';
import type { Ros2DeviceSettings } from '../../hal/ros2/settings.js';
import { Ros2Transport } from '../../hal/ros2/transport.js';
import { Presence } from './ros2-presence.js';
import type { Attachment, Host, Via } from './via.js';

/** How long a resume waits for DDS to find the fleet, so that its handshake goes through at once. */
const DISCOVERY_MS = 2000;

/** Rethrows, with what is the user's to mend as a refusal of their input. */
export function refuse(error: unknown, where = ''): never {
  throw error instanceof RosSetupError ? new InputError(where + error.message) : error;
}

/** The devices that do not say where an agent is. */
const AIDS = ['odometry', 'imu', 'hazards', 'bumper', 'cliff'];

function roles({ type }: Ros2DeviceSettings): Roles {
  const base = type === 'twist' || type === 'input';
  return { base, sensor: !base && !AIDS.includes(type) };
}

/** ROS takes any parameter in silence, so a misspelt device would go unnoticed. */
function strayParameters(node: RosNode, devices: readonly string[]): string[] {
  return Object.keys(node.parameters.given(''))
    .filter((name) => name !== 'use_sim_time' && !devices.some((one) => name.startsWith(`${one}.`)))
    .map(
      (name) =>
        `the parameter ${name} is ignored: give DEVICE.KEY, for one of ${devices.join(', ')}`,
    );
}

function requireOneDomain({ leaders, followers, deployment: { ros2 } }: Fleet): void {
  const domains = new Set([...leaders, ...followers].map(({ id }) => fleetDomain(ros2, id)));
  if (domains.size === 1) return;
  throw new InputError(
    'The agents are in different ROS domains, so they cannot hear each other. Give ros2.linkDomain, or use `link: mqtt`.',
  );
}

async function attach(host: Host): Promise<Attachment<Ros2DeviceSettings>> {
  const { fleet, agent, passive, orders, clock, rosArgs: args } = host;
  const { ros2 } = fleet.deployment;
  const own = await openAgentNode(ros2, agent, passive ? 'corral_doctor' : 'corral', args);
  if (own.simTime) clock.follow?.(own.simTime);
  // The fleet's topics are on a second node where they are in another domain than the robot.
  const domain = fleetDomain(ros2, agent.id);
  const name = `${own.options.name}_${rosName(agent.id)}`;
  const shared =
    domain === agentDomain(ros2, agent.id)
      ? own
      : await RosNode.open({
          name,
          namespace: fleetPrefix(fleet.name),
          domain,
          args,
          helper: true,
        }).catch(async (error: unknown) => {
          await own.close();
          throw error;
        });
  const close = async (): Promise<void> => {
    await shared.close();
    await own.close();
  };
  let presence: Presence | undefined;
  try {
    presence = passive ? undefined : new Presence(host, own, shared);
  } catch (error) {
    await close();
    throw error;
  }
  const warn = (message: string): void => (presence ?? host.log).warn(message);
  let stopObeying: (() => void) | undefined;
  const opened: string[] = [];

  return {
    open(written, context) {
      // An agent's devices are all opened in one turn.
      if (opened.push(context.name) === 1)
        queueMicrotask(() => strayParameters(own, opened).forEach(warn));
      try {
        const settings = withParameters(own.parameters, context.name, written);
        declareDevice(own.parameters, context.name, settings);
        presence?.notice(settings);
        return openRos2Device(own, settings, context);
      } catch (error) {
        refuse(error, `The device ${context.name} of ${agent.id}: `);
      }
    },
    link() {
      requireOneDomain(fleet);
      stopObeying = orders?.attach(new Ros2Carrier(shared, fleet.name));
      return new Ros2Transport(shared, fleet.name);
    },
    telemetry: presence,
    close() {
      stopObeying?.();
      return close();
    },
  };
}

export const via: Via<Ros2DeviceSettings> = {
  attach: (host) => attach(host).catch(refuse),

  roles,

  async emulate({ fleet, context, local }, named, wanted) {
    const { defaultDevices, emulateRos2 } = await import('../../sim/devices/ros2/emulate.js');
    // Real robots on the network may well have the same topics.
    if (local) keepToThisMachine();
    const devices = { ...named };
    const types = Object.values(named).map(({ type }) => type);
    for (const [name, settings] of Object.entries(defaultDevices(context.agent))) {
      // Odometry comes with a base.
      const needed = roles(settings).sensor ? wanted.sensor : wanted.base;
      if (!needed || types.includes(settings.type)) continue;
      devices[name in devices ? `${name}-default` : name] = settings;
    }
    // Thrown from a timer, this ends the run as any uncaught error does.
    const onRival = (message: string): never => {
      throw new InputError(message);
    };
    return emulateRos2(devices, fleet.deployment.ros2, context, onRival).catch(refuse);
  },
};

/** The operator's end of the stop and of orders, for a fleet whose link is ROS 2. */
export async function openCarrier(
  fleet: Fleet,
  patient: boolean,
): Promise<{ carrier: Ros2Carrier; close: () => Promise<void> }> {
  const ids = [...fleet.leaders, ...fleet.followers].map(({ id }) => id);
  const node = await RosNode.open({
    name: `operator_${process.pid}`,
    namespace: fleetPrefix(fleet.name),
    domain: fleetDomain(fleet.deployment.ros2, ids[0]),
    helper: true,
  }).catch((error: unknown) => refuse(error, 'The order was NOT sent. '));
  const orders = new Ros2Carrier(node, fleet.name);
  const deadline = performance.now() + DISCOVERY_MS;
  while (patient && orders.audience < ids.length && performance.now() < deadline) await sleep(20);
  return {
    carrier: orders,
    close() {
      orders.close();
      return node.close();
    },
  };
}
