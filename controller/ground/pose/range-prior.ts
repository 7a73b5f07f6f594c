import type { Calibration, Estimate } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';

/** Standard deviations of radios as bought: of the scale and, in metres, of the common bias and each peer's own. */
export const AS_BOUGHT = { scale: 0.03, bias: 0.3, peer: 0.25 };
/** Metres by which they are expected to read long. */
const USUAL_BIAS = 0.4;
/** A bias that the fleet file states, or leaves at zero, is good to this share of the sensor's noise. */
const STATED = 0.15;
/** The standard deviation of the scale of a camera whose errors persist. */
const CAMERA_SCALE = 0.04;
/** The odds, before any reading, that the given values hold. */
const ODDS = { range: 0.5, bearings: 10, measured: 100, lidar: 1e4 };

/** An account of what raw ranges stand for. */
export interface RangeModel {
  correct(peer: string, range: number): number;
  /** The common bias that it takes off, beyond the given values. */
  readonly offset: number;
  /** The variances of the error that is left: the part common to all peers, and each peer's own. */
  readonly common: number;
  own(peer: string, range: number): number;
}

/** What is given of the ranges before any is read: what was learnt before, or else the fleet file's word. */
export class RangePrior implements RangeModel {
  readonly offset = 0;
  readonly common = 0;
  readonly scale: number;
  readonly bias: number;
  readonly odds: number;
  /** The common bias beyond the given values that is expected if they do not hold. */
  readonly usualBias: number;

  constructor(
    private readonly spec: VehicleSpec,
    readonly learnt?: Calibration,
  ) {
    const { sensor, lidar } = spec;
    const measured = learnt !== undefined || sensor.rangeBias.size > 0;
    this.scale = learnt?.scale.value ?? sensor.rangeScale ?? 1;
    this.bias = learnt?.bias.value ?? 0;
    this.usualBias = measured ? 0 : USUAL_BIAS;
    if (lidar?.targetRadius !== undefined) this.odds = ODDS.lidar;
    else if (measured) this.odds = ODDS.measured;
    else this.odds = sensor.kind === 'range' ? ODDS.range : ODDS.bearings;
  }

  biasOf(peer: string): number {
    return this.learntOf(peer)?.value ?? this.spec.sensor.rangeBias.get(peer) ?? 0;
  }

  correct(peer: string, range: number): number {
    return (range - this.bias - this.biasOf(peer)) / this.scale;
  }

  own(peer: string): number {
    if (!this.learnt) return this.statedSigma ** 2;
    return (this.learntOf(peer)?.sigma ?? AS_BOUGHT.peer) ** 2;
  }

  /** How well a bias holds, if the given values do. */
  get statedSigma(): number {
    return 1e-3 + STATED * this.spec.sensor.rangeNoise;
  }

  /** The same for the scale, given the share of the ranges' noise that persists. */
  scaleSigma(persistent: number): number {
    return 1e-3 + (this.spec.sensor.kind === 'range' ? 0 : persistent * CAMERA_SCALE);
  }

  /** The account that the given values do not hold. */
  asBought(): RangeModel {
    return {
      correct: (peer, range) => this.correct(peer, range) - this.usualBias,
      offset: this.usualBias,
      common: AS_BOUGHT.bias ** 2,
      own: (_, range) => AS_BOUGHT.peer ** 2 + (AS_BOUGHT.scale * range) ** 2,
    };
  }

  private learntOf(peer: string): Estimate | undefined {
    const peers = this.learnt?.peers;
    return peers && Object.hasOwn(peers, peer) ? peers[peer] : undefined;
  }
}
