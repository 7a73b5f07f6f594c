/** A stamp this much behind our ROS clock, at its quickest, is a clock's error and not a delay. */
const MOST_LATENCY = 0.3;
/** Seconds over which the quickest message is remembered, at the least. */
const WINDOW = 2;

/**
 * Turns one publisher's header stamps into times on the node's clock. A plausible age is believed,
 * so a camera's latency is allowed for. Where the publisher's clock is plainly off, its quickest
 * recent message is taken to have had no delay, and the others are late by the difference.
 */
export class StampClock {
  private quickest = Infinity;
  private quickestBefore = Infinity;
  private windowStart = -Infinity;
  private lastStamp = 0;
  private lastTime = 0;

  /** `rosNow` and `now` are the instant of arrival on the two clocks. */
  toLocal(stamp: number, rosNow: number, now: number): number {
    // Under use_sim_time, ROS time is 0 until /clock speaks, and says nothing of a stamp's age.
    if (stamp === 0 || rosNow === 0) return now;
    // A driver that repeats its last message must not look fresh.
    if (stamp === this.lastStamp) return this.lastTime;
    const steppedBack = stamp < this.lastStamp - 1;
    if (steppedBack || now - this.windowStart > WINDOW) {
      const forget = steppedBack || now - this.windowStart > 5 * WINDOW;
      this.quickestBefore = forget ? Infinity : this.quickest;
      this.quickest = Infinity;
      this.windowStart = now;
    }
    const age = rosNow - stamp;
    this.quickest = Math.min(this.quickest, age);
    const least = Math.min(this.quickest, this.quickestBefore);
    const offset = least < 0 || least > MOST_LATENCY ? least : 0;
    this.lastStamp = stamp;
    this.lastTime = now - (age - offset);
    return this.lastTime;
  }
}
