import type { Reading } from '../../../../hal/ports.js';
import type { EmulatorContext } from '../../emulator.js';

/** What emulated firmware runs on: the simulated body, and a UART. */
export interface Board extends EmulatorContext {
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
