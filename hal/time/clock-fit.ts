/** Seconds over which the quickest way there and the quickest way back make one measurement. */
const WINDOW = 2;
/** Standard deviations: of a crystal's rate, and of its wander in a second. */
const RATE = 100e-6;
const WANDER = 0.02e-6;

/**
 * Another clock's offset and rate, by a Kalman filter, for where pings are many and every
 * microsecond counts. `ClockOffset` steps at each quicker ping, and an unstable plant whose
 * commands are timed by it amplifies those steps. This moves smoothly.
 */
export class ClockFit {
  private window = { from: -Infinity, low: -Infinity, high: Infinity };
  private narrowest = Infinity;
  /** The offset at the local time `at`, its rate, and their covariance [a b; b c]. */
  private state?: { at: number; offset: number; rate: number; a: number; b: number; c: number };

  /** The remote clock less the local one; undefined until a window has passed. */
  offsetAt(local: number): number | undefined {
    const { state } = this;
    return state && state.offset + state.rate * (local - state.at);
  }

  /** A ping left at `sent`, was stamped `remote`, and its answer came at `received`. */
  exchange(sent: number, remote: number, received: number): void {
    const [low, high] = [remote - received, remote - sent];
    // No message arrives before it was sent, so a fit that says one did is wrong.
    const expected = this.offsetAt(received) ?? low;
    const slack = 4 * Math.sqrt(this.varianceAt(received));
    if (expected < low - slack || expected > high + slack) this.reset();
    const { window } = this;
    if (window.from === -Infinity) window.from = sent;
    window.low = Math.max(window.low, low);
    window.high = Math.min(window.high, high);
    if (received - window.from < WINDOW) return;
    const width = window.high - window.low;
    if (width > 0) this.measure((window.from + received) / 2, window.low + width / 2, width);
    this.window = { from: -Infinity, low: -Infinity, high: Infinity };
  }

  reset(): void {
    this.window = { from: -Infinity, low: -Infinity, high: Infinity };
    this.narrowest = Infinity;
    this.state = undefined;
  }

  private varianceAt(local: number): number {
    if (!this.state) return 0;
    const { at, a, b, c } = this.state;
    return a + (local - at) * (2 * b + (local - at) * c);
  }

  private measure(at: number, offset: number, width: number): void {
    this.narrowest = Math.min(this.narrowest, width);
    // A busy machine delays one way more than the other, so a wide window counts for very little.
    const variance = (width ** 2 / this.narrowest / 2) ** 2;
    const { state } = this;
    if (!state) {
      this.state = { at, offset, rate: 0, a: variance, b: 0, c: RATE ** 2 };
      return;
    }
    const h = at - state.at;
    const predicted = state.offset + state.rate * h;
    const a = this.varianceAt(at);
    const b = state.b + h * state.c;
    const c = state.c + h * WANDER ** 2;
    const [kOffset, kRate] = [a / (a + variance), b / (a + variance)];
    const innovation = offset - predicted;
    this.state = {
      at,
      offset: predicted + kOffset * innovation,
      rate: state.rate + kRate * innovation,
      a: a * (1 - kOffset),
      b: b * (1 - kOffset),
      c: c - kRate * b,
    };
  }
}
