/** What a robot would have seen, had it moved and been built as a set of parameters says. */
import { wrap } from '../../tick/vectors.js';
import type { Sample, Travel } from './history.js';

/** The pose at the end of the evidence. */
export const X = 0;
export const Y = 1;
export const HEADING = 2;
/** The true travel and turn over the reported ones; the turn that is missed a metre, and a second. */
export const SCALE = 3;
export const TURN_GAIN = 4;
export const VEER = 5;
export const DRIFT = 6;
/** The sensor: its yaw beyond the stated one, its ranges' relative error and common bias. */
export const YAW = 7;
export const RANGE_GAIN = 8;
export const BIAS = 9;
/** What the square of the peers' height above the sensor has beyond the stated one's. */
export const HEIGHT = 10;
/** From where one peer says it is to where it is. */
export const SHIFT_X = 11;
export const SHIFT_Y = 12;
/** After these comes each peer's own bias. */
export const SHARED = 13;

/** Timing is trusted to so many seconds, and no position or bearing beyond these. */
const TIMING = 0.15;
const FLOOR = { position: 0.03, bearing: 0.04 };

export interface Move extends Travel {
  readonly start: number;
  readonly span: number;
  /** What the wheels reported. It sets the tolerances, so that they are the same for every account. */
  readonly reported: Travel;
}

/** One account of the motion, and the sightings that it must explain. Both are in order of time. */
export interface Evidence {
  readonly moves: readonly Move[];
  readonly samples: readonly Sample[];
  readonly mount: readonly [number, number, number];
  readonly rangeNoise: number;
  readonly bearingNoise: number;
  /** The share of each metre and radian by which sound motion may be off. */
  readonly slack: number;
  /** The share of the shift that applies to a sample. */
  readonly shifted?: (sample: Sample) => number;
}

/** Takes a residual, its standard deviation, and the prediction's derivatives by the shared parameters. */
export type Visitor = (
  index: number,
  kind: 'range' | 'bearing' | 'position',
  residual: number,
  sigma: number,
  slope: Float64Array,
) => void;

/** The body's pose, wound back along the moves from its end, with its derivatives. */
class Rewind {
  x: number;
  y: number;
  heading: number;
  /** The metres and radians of the way back, and the speed and turn rate at this instant. */
  distance = 0;
  rotation = 0;
  speed = 0;
  turnRate = 0;
  readonly dx = new Float64Array(YAW);
  readonly dy = new Float64Array(YAW);
  readonly dHeading = new Float64Array(YAW);
  private index: number;
  private time = Infinity;

  constructor(
    private readonly moves: readonly Move[],
    private readonly p: Float64Array,
  ) {
    [this.x, this.y, this.heading] = [p[X], p[Y], p[HEADING]];
    this.dx[X] = this.dy[Y] = this.dHeading[HEADING] = 1;
    this.index = moves.length - 1;
  }

  to(time: number): void {
    while (this.index >= 0 && this.time > time) {
      const move = this.moves[this.index];
      const from = Math.min(this.time, move.start + move.span);
      this.time = Math.max(time, move.start);
      if (from > this.time) this.undo(move, (from - this.time) / move.span);
      if (this.time === move.start) this.index--;
    }
  }

  private undo(move: Move, share: number): void {
    const { p, dx, dy, dHeading } = this;
    const forward = share * move.forward;
    const left = share * move.left;
    const turned = share * move.turn;
    const turn = p[TURN_GAIN] * turned + p[VEER] * forward + p[DRIFT] * share * move.span;
    const cos = Math.cos(this.heading - turn / 2);
    const sin = Math.sin(this.heading - turn / 2);
    const east = cos * forward - sin * left;
    const north = sin * forward + cos * left;
    this.x -= p[SCALE] * east;
    this.y -= p[SCALE] * north;
    this.heading -= turn;
    dx[SCALE] -= east;
    dy[SCALE] -= north;
    for (let k = HEADING; k < YAW; k++) {
      dx[k] += p[SCALE] * north * dHeading[k];
      dy[k] -= p[SCALE] * east * dHeading[k];
    }
    dHeading[TURN_GAIN] -= turned;
    dHeading[VEER] -= forward;
    dHeading[DRIFT] -= share * move.span;
    const { reported } = move;
    this.distance += share * (Math.abs(reported.forward) + Math.abs(reported.left));
    this.rotation += share * Math.abs(reported.turn);
    this.speed = reported.forward / move.span;
    this.turnRate = reported.turn / move.span;
  }
}

/** Visits every residual, newest first. `slots` gives the parameter that is each sample's bias. */
export function compare(
  { moves, samples, mount, rangeNoise, bearingNoise, slack, shifted }: Evidence,
  p: Float64Array,
  slots: readonly number[],
  visit: Visitor,
): void {
  const body = new Rewind(moves, p);
  const slope = new Float64Array(SHARED);
  /** Starts the derivatives of a prediction that has these by the body's x, y and heading. */
  const chain = (byX: number, byY: number, byHeading: number, shift = 0): void => {
    for (let k = 0; k < YAW; k++) {
      slope[k] = byX * body.dx[k] + byY * body.dy[k] + byHeading * body.dHeading[k];
    }
    slope[YAW] = slope[RANGE_GAIN] = slope[BIAS] = slope[HEIGHT] = 0;
    slope[SHIFT_X] = -shift * byX;
    slope[SHIFT_Y] = -shift * byY;
  };
  for (let i = samples.length - 1; i >= 0; i--) {
    const sample = samples[i];
    body.to(sample.time);
    const placing =
      FLOOR.position ** 2 +
      sample.sigma ** 2 +
      (slack * body.distance) ** 2 +
      (TIMING * body.speed) ** 2;
    if (Number.isNaN(sample.range)) {
      chain(1, 0, 0);
      visit(i, 'position', sample.x - body.x, Math.sqrt(placing), slope);
      chain(0, 1, 0);
      visit(i, 'position', sample.y - body.y, Math.sqrt(placing), slope);
      continue;
    }

    const cos = Math.cos(body.heading);
    const sin = Math.sin(body.heading);
    const shift = shifted?.(sample) ?? 0;
    const dx = sample.x + shift * p[SHIFT_X] - (body.x + cos * mount[0] - sin * mount[1]);
    const dy = sample.y + shift * p[SHIFT_Y] - (body.y + sin * mount[0] + cos * mount[1]);
    const square = dx * dx + dy * dy + 1e-4;
    const slant = Math.sqrt(square + Math.max(0, (sample.rise ?? 0) ** 2 + p[HEIGHT]));
    chain(-dx / slant, -dy / slant, 0, shift);
    slope[RANGE_GAIN] = slant;
    slope[BIAS] = 1;
    slope[HEIGHT] = 0.5 / slant;
    const range = (1 + p[RANGE_GAIN]) * slant + p[BIAS] + p[slots[i]];
    visit(i, 'range', sample.range - range, Math.sqrt(rangeNoise ** 2 + placing), slope);
    if (Number.isNaN(sample.bearing)) continue;

    chain(dy / square, -dx / square, -1, shift);
    slope[YAW] = -1;
    const bearing = Math.atan2(dy, dx) - body.heading - mount[2] - p[YAW];
    const aiming = (slack * body.rotation) ** 2 + (TIMING * body.turnRate) ** 2;
    const variance = bearingNoise ** 2 + FLOOR.bearing ** 2 + aiming + placing / square;
    visit(i, 'bearing', wrap(sample.bearing - bearing), Math.sqrt(variance), slope);
  }
}
