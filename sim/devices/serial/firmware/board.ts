import type { Reading } from '../../../../hal/ports.js';
import type { FleetDevices } from '../../../../hal/serial/radios.js';
import type { EmulatorContext } from '../../emulator.js';

/** How the other radios within earshot have been set up. */
export interface Site {
  readonly devices: FleetDevices;
  /** The [x, y] that has been written into each agent's anchor. */
  readonly positions: ReadonlyMap<string, readonly number[]>;
}

/** What emulated firmware runs on: the simulated body, and a UART. */
export interface Board extends EmulatorContext {
  readonly site: Site;
  write(bytes: Uint8Array | string): void;
}

/** The behaviour of one device, from power-on. */
export interface Firmware {
  receive?(bytes: Buffer): void;
  /** One tick's readings, of every kind. */
  feed(readings: readonly Reading[]): void;
  /** Work that it does by its own clock. */
  readonly loop?: { readonly seconds: number; run(): void };
}
