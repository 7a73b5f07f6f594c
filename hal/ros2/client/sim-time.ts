import type { TimeSource } from '../../time/system-clock.js';

/** Seconds of real time over which the pace is averaged, and after which /clock counts as stopped. */
const WINDOW = 1;

const real = (): number => performance.now() / 1000;

/** ROS time as /clock gives it. It is watched in real time, which goes on when a simulator stops. */
export class SimTime implements TimeSource {
  /** The last time heard, when it came, and by how much it was later than the one before. */
  private heard = 0;
  private heardAt = real() - WINDOW;
  private step = 0;
  /** What `elapsed` was as that time came, and the most that it has given. */
  private base = 0;
  private latest = 0;
  /** Fading sums of the simulated and the real seconds between messages. */
  private simulated = 0;
  private waited = 0;

  get pace(): number {
    return this.fault || this.waited === 0 ? 1 : this.simulated / this.waited;
  }

  /** 0 until /clock first speaks. */
  get now(): number {
    return this.heard + this.sinceHeard();
  }

  get fault(): string {
    if (this.heard === 0) return 'use_sim_time is set, and nothing has come on /clock';
    return real() - this.heardAt > WINDOW ? '/clock has stopped; is the simulator paused?' : '';
  }

  /** Simulated time; and real time while /clock has stopped, so that a node can tick and say so. */
  elapsed(): number {
    const stopped = Math.max(0, real() - this.heardAt - WINDOW);
    return (this.latest = Math.max(this.latest, this.base + this.sinceHeard() + stopped));
  }

  hear(time: number): void {
    if (time === this.heard) return;
    const [step, gap] = [time - this.heard, real() - this.heardAt];
    if (step < 0 || this.fault) {
      this.base = this.elapsed();
      this.step = 0;
    } else {
      const fading = Math.exp(-gap / WINDOW);
      this.simulated = fading * this.simulated + step;
      this.waited = fading * this.waited + gap;
      this.base += step;
      this.step = step;
    }
    this.heard = time;
    this.heardAt = real();
  }

  /** Gazebo's /clock may come at 10 Hz, so time runs on between messages, but never past the next. */
  private sinceHeard(): number {
    const pace = this.simulated / this.waited || 0;
    return Math.min(this.step, pace * (real() - this.heardAt));
  }
}
