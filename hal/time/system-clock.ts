/** A machine's two clocks, in seconds. */
export interface SystemClock {
  /** Monotonic, and the same in every process of the machine. */
  now(): number;
  /** The time of day, since 1970. For people to read: nothing is decided by it. */
  unix(): number;
  /** From now on, `now` runs at this multiple of real time, as a simulator's clock does. */
  setPace?(pace: number): void;
}

/** `shift` sets both clocks wrong by that many seconds, to try a fleet whose clocks disagree. */
export function systemClock(shift = 0): SystemClock {
  const real = (): number => {
    const [seconds, nanoseconds] = process.hrtime();
    return seconds + nanoseconds * 1e-9;
  };
  let [ahead, gain, since] = [shift, 0, 0];
  return {
    now() {
      const time = real();
      return time + ahead + gain * (time - since);
    },
    setPace(pace) {
      const time = real();
      ahead += gain * (time - since);
      [gain, since] = [pace - 1, time];
    },
    unix: () => Date.now() / 1000 + shift,
  };
}
