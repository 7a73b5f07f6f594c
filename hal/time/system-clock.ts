/** A machine's two clocks, in seconds. */
export interface SystemClock {
  /** Monotonic, and the same in every process of the machine. */
  now(): number;
  /** The time of day, since 1970. For people to read: nothing is decided by it. */
  unix(): number;
}

/** `shift` sets both clocks wrong by that many seconds, to try a fleet whose clocks disagree. */
export function systemClock(shift = 0): SystemClock {
  return {
    now: () => {
      const [seconds, nanoseconds] = process.hrtime();
      return seconds + nanoseconds * 1e-9 + shift;
    },
    unix: () => Date.now() / 1000 + shift,
  };
}
