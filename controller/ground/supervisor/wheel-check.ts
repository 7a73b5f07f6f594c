import type { RobotSpec } from '../../spec.js';
import type { Wheels } from '../wheels.js';
import { halfTrack } from './wiring.js';

/** A wheel is asked to turn above this speed, in m/s, which is beyond any deadband. */
const ASKED = 0.1;
/** It lags while it reports less than this share of that, and gains less than this speed. */
const FOLLOWING = 0.3;
const GAINING = 0.03;
/** Seconds of lagging that delay and slow motors do not explain. */
const LIMIT = 1.2;
/** The most seconds that a command and its odometry are on their way. */
const DELAY = 0.75;
/** A wheel strays when it gains this speed in a direction that was not asked for, for so many seconds. */
const STRAYING = { speed: 0.07, seconds: 0.2 };

/** A wheel's speed at some instant, and the least and the greatest of its commands since. */
interface Span {
  readonly speed: number;
  low: number;
  high: number;
}

const UNKNOWN: Readonly<Span> = { speed: 0, low: -Infinity, high: Infinity };

/** One wheel against its commands, assuming nothing of how quickly it should answer them. */
class Wheel {
  private sign = 0;
  private laggingSince = Infinity;
  private from = 0;
  private earlier = UNKNOWN;
  private recent: Span = { ...UNKNOWN };
  private renewedAt = -Infinity;
  private obeyedAt = -Infinity;
  private notedAt = -Infinity;

  constructor(private readonly maxSpeed: number) {}

  /** Whether it has long fallen short of a steady command. */
  lags(asked: number, speed: number, now: number): boolean {
    const { maxSpeed } = this;
    const sign = Math.abs(asked) > Math.min(ASKED, 0.45 * maxSpeed) ? Math.sign(asked) : 0;
    const reported = sign * speed;
    const lagging = sign !== 0 && reported < FOLLOWING * Math.min(sign * asked, maxSpeed);
    if (!lagging || sign !== this.sign || reported > this.from + GAINING) {
      this.laggingSince = now;
      this.from = reported;
    }
    this.sign = lagging ? sign : 0;
    return now - this.laggingSince > LIMIT;
  }

  /**
   * Whether it runs against its commands. Under any lag, a speed stays between what it was and what
   * has been asked since. Crossed wiring breaks that even while feedback keeps reversing the command.
   */
  strays(asked: number, speed: number, now: number): boolean {
    const resumed = now - this.notedAt > DELAY;
    this.notedAt = now;
    if (now - this.renewedAt > DELAY) {
      this.earlier = resumed ? UNKNOWN : this.recent;
      this.recent = { speed, low: 0, high: 0 };
      this.renewedAt = now;
    }
    const { earlier, recent } = this;
    recent.low = Math.min(recent.low, asked);
    recent.high = Math.max(recent.high, asked);
    const low = Math.min(earlier.speed, earlier.low, recent.low);
    const high = Math.max(earlier.speed, earlier.high, recent.high);
    const beyond = speed > 2 * high + STRAYING.speed || speed < 2 * low - STRAYING.speed;
    // One that is not being driven is only being pushed.
    if (!beyond || asked * speed >= 0) this.obeyedAt = now;
    return now - this.obeyedAt > STRAYING.seconds;
  }
}

/** Notices a wheel that does not answer its command. An omni base is judged along its two axes instead. */
export class WheelCheck {
  private readonly wheels: readonly [Wheel, Wheel];

  constructor(private readonly robot: RobotSpec) {
    this.wheels = [new Wheel(robot.maxSpeed), new Wheel(robot.maxSpeed)];
  }

  /** Call it every tick. */
  failing({ command, speed, lateral, turnRate, time }: Wheels, now: number): boolean {
    const omni = this.robot.drive === 'omni';
    const fresh = now - time < 0.5;
    let failing = false;
    for (let i = 0; i < 2; i++) {
      const ahead = !omni || i > 0;
      const turning = omni ? 0 : (2 * i - 1) * halfTrack(this.robot);
      const asked = (ahead ? command[0] : command[1]) + turning * command[2];
      const reported = (ahead ? speed : lateral) + turning * turnRate;
      const lags = this.wheels[i].lags(fresh ? asked : 0, reported, now);
      const strays = this.wheels[i].strays(asked, fresh ? reported : 0, now);
      failing ||= lags || strays;
    }
    return failing;
  }
}
