import type { RobotSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import { Kalman, row } from './kalman.js';
import { type Motion, Twist } from './motion.js';
import { T } from './tuning.js';

export const X = 0;
export const Y = 1;
/** Heading and true speed over reported speed; or, while `loose`, scale x (cos, sin) of the heading. */
export const HEADING = 2;
export const SCALE = 3;
/** What the reported turn rate lacks: so much a second, a radian turned, and a metre driven. */
export const DRIFT = 4;
const TURN_GAIN = 5;
const VEER = 6;
/** How far the body trails its odometry, in motor lags: 0 for encoders, 1 for echoed commands. */
const DELAY = 7;
/** The velocity in the world's frame that nothing reports. */
export const SLIP_X = 8;
export const SLIP_Y = 9;
/** The sensor's calibration: a range's relative error on the axis and off it, and a bearing's offset. */
export const RANGE_GAIN = 10;
export const RANGE_BOW = 11;
export const YAW = 12;
/** The persistent error of the range to each peer. */
export const BIASES = 13;

const POSITION_COLUMNS = Uint8Array.of(HEADING, SCALE, DELAY, SLIP_X, SLIP_Y);
const HEADING_COLUMNS = Uint8Array.of(DRIFT, TURN_GAIN, VEER, DELAY);

/**
 * The filter's state, and how it moves.
 *
 * An unknown heading cannot be linearised about. So while the belief is `loose` it holds the
 * vector scale x (cos, sin) instead, in which the motion is exactly linear and "any direction" is
 * a Gaussian about zero. Position stays right, and the heading emerges as the robot drives.
 */
export class Belief extends Kalman {
  loose = false;
  /** The last step, as the calibration corrects it. */
  readonly step = new Twist();
  /** The body's velocity in the world's frame. */
  vx = 0;
  vy = 0;
  private source: Motion['source'] = 'odometry';
  private turnKnown = true;

  constructor(
    private readonly robot: RobotSpec,
    slots: number,
  ) {
    super(BIASES + slots);
    this.recalibrate();
  }

  /** Returns all but the pose to what is known of any robot. */
  recalibrate(): void {
    for (let i = DRIFT; i < this.n; i++) this.reset(i, 0, 0);
    if (!this.loose) this.reset(SCALE, 1, T.pScale);
    this.reset(DRIFT, 0, T.pDrift);
    this.reset(TURN_GAIN, 0, T.pGain);
    this.reset(VEER, 0, T.pCurve);
    this.reset(DELAY, T.lag0, T.pLag);
    this.source = 'odometry';
    this.turnKnown = true;
  }

  /** Gives up the heading altogether. */
  disorient(): void {
    this.loose = true;
    this.reset(HEADING, 0, Math.SQRT1_2);
    this.reset(SCALE, 0, Math.SQRT1_2);
  }

  /** Turns the loose vector into a heading and a scale. */
  tighten(): void {
    const { x } = this;
    const c = x[HEADING];
    const s = x[SCALE];
    const scale = Math.hypot(c, s);
    this.mix(HEADING, -s / scale ** 2, c / scale ** 2, c / scale, s / scale);
    x[HEADING] = Math.atan2(s, c);
    this.loose = false;
    // The loose vector could not hold the knowledge that its length is near 1.
    row[SCALE] = 1;
    this.project(Uint8Array.of(SCALE));
    this.innovation = 1 - scale;
    this.variance = this.spread + T.pScale ** 2;
    this.correct();
  }

  predict(motion: Motion): void {
    if (motion.source !== this.source || motion.turnKnown !== this.turnKnown) this.change(motion);
    const { x, P, n, step, loose } = this;
    const { dt, owed, step: told } = motion;
    const delay = x[DELAY];
    const forward = told.forward - delay * owed.forward;
    const left = told.left - delay * owed.left;
    const turned = told.turn - delay * owed.turn;
    const turn = turned * (1 + x[TURN_GAIN]) + x[DRIFT] * dt + x[VEER] * forward;
    const scale = loose ? 1 : x[SCALE];
    step.forward = scale * forward;
    step.left = scale * left;
    step.turn = turn;

    if (loose) this.spin();
    const cos = loose ? x[HEADING] : Math.cos(x[HEADING] + turn / 2);
    const sin = loose ? x[SCALE] : Math.sin(x[HEADING] + turn / 2);
    const dx = cos * forward - sin * left;
    const dy = sin * forward + cos * left;
    const slipping = this.source === 'odometry' ? 0 : dt;
    row[HEADING] = loose ? forward : -scale * dy;
    row[SCALE] = loose ? -left : dx;
    row[DELAY] = -scale * (cos * owed.forward - sin * owed.left);
    row[SLIP_X] = slipping;
    row[SLIP_Y] = 0;
    this.couple(X, POSITION_COLUMNS);
    row[HEADING] = loose ? left : scale * dx;
    row[SCALE] = loose ? forward : dy;
    row[DELAY] = -scale * (sin * owed.forward + cos * owed.left);
    row[SLIP_X] = 0;
    row[SLIP_Y] = slipping;
    this.couple(Y, POSITION_COLUMNS);
    x[X] += scale * dx + x[SLIP_X] * dt;
    x[Y] += scale * dy + x[SLIP_Y] * dt;

    // Errors grow with the distance driven and the angle turned, and a little with time alone.
    const distance = Math.sqrt(forward * forward + left * left);
    const across = T.qPos ** 2 * dt + T.qAcross ** 2 * distance;
    const along = distance > 0 ? T.qAlong ** 2 / distance : 0;
    P[X * n + X] += across + along * dx * dx;
    P[Y * n + Y] += across + along * dy * dy;
    P[Y * n + X] = P[X * n + Y] += along * dx * dy;
    const wander =
      T.qHead ** 2 * dt +
      T.qTurn ** 2 * Math.abs(turned) +
      T.qHeadDist ** 2 * distance +
      T.qOwed ** 2 * Math.abs(owed.turn);
    if (loose) {
      const noise = wander + 20 * T.pDrift ** 2 * dt;
      P[HEADING * n + HEADING] += noise;
      P[SCALE * n + SCALE] += noise;
      this.spin();
    } else {
      row[DRIFT] = dt;
      row[TURN_GAIN] = turned;
      row[VEER] = forward;
      row[DELAY] = -owed.turn * (1 + x[TURN_GAIN]);
      this.couple(HEADING, HEADING_COLUMNS);
      x[HEADING] = wrap(x[HEADING] + turn);
      P[HEADING * n + HEADING] += wander;
      P[SCALE * n + SCALE] += T.qScale ** 2 * dt;
      P[DRIFT * n + DRIFT] += T.qDrift ** 2 * dt;
      P[TURN_GAIN * n + TURN_GAIN] += T.qGain ** 2 * dt;
    }
    if (this.source !== 'odometry') this.wander(motion);

    const { velocity, lagged } = motion;
    const trailing = Math.min(Math.max(delay, 0), 1);
    const speed = velocity.forward + trailing * (lagged.forward - velocity.forward);
    const lateral = velocity.left + trailing * (lagged.left - velocity.left);
    this.vx = scale * (cos * speed - sin * lateral) + x[SLIP_X];
    this.vy = scale * (sin * speed + cos * lateral) + x[SLIP_Y];
  }

  /** Turns the loose vector through half of the step. */
  private spin(): void {
    const cos = Math.cos(this.step.turn / 2);
    const sin = Math.sin(this.step.turn / 2);
    this.mix(HEADING, cos, -sin, sin, cos);
  }

  /** Velocities that nothing measures are Gauss-Markov processes, as wide as the base's limits allow. */
  private wander(motion: Motion): void {
    const share = this.source === 'none' ? T.freeV : 0.08;
    this.keep = Math.exp(-motion.dt / T.freeTau);
    const renewed = 1 - this.keep * this.keep;
    this.noise = renewed * (share * this.robot.maxSpeed) ** 2;
    this.fade(SLIP_X);
    this.fade(SLIP_Y);
    if (this.turnKnown || this.loose) return;
    this.noise = renewed * (0.3 * this.robot.maxTurnRate) ** 2;
    this.fade(DRIFT);
  }

  private change(motion: Motion): void {
    const blind = motion.source === 'none';
    const sigma = blind ? 0.3 * this.robot.maxSpeed : 0;
    this.reset(SLIP_X, blind ? this.vx : 0, sigma);
    this.reset(SLIP_Y, blind ? this.vy : 0, sigma);
    if (motion.source === 'command') this.reset(DELAY, 1, T.pLag);
    else if (this.source === 'command') this.reset(DELAY, T.lag0, T.pLag);
    if (motion.turnKnown !== this.turnKnown) {
      this.reset(DRIFT, 0, motion.turnKnown ? T.pDrift : 0.3 * this.robot.maxTurnRate);
    }
    this.source = motion.source;
    this.turnKnown = motion.turnKnown;
  }
}
