/** What each transport gives to `corral node`, `doctor` and `hil`. */
import type { Logger } from 'pino';
import type { DeviceSettings, Fleet } from '../../config/fleet.js';
import type { AgentShape, Device, DeviceContext, Roles } from '../../hal/device.js';
import type { Transport } from '../../hal/link/transport.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import type { OrderReceiver } from '../../hal/orders/receiver.js';
import type { Telemetry } from '../../hal/ports.js';
import type { SystemClock } from '../../hal/time/system-clock.js';
import type { Emulator, EmulatorContext } from '../../sim/devices/emulator.js';

export const VIAS = ['mqtt', 'serial', 'ros2'] as const;
export type ViaName = (typeof VIAS)[number];
export type Devices<Settings = DeviceSettings> = Readonly<Record<string, Settings>>;

/** The agent that a transport is attached to. */
export interface Host {
  readonly fleet: Fleet;
  readonly agent: AgentShape;
  readonly log: Logger;
  readonly clock: SystemClock;
  /** Under `corral doctor`: say nothing in the agent's name, and move nothing. */
  readonly passive: boolean;
  readonly connection: Connection;
  /** That of another agent in the process, on which to hear the peer link. */
  readonly listener?: Connection;
  /** Absent while passive. */
  readonly orders?: OrderReceiver;
  /** The command line after `--ros-args`. */
  readonly rosArgs: readonly string[];
  /** The agent's devices on every transport, once they are open. */
  devices?(): ReadonlyMap<string, Device>;
}

/** A transport, attached to one agent. */
export interface Attachment<Settings> {
  open(settings: Settings, context: DeviceContext): Device;
  /** Called at most once, on the transport that carries the peer link. */
  link?(): Transport;
  /** Told all that the MQTT telemetry is. */
  readonly telemetry?: Telemetry;
  /** Called after its devices and its link have closed. */
  close?(): Promise<void>;
}

/** Where one agent's hardware is played. */
export interface Stage {
  readonly fleet: Fleet;
  readonly context: EmulatorContext;
  /** A scratch folder of the agent's own. */
  readonly folder: string;
  /** Whether every node of the run is on this machine. */
  readonly local: boolean;
  /** A connection to the broker, logged in as the agent. The stage closes it. */
  connect(): Connection;
}

export interface Via<Settings = DeviceSettings> {
  attach(host: Host): Attachment<Settings> | Promise<Attachment<Settings>>;
  roles(settings: Settings): Roles;
  /** Plays the `named` devices, and default ones for the roles that are `wanted`. */
  emulate(stage: Stage, named: Devices<Settings>, wanted: Roles): Promise<Emulator<Settings>>;
}
