/** What the filter expects of an observation, linearised about its present state. */
import type { SensorSpec } from '../../spec.js';
import { wrap } from '../../tick/vectors.js';
import type { StampedPose } from './dead-reckoning.js';
import type { PoseFilter } from './filter.js';
import type { Row } from './kalman.js';
import { type Observation, PEER_ERROR_READINGS } from './observation.js';
import {
  DRIFT,
  HEADING,
  peerBias,
  peerError,
  RANGE_BIAS,
  RANGE_BOW,
  RANGE_SCALE,
  SCALE,
  SLIP_X,
  SLIP_Y,
  X,
  Y,
  YAW,
} from './states.js';

const AXIS_STATES = [X, Y, HEADING, SCALE, SLIP_X, SLIP_Y];
const BEARING_STATES = [X, Y, HEADING, SLIP_X, SLIP_Y, DRIFT, YAW];

type Target = Pick<Observation, 'peerX' | 'peerY'>;

/** A scalar measurement. Its row starts with the slopes by x, y and heading. */
export interface Measurement {
  readonly row: Row;
  /** The reading less its prediction. */
  readonly innovation: number;
  /** The variance of the reading. */
  readonly noise: number;
}

/** From the body now to the sensor at the time of a reading, in the body's frame. */
export interface Viewpoint {
  readonly forward: number;
  readonly left: number;
  readonly turn: number;
  readonly age: number;
  /** The sensor's axis on the body. */
  readonly yaw: number;
}

export function viewpoint(
  from: StampedPose,
  now: StampedPose,
  mount: SensorSpec['mount'],
): Viewpoint {
  const forward = mount[0];
  const left = mount[1];
  const age = now.time - from.time;
  const turn = from.heading - now.heading;
  if (age === 0) return { forward, left, turn, age, yaw: mount[2] };
  const cos = Math.cos(now.heading);
  const sin = Math.sin(now.heading);
  const dx = from.x - now.x;
  const dy = from.y - now.y;
  return {
    forward: cos * dx + sin * dy + Math.cos(turn) * forward - Math.sin(turn) * left,
    left: cos * dy - sin * dx + Math.sin(turn) * forward + Math.cos(turn) * left,
    turn,
    age,
    yaw: mount[2],
  };
}

/** In the world's frame: the arm from the body to the viewpoint, and the ray from there to the peer. */
function geometry({ x, headingless }: PoseFilter, seen: Target, view: Viewpoint) {
  const { forward, left, age } = view;
  let armX = 0;
  let armY = 0;
  if (forward !== 0 || left !== 0) {
    const cos = headingless ? x[HEADING] : Math.cos(x[HEADING]);
    const sin = headingless ? x[SCALE] : Math.sin(x[HEADING]);
    armX = cos * forward - sin * left;
    armY = sin * forward + cos * left;
  }
  const dx = seen.peerX - (x[X] + armX - age * x[SLIP_X]);
  const dy = seen.peerY - (x[Y] + armY - age * x[SLIP_Y]);
  return { armX, armY, dx, dy };
}

/** `reading` is the observation's range, corrected by the values that the filter departs from. */
export function measureRange(
  filter: PoseFilter,
  seen: Observation,
  view: Viewpoint,
  reading: number,
): Measurement {
  const { x, headingless } = filter;
  const { armX, armY, dx, dy } = geometry(filter, seen, view);
  const { white, persistent } = seen.noise;
  const range = Math.sqrt(dx * dx + dy * dy + seen.rise ** 2 + 1e-12);
  const bias = peerBias(seen.slot);
  const error = peerError(seen.slot);
  const scale = 1 + x[RANGE_SCALE];
  const hx = (-scale * dx) / range;
  const hy = (-scale * dy) / range;
  // Only a sensor whose errors persist is suspected of being out of calibration.
  const suspect = persistent / (persistent + white);
  const bow = Math.abs(seen.bearing) < 1 ? (suspect * range * seen.bearing ** 2) / 2 : 0;
  // The circle of a range curves away from its tangent across the width of the estimate.
  const across =
    dy * dy * filter.variance(X) -
    2 * dx * dy * filter.covariance(X, Y) +
    dx * dx * filter.variance(Y);
  const sag = across / (range * range * (range + 0.1));
  return {
    row: {
      states: [
        X,
        Y,
        HEADING,
        SCALE,
        SLIP_X,
        SLIP_Y,
        RANGE_SCALE,
        RANGE_BOW,
        RANGE_BIAS,
        bias,
        error,
      ],
      slopes: [
        hx,
        hy,
        headingless ? hx * view.forward + hy * view.left : hy * armX - hx * armY,
        headingless ? hy * view.forward - hx * view.left : 0,
        -view.age * hx,
        -view.age * hy,
        range,
        bow,
        1,
        1,
        1,
      ],
    },
    innovation: reading - scale * range - bow * x[RANGE_BOW] - x[RANGE_BIAS] - x[bias] - x[error],
    noise: white + PEER_ERROR_READINGS * seen.peerVariance + (sag * sag) / 2,
  };
}

/** Only for a filter that has a heading. */
export function measureBearing(
  filter: PoseFilter,
  seen: Observation,
  view: Viewpoint,
): Measurement {
  const { x } = filter;
  const { armX, armY, dx, dy } = geometry(filter, seen, view);
  const { age, turn } = view;
  const square = dx * dx + dy * dy + 1e-6;
  const hx = dy / square;
  const hy = -dx / square;
  // A bearing is far from linear across an estimate that is wide beside the distance.
  const area = filter.variance(X) * filter.variance(Y) - filter.covariance(X, Y) ** 2;
  const axis = x[HEADING] + turn + view.yaw + x[YAW];
  return {
    row: {
      states: BEARING_STATES,
      slopes: [hx, hy, hy * armX - hx * armY - 1, -age * hx, -age * hy, age, -1],
    },
    innovation: wrap(seen.bearing + axis - Math.atan2(dy, dx)),
    noise:
      seen.noise.bearing +
      (PEER_ERROR_READINGS * seen.peerVariance) / square +
      (0.05 * turn) ** 2 +
      area / (square * square),
  };
}

/** One coordinate, X or Y, of an observation of the robot's own position. */
export function measureAxis(
  filter: PoseFilter,
  seen: Target,
  view: Viewpoint,
  axis: number,
  noise: number,
): Measurement {
  const { headingless } = filter;
  const { armX, armY, dx, dy } = geometry(filter, seen, view);
  const hx = axis === X ? 1 : 0;
  const hy = 1 - hx;
  return {
    row: {
      states: AXIS_STATES,
      slopes: [
        hx,
        hy,
        headingless ? hx * view.forward + hy * view.left : hy * armX - hx * armY,
        headingless ? hy * view.forward - hx * view.left : 0,
        -view.age * hx,
        -view.age * hy,
      ],
    },
    innovation: axis === X ? dx : dy,
    noise,
  };
}
