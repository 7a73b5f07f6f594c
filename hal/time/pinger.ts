/** This many pings go quickly, so that a clock is known well within a second or two. */
const QUICK_PINGS = 20;
const QUICK_MS = 60;
const STEADY_MS = 2000;

/** Says when to ping another clock. The gaps are uneven, so that pings do not keep step with ticks. */
export class Pinger {
  private timer: NodeJS.Timeout | undefined;
  private count = 0;

  constructor(private readonly ping: () => void) {}

  /** Begins, or begins again for a peer that has restarted. */
  start(): void {
    this.stop();
    this.count = 0;
    this.next();
  }

  /** Begins, unless it has before. */
  keepGoing(): void {
    if (!this.timer) this.start();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private next(): void {
    const gap = this.count++ < QUICK_PINGS ? QUICK_MS : STEADY_MS;
    this.timer = setTimeout(() => this.next(), gap * (0.5 + Math.random())).unref();
    this.ping();
  }
}
