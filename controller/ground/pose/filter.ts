import type { RobotSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import { type EgoMotion, Twist } from './ego-motion.js';
import { Kalman, type Row, unitRow } from './kalman.js';
import {
  DELAY,
  DRIFT,
  HEADING,
  PEERS,
  SCALE,
  SCRUB,
  SLIP_X,
  SLIP_Y,
  TURN_GAIN,
  VEER,
  X,
  Y,
} from './states.js';

/** Standard deviations of a base's calibration before anything is known of it. */
const PRIOR = { scale: 0.07, drift: 0.003, turnGain: 0.1, veer: 0.04, scrub: 0.4, delay: 0.6 };
/** Odometry is more often measured than echoed. */
const USUAL_DELAY = 0.3;
/** Variances that the pose gains in a second, a metre driven, a radian turned and a radian late. */
const POSITION_NOISE = { second: 0.004 ** 2, along: 0.03 ** 2, metre: 0.015 ** 2 };
const HEADING_NOISE = { second: 0.004 ** 2, metre: 0.04 ** 2, radian: 0.06 ** 2, late: 0.12 ** 2 };
/** Variances gained in a second by the gains, by the drift, and by an unknown heading, which learns no drift. */
const AGEING = { gain: 0.0005 ** 2, drift: 0.00005 ** 2, unknown: 0.02 ** 2 };
/** The variance of a turn rate that is read at rest, averaged over a second. */
const REST_NOISE = 0.005 ** 2;
/** Unmeasured velocities, as shares of the base's limits, and the seconds for which they last. */
const FREE = { speed: 0.5, commandedSpeed: 0.08, turnRate: 0.3, time: 2 };

const POSITION_STATES = [HEADING, SCALE, SCRUB, DELAY, SLIP_X, SLIP_Y];
const HEADING_STATES = [DRIFT, TURN_GAIN, VEER, DELAY];

/**
 * The filter's state, and how it moves.
 *
 * An unknown heading cannot be linearised about. So while it is `headingless` the filter holds the
 * vector scale x (cos, sin) instead, in which the motion is exactly linear and "any direction" is
 * a Gaussian about zero. Position stays right, and the heading emerges as the robot drives.
 */
export class PoseFilter extends Kalman {
  headingless = false;
  /** The last step, as the calibration corrects it. */
  readonly step = new Twist();
  /** The body's velocity in the world's frame. */
  vx = 0;
  vy = 0;
  private source: EgoMotion['source'] = 'odometry';
  private turnKnown = true;

  constructor(
    private readonly robot: RobotSpec,
    slots: number,
  ) {
    super(PEERS + 2 * slots);
    this.resetCalibration();
  }

  /** Returns the base's calibration to what is known of any robot. */
  resetCalibration(): void {
    this.reset(SLIP_X, 0, 0);
    this.reset(SLIP_Y, 0, 0);
    if (!this.headingless) this.reset(SCALE, 1, PRIOR.scale);
    this.reset(DRIFT, 0, PRIOR.drift);
    this.reset(TURN_GAIN, 0, PRIOR.turnGain);
    this.reset(VEER, 0, PRIOR.veer);
    this.reset(SCRUB, 0, PRIOR.scrub);
    this.reset(DELAY, USUAL_DELAY, PRIOR.delay);
    this.source = 'odometry';
    this.turnKnown = true;
  }

  /** Gives up the heading altogether. */
  forgetHeading(): void {
    this.headingless = true;
    this.reset(HEADING, 0, Math.SQRT1_2);
    this.reset(SCALE, 0, Math.SQRT1_2);
  }

  setHeading(heading: number, sigma: number): void {
    if (this.headingless) this.reset(SCALE, 1, PRIOR.scale);
    this.headingless = false;
    this.reset(HEADING, heading, sigma);
  }

  /** Turns the heading vector into a heading and a scale. */
  resolveHeading(): void {
    const { x } = this;
    const c = x[HEADING];
    const s = x[SCALE];
    const scale = Math.hypot(c, s);
    this.transformPair(HEADING, -s / scale ** 2, c / scale ** 2, c / scale, s / scale);
    x[HEADING] = Math.atan2(s, c);
    this.headingless = false;
    // The vector could not hold the knowledge that its length is near 1.
    super.update(unitRow(SCALE), 1 - scale, this.variance(SCALE) + PRIOR.scale ** 2);
  }

  predict(motion: EgoMotion): void {
    if (motion.source !== this.source || motion.turnKnown !== this.turnKnown)
      this.switchSource(motion);
    const { dt } = motion;
    if (motion.still) this.rest(motion);
    else this.drive(motion);
    if (this.source !== 'odometry') this.wander(motion);
    this.addNoise(X, POSITION_NOISE.second * dt);
    this.addNoise(Y, POSITION_NOISE.second * dt);
    this.addNoise(DRIFT, AGEING.drift * dt);
  }

  /**
   * Corrects as an invariant filter does. A turn of the estimate carries its position along an arc,
   * and the heading's doubt pivots about the new position. A plain filter comes to believe that one
   * peer shows on which side of it the robot stands.
   */
  override update(h: Row, innovation: number, variance: number): void {
    if (this.headingless) return super.update(h, innovation, variance);
    const { x, P, n } = this;
    const fromX = x[X];
    const fromY = x[Y];
    const fromHeading = x[HEADING];
    super.update(h, innovation, variance);
    const half = (x[HEADING] - fromHeading) / 2;
    const dx = (x[X] - fromX - half * (x[Y] - fromY)) / (1 + half * half);
    const dy = (x[Y] - fromY + half * (x[X] - fromX)) / (1 + half * half);
    x[X] = fromX + dx;
    x[Y] = fromY + dy;
    for (let j = 0; j < n; j++) {
      P[X * n + j] -= dy * P[HEADING * n + j];
      P[Y * n + j] += dx * P[HEADING * n + j];
    }
    for (let j = 0; j < n * n; j += n) {
      P[j + X] -= dy * P[j + HEADING];
      P[j + Y] += dx * P[j + HEADING];
    }
    P[Y * n + X] = P[X * n + Y];
  }

  /** A body at rest keeps its heading, and any turn rate that is reported of it is drift. */
  private rest(motion: EgoMotion): void {
    const { step } = this;
    step.forward = step.left = step.turn = this.vx = this.vy = 0;
    this.measure(DRIFT, -motion.velocity.turn, REST_NOISE / motion.dt);
  }

  private drive(motion: EgoMotion): void {
    const { x, P, n, step, headingless } = this;
    const { dt, pending, step: told } = motion;
    const delay = x[DELAY];
    const rolled = told.forward - delay * pending.forward;
    const left = told.left - delay * pending.left;
    const turned = told.turn - delay * pending.turn;
    // A turn is as tight as its share in the outer wheel's travel.
    const rim = Math.abs(turned) * this.robot.radius;
    const scrubbed = rim > 0 ? (rolled * rim) / (rim + Math.abs(rolled)) : 0;
    const forward = rolled + x[SCRUB] * scrubbed;
    const turn = turned * (1 + x[TURN_GAIN]) + x[DRIFT] * dt + x[VEER] * forward;
    const scale = headingless ? 1 : x[SCALE];
    step.forward = scale * forward;
    step.left = scale * left;
    step.turn = turn;

    if (headingless) this.rotateHalfStep();
    const cos = headingless ? x[HEADING] : Math.cos(x[HEADING] + turn / 2);
    const sin = headingless ? x[SCALE] : Math.sin(x[HEADING] + turn / 2);
    const dx = cos * forward - sin * left;
    const dy = sin * forward + cos * left;
    const slipping = this.source === 'odometry' ? 0 : dt;
    this.couple(X, {
      states: POSITION_STATES,
      slopes: [
        headingless ? forward : -scale * dy,
        headingless ? -left : dx,
        scale * cos * scrubbed,
        -scale * (cos * pending.forward - sin * pending.left),
        slipping,
        0,
      ],
    });
    this.couple(Y, {
      states: POSITION_STATES,
      slopes: [
        headingless ? left : scale * dx,
        headingless ? forward : dy,
        scale * sin * scrubbed,
        -scale * (sin * pending.forward + cos * pending.left),
        0,
        slipping,
      ],
    });
    x[X] += scale * dx + x[SLIP_X] * dt;
    x[Y] += scale * dy + x[SLIP_Y] * dt;

    const distance = Math.sqrt(forward * forward + left * left);
    const along = distance > 0 ? POSITION_NOISE.along / distance : 0;
    this.addNoise(X, POSITION_NOISE.metre * distance + along * dx * dx);
    this.addNoise(Y, POSITION_NOISE.metre * distance + along * dy * dy);
    P[Y * n + X] = P[X * n + Y] += along * dx * dy;
    const noise =
      HEADING_NOISE.second * dt +
      HEADING_NOISE.metre * distance +
      HEADING_NOISE.radian * Math.abs(turned) +
      HEADING_NOISE.late * Math.abs(pending.turn);
    if (headingless) {
      this.addNoise(HEADING, noise + AGEING.unknown * dt);
      this.addNoise(SCALE, noise + AGEING.unknown * dt);
      this.rotateHalfStep();
    } else {
      const slopes = [dt, turned, forward, -pending.turn * (1 + x[TURN_GAIN])];
      this.couple(HEADING, { states: HEADING_STATES, slopes });
      x[HEADING] = wrap(x[HEADING] + turn);
      this.addNoise(HEADING, noise);
      this.addNoise(SCALE, AGEING.gain * dt);
      this.addNoise(TURN_GAIN, AGEING.gain * dt);
    }

    const { velocity, lagged } = motion;
    const trailing = Math.min(Math.max(delay, 0), 1);
    const speed = velocity.forward + trailing * (lagged.forward - velocity.forward);
    const lateral = velocity.left + trailing * (lagged.left - velocity.left);
    this.vx = scale * (cos * speed - sin * lateral) + x[SLIP_X];
    this.vy = scale * (sin * speed + cos * lateral) + x[SLIP_Y];
  }

  /** Turns the heading vector through half of the step. */
  private rotateHalfStep(): void {
    const cos = Math.cos(this.step.turn / 2);
    const sin = Math.sin(this.step.turn / 2);
    this.transformPair(HEADING, cos, -sin, sin, cos);
  }

  /** Velocities that nothing measures are Gauss-Markov processes, as wide as the base's limits allow. */
  private wander(motion: EgoMotion): void {
    const share = this.source === 'none' ? FREE.speed : FREE.commandedSpeed;
    const keep = Math.exp(-motion.dt / FREE.time);
    const renewed = 1 - keep * keep;
    const noise = renewed * (share * this.robot.maxSpeed) ** 2;
    this.decay(SLIP_X, keep, noise);
    this.decay(SLIP_Y, keep, noise);
    if (this.turnKnown || this.headingless) return;
    this.decay(DRIFT, keep, renewed * (FREE.turnRate * this.robot.maxTurnRate) ** 2);
  }

  private switchSource(motion: EgoMotion): void {
    const blind = motion.source === 'none';
    const sigma = blind ? FREE.speed * this.robot.maxSpeed : 0;
    this.reset(SLIP_X, blind ? this.vx : 0, sigma);
    this.reset(SLIP_Y, blind ? this.vy : 0, sigma);
    if (motion.source === 'command') this.reset(DELAY, 1, PRIOR.delay);
    else if (this.source === 'command') this.reset(DELAY, USUAL_DELAY, PRIOR.delay);
    if (motion.turnKnown !== this.turnKnown) {
      this.reset(DRIFT, 0, motion.turnKnown ? PRIOR.drift : FREE.turnRate * this.robot.maxTurnRate);
    }
    this.source = motion.source;
    this.turnKnown = motion.turnKnown;
  }
}
