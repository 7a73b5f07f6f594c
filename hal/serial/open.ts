import type { AgentShape, Device, DeviceContext, Roles } from '../device.js';
import type { Driver, Wire } from './driver.js';
import { Port } from './port.js';
import type { PortSettings } from './settings.js';

/** What is particular to one kind of serial device. */
export interface Protocol<Settings> {
  roles(settings: Settings): Roles;
  /** Called for each new connection. */
  driver(settings: Settings, context: DeviceContext, wire: Wire): Driver;
  /** Why it cannot serve this agent whatever is plugged in; empty if it can. */
  mismatch?(settings: Settings, agent: AgentShape): string;
  /** Whether a base applies each command at its time. */
  schedules?(settings: Settings, agent: AgentShape): boolean;
}

export function openSerialDevice<Settings extends PortSettings>(
  settings: Settings,
  context: DeviceContext,
  protocol: Protocol<Settings>,
): Device {
  const { path: address, peers } = settings;
  const mismatch = protocol.mismatch?.(settings, context.agent);
  if (peers && settings.protocol !== 'corral-line') {
    const unseen = context.agent.neighbors.filter((id) => !Object.hasOwn(peers, id));
    const message = `${address}: cannot see ${unseen.join(', ')}, which \`peers\` gives no address`;
    if (unseen.length > 0) context.log.warn({ device: context.name }, message);
  }
  const port = mismatch
    ? undefined
    : new Port(settings, context, (wire) => protocol.driver(settings, context, wire));
  return {
    address,
    get fault() {
      return port?.fault ?? `${address}: ${mismatch}`;
    },
    send: protocol.roles(settings).base ? (command) => port?.command(command) : undefined,
    schedules: protocol.schedules?.(settings, context.agent) ?? false,
    close: async () => port?.close(),
  };
}
