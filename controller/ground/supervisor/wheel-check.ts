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

/** Notices a wheel that does not answer its command, without assuming how quickly it should. */
export class WheelCheck {
  private readonly wheels = [-1, 1].map((side) => ({ side, sign: 0, since: Infinity, from: 0 }));

  constructor(private readonly robot: RobotSpec) {}

  /** Call it every tick. */
  failing({ command, speed, lateral, turnRate, time }: Wheels, now: number): boolean {
    const { robot } = this;
    const omni = robot.drive === 'omni';
    const arm = halfTrack(robot);
    let failing = false;
    for (const wheel of this.wheels) {
      // An omni base is judged along its two axes instead.
      const ahead = !omni || wheel.side > 0;
      const turning = omni ? 0 : wheel.side * arm;
      const asked = (ahead ? command[0] : command[1]) + turning * command[2];
      const sign = Math.abs(asked) > Math.min(ASKED, 0.45 * robot.maxSpeed) ? Math.sign(asked) : 0;
      const reported = sign * ((ahead ? speed : lateral) + turning * turnRate);
      const lagging =
        sign !== 0 &&
        now - time < 0.5 &&
        reported < FOLLOWING * Math.min(sign * asked, robot.maxSpeed);
      if (!lagging || sign !== wheel.sign || reported > wheel.from + GAINING) {
        wheel.since = now;
        wheel.from = reported;
      }
      wheel.sign = lagging ? sign : 0;
      failing ||= now - wheel.since > LIMIT;
    }
    return failing;
  }
}
