import type { z } from 'zod';
import type { Device, DeviceContext, Roles } from '../../hal/device.js';
import type { Reading } from '../../hal/ports.js';
import type { EmulatorContext } from '../../sim/devices/emulator.js';
import type { Site } from '../../sim/devices/serial/firmware/board.js';

/** All that Corral needs of one kind of device, built in or from a plug-in. */
export interface DeviceDriver<
  Settings extends { readonly via: string } = { readonly via: string },
> {
  /**
   * Its keys in a fleet file, as a Zod object. `via` is a literal, and so is `protocol` where
   * several kinds share a `via`. What it gives must be valid input again.
   */
  readonly settings: z.ZodType<Settings>;
  roles(settings: Settings): Roles;
  /** Returns at once; the device connects by itself, and says in `fault` why it has not. */
  open(settings: Settings, context: DeviceContext): Device;
  /** Plays the far end for `corral hil`. Without this, a default device stands in for it there. */
  emulate?(
    settings: Settings,
    context: DeviceStage,
  ): DeviceEmulator<Settings> | Promise<DeviceEmulator<Settings>>;
}

export interface DeviceStage extends EmulatorContext {
  /** The device's key in the fleet file. */
  readonly name: string;
  /** A scratch folder, for a socket or a port that the node is to open. */
  readonly folder: string;
  readonly site: Site;
}

export interface DeviceEmulator<Settings> {
  /** Those under which the node, in another process, reaches this emulator. */
  readonly settings: Settings;
  /** Called each tick with all that the agent's body has measured; valid for the call. */
  feed(readings: readonly Reading[]): void;
  close(): Promise<void>;
}
