import type { Device, DeviceContext } from '../hal/device.js';
import { impair, type Impairment } from '../hal/link/impaired.js';
import { Link } from '../hal/link/link.js';
import type { Transport } from '../hal/link/transport.js';
import { defaultMqttDevices } from '../hal/mqtt/settings.js';
import type { Base, Command, Reading, Telemetry } from '../hal/ports.js';
import type { DeviceSettings } from '../config/fleet.js';
import { fingerprint } from '../config/fingerprint.js';
import { loadVia } from './via/load.js';
import type { Attachment, Host, ViaName } from './via/via.js';

/** By name: a device's settings, as in a fleet file, or a function that opens one. */
export type AgentDevices = Readonly<
  Record<string, DeviceSettings | ((context: DeviceContext) => Device)>
>;

export interface HardwareOptions {
  /** With none, the agent gets the default MQTT devices. */
  readonly devices: AgentDevices;
  readonly link: 'mqtt' | 'ros2';
  readonly impairment?: Readonly<Impairment>;
  emit(reading: Reading, device: string): void;
}

const isBase = (device: Device): boolean => device.send !== undefined;

/** One agent's devices and peer link, on whichever transports they need. */
export class Hardware implements Base {
  readonly devices = new Map<string, Device>();
  readonly link: Link;
  private readonly transport: Transport;
  /** A model leader that names no device listens for its state, but can do without. */
  readonly optional: boolean;

  static async open(host: Host, options: HardwareOptions): Promise<Hardware> {
    const named = Object.keys(options.devices).length > 0;
    const devices: AgentDevices = named ? options.devices : defaultMqttDevices(host.agent);
    const attachments = new Map<ViaName, Attachment<DeviceSettings>>();
    let hardware: Hardware | undefined;
    const served = { ...host, devices: () => hardware?.devices ?? new Map<string, Device>() };
    const vias = Object.values(devices).flatMap((one) =>
      typeof one === 'function' ? [] : one.via,
    );
    try {
      for (const name of new Set([options.link, ...vias])) {
        attachments.set(name, await (await loadVia(name)).attach(served));
      }
      hardware = new Hardware(host, options, attachments);
      for (const [name, settings] of Object.entries(devices)) hardware.plug(name, settings);
      return hardware;
    } catch (error) {
      await (hardware?.close() ?? detach(attachments));
      throw error;
    }
  }

  private constructor(
    private readonly host: Host,
    private readonly options: HardwareOptions,
    private readonly attachments: ReadonlyMap<ViaName, Attachment<DeviceSettings>>,
  ) {
    const { fleet, agent, log, passive, clock } = host;
    const transport = attachments.get(options.link)?.link?.();
    if (!transport) throw new Error(`${options.link} cannot carry the peer link`);
    this.transport = options.impairment ? impair(transport, options.impairment) : transport;
    this.link = new Link(this.transport, {
      agent,
      log,
      passive,
      fingerprint: fingerprint(fleet),
      now: () => clock.now(),
    });
    this.optional = agent.kind === 'model-leader' && Object.keys(options.devices).length === 0;
  }

  get linkFault(): string {
    return this.transport.fault || this.link.fault;
  }

  /** The first thing that is not working; empty if all is. */
  get fault(): string {
    if (this.linkFault || this.optional) return this.linkFault;
    for (const [name, { fault }] of this.devices) if (fault) return `${name}: ${fault}`;
    return '';
  }

  /** Why the agent could never move with these devices; empty if it could. */
  get lack(): string {
    const { id, inputs } = this.host.agent;
    if (inputs === 0 || [...this.devices.values()].some(isBase)) return '';
    const names = [...this.devices.keys()].join(', ');
    return `None of the devices of ${id} (${names}) is a base. Add one that takes commands.`;
  }

  get schedules(): boolean {
    const bases = [...this.devices.values()].filter(isBase);
    return bases.length > 0 && bases.every((base) => base.schedules);
  }

  get telemetries(): Telemetry[] {
    return [...this.attachments.values()].flatMap(({ telemetry }) => telemetry ?? []);
  }

  send(command: Command): void {
    for (const device of this.devices.values()) device.send?.(command);
  }

  /** Zeroes every base now, ahead of any command that is scheduled. One failing spares no other. */
  brake(): void {
    const { clock, agent, log } = this.host;
    for (const [name, device] of this.devices) {
      try {
        device.send?.({ time: clock.now(), values: new Float64Array(agent.inputs) });
      } catch (error) {
        log.error(`cannot stop ${name}: ${(error as Error).message}`);
      }
    }
  }

  async close(): Promise<void> {
    this.link.close();
    await Promise.allSettled([...this.devices.values()].map((device) => device.close()));
    await detach(this.attachments);
  }

  private plug(name: string, given: AgentDevices[string]): void {
    const { agent, log, passive, clock } = this.host;
    const context: DeviceContext = {
      agent,
      name,
      log: log.child({ device: name }),
      passive,
      now: () => clock.now(),
      emit: (reading) => this.options.emit(reading, name),
    };
    const device =
      typeof given === 'function'
        ? given(context)
        : this.attachments.get(given.via)?.open(given, context);
    if (device) this.devices.set(name, device);
  }
}

async function detach(attachments: ReadonlyMap<ViaName, Attachment<never>>): Promise<void> {
  await Promise.allSettled([...attachments.values()].map(async (one) => one.close?.()));
}
