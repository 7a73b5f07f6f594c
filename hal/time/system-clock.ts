/** A time that is not the machine's, such as a simulator's. */
export interface TimeSource {
  /** Seconds from some instant. It never goes back. */
  elapsed(): number;
  readonly pace: number;
}

/** A machine's two clocks, in seconds. */
export interface SystemClock {
  /** Monotonic, and the same in every process of the machine. */
  now(): number;
  /** The time of day, since 1970. For people to read: nothing is decided by it. */
  unix(): number;
  /** From now on, `now` goes on by that source. Once it follows one, it keeps to it. */
  follow?(source: TimeSource): void;
  /** About how many of its seconds pass in a real one; 1 unless given. */
  readonly pace?: number;
}

/** `shift` sets both clocks wrong by that many seconds, to try a fleet whose clocks disagree. */
export function systemClock(shift = 0): SystemClock {
  const real = (): number => {
    const [seconds, nanoseconds] = process.hrtime();
    return seconds + nanoseconds * 1e-9;
  };
  let source: TimeSource | undefined;
  let ahead = shift;
  return {
    now: () => (source?.elapsed() ?? real()) + ahead,
    follow(other) {
      if (source) return;
      ahead += real() - other.elapsed();
      source = other;
    },
    get pace() {
      return source?.pace ?? 1;
    },
    unix: () => Date.now() / 1000 + shift,
  };
}
