/** Seconds of real time over which the pace is measured, and after which /clock counts as stopped. */
const WINDOW = 1;
/** A pace this near to real time's is taken as that. */
const ABOUT_REAL = 0.02;

const real = (): number => performance.now() / 1000;

/** ROS time as /clock gives it. It is watched in real time, which goes on when a simulator stops. */
export class SimTime {
  /** 0 until /clock first speaks. */
  now = 0;
  /** Told how many simulated seconds pass in a real one, about once a second. */
  onPace?: (pace: number) => void;
  private movedAt = -Infinity;
  private start = { time: 0, at: -Infinity };

  get fault(): string {
    if (this.now === 0) return 'use_sim_time is set, and nothing has come on /clock';
    return real() - this.movedAt > WINDOW ? '/clock has stopped; is the simulator paused?' : '';
  }

  hear(time: number): void {
    if (time === this.now) return;
    const at = real();
    const broken = time < this.now || this.fault !== '';
    const span = at - this.start.at;
    this.now = time;
    this.movedAt = at;
    if (!broken && span < WINDOW) return;
    const pace = (time - this.start.time) / span;
    this.start = { time, at };
    if (!broken) this.onPace?.(Math.abs(pace - 1) < ABOUT_REAL ? 1 : pace);
  }
}
