import type { Command, Inbox, Reading } from '../hal/ports.js';

/** One agent's simulated hardware. Times are the world's, which starts at 0. */
export interface Body {
  readonly id: string;
  /** The true output; for a robot, the centre of its body. */
  readonly output: Float64Array;
  /** NaN for a body that has none. */
  readonly heading: number;
  readonly radius: number;
  /** Metres from the floor to its radio or tag; 0 unless given. */
  readonly height?: number;
  /** What its sensors have measured so far. */
  readonly sensors: Inbox<Reading>;
  /** Takes effect at the command's time, or at once if that has passed, and holds until the next. */
  send(command: Command): void;
}
