import type { Logger } from 'pino';
import type { AgentShape } from '../../hal/device.js';
import type { Command, Reading } from '../../hal/ports.js';
import type { Body } from '../body.js';

/** What an emulated device has of the simulated world. Times are the world's. */
export interface EmulatorContext {
  readonly agent: AgentShape;
  readonly log: Logger;
  /** This instant. It runs in real time, from before the bodies are let go, so it may be negative. */
  now(): number;
  /** The true bodies, for a device that sees them from outside. Until they are let go, the leaders'. */
  bodies?(): readonly Body[];
  /** Passes on a command that the node sent to its base. */
  drive(command: Command): void;
}

/** Plays the far end of one agent's devices, in their own bytes or messages. */
export interface Emulator<Settings> {
  /** The `devices` of a fleet file under which a node reaches this emulator. */
  readonly devices: Readonly<Record<string, Settings>>;
  /** Called each tick with what the agent's sensors measured since the last; valid for the call. */
  feed(readings: readonly Reading[]): void;
  close(): Promise<void>;
}
