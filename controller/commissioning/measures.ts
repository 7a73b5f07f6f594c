/** The figures of a fit in the fleet file's terms, each with its standard deviation. */
import type { Estimate } from '../../hal/ports.js';
import { halfTrack } from '../ground/supervisor/wiring.js';
import { wrap } from '../tick/vectors.js';
import type { Inquiry } from './account.js';
import type { Adjustment } from './fit/adjustment.js';
import { BIAS, LATENCY, MOUNT_X, MOUNT_Y, ownBias, SCALE, YAW } from './fit/model.js';
import { TRAVEL, TURN, VEER, type Sensed } from './fit/model.js';
import { median, scatterAbout } from './fit/noise.js';

/** A figure is shown once the readings have cut its prior's standard deviation to this share. */
const SHOWN = 0.5;

export const MEASURES = {
  wheelScale: { name: 'wheel scale', unit: '' },
  leftWheel: { name: 'left wheel size', unit: '' },
  rightWheel: { name: 'right wheel size', unit: '' },
  wheelRatio: { name: 'right wheel over left', unit: '' },
  turnScale: { name: 'turn scale', unit: '' },
  trackScale: { name: 'track scale', unit: '' },
  lag: { name: 'lag', unit: 's' },
  delay: { name: 'delay', unit: 's' },
  speedGain: { name: 'wheel speed over command', unit: '' },
  mountX: { name: 'mount x', unit: 'm' },
  mountY: { name: 'mount y', unit: 'm' },
  mountYaw: { name: 'mount yaw', unit: 'rad' },
  latency: { name: 'sensor latency', unit: 's' },
  rangeScale: { name: 'range scale', unit: '' },
  rangeNoise: { name: 'range noise', unit: 'm' },
  bearingNoise: { name: 'bearing noise', unit: 'rad' },
  positionNoise: { name: 'position noise', unit: 'm' },
} as const;

export type MeasureName = keyof typeof MEASURES;
/** One that is absent was not shown. */
export type Measures = Partial<Record<MeasureName, Estimate>>;

export interface PeerMeasures {
  readonly sightings: number;
  /** The usual range to it. */
  readonly range: number;
  /** Metres by which that reads long, beyond the range scale: the measured one, or else the stated one. */
  readonly bias?: Estimate;
}

function shown(fit: Adjustment, k: number): Estimate | undefined {
  const estimate = fit.parameter(k);
  return estimate.sigma < SHOWN * fit.problem.sigma[k] ? estimate : undefined;
}

export function measuresOf({ spec, run }: Inquiry, fit: Adjustment): Measures {
  const noise = (kind: Sensed): Estimate | undefined => {
    const scatter = scatterAbout(fit, kind);
    if (!scatter) return undefined;
    const { sigma: value, count, persistence } = scatter;
    return { value, sigma: value * Math.sqrt(persistence / (2 * count)) };
  };
  const yaw = shown(fit, YAW);
  const measures: Measures = {
    ...(run.motion !== 'nothing' && wheelsOf(fit, halfTrack(spec.robot))),
    mountX: shown(fit, MOUNT_X),
    mountY: shown(fit, MOUNT_Y),
    mountYaw: yaw && yaw.sigma < 0.3 ? { ...yaw, value: wrap(yaw.value) } : undefined,
    latency: run.motion === 'odometry' ? shown(fit, LATENCY) : undefined,
    rangeScale: shown(fit, SCALE),
    rangeNoise: noise('range'),
    bearingNoise: noise('bearing'),
    positionNoise: noise('position'),
  };
  return Object.fromEntries(Object.entries(measures).filter(([, estimate]) => estimate));
}

/** The inverse of `wheelGains`. */
function wheelsOf(fit: Adjustment, arm: number): Measures {
  const [travel, turn, veer] = [TRAVEL, TURN, VEER].map((k) => shown(fit, k)?.value);
  if (travel === undefined) return {};
  const wheelScale = fit.parameter(TRAVEL);
  if (turn === undefined || veer === undefined) return { wheelScale };
  const track = travel / turn;
  const wheel = (side: number): Estimate => {
    const excess = side * veer * arm * track;
    return fit.estimate(travel + excess, [
      [TRAVEL, 1 + excess / travel],
      [TURN, -excess / turn],
      [VEER, side * arm * track],
    ]);
  };
  const trackScale = fit.estimate(track, [
    [TRAVEL, 1 / turn],
    [TURN, -track / turn],
  ]);
  const lean = (veer * arm) / turn;
  const wheelRatio = fit.estimate((1 + lean) / (1 - lean), [
    [VEER, (2 * arm) / turn / (1 - lean) ** 2],
    [TURN, (-2 * lean) / turn / (1 - lean) ** 2],
  ]);
  const [leftWheel, rightWheel, turnScale] = [wheel(-1), wheel(1), fit.parameter(TURN)];
  return { wheelScale, leftWheel, rightWheel, wheelRatio, turnScale, trackScale };
}

export function peerMeasuresOf(fit: Adjustment): Record<string, PeerMeasures> {
  const { peers, sights, mean } = fit.problem;
  const p = fit.state.parameters;
  const entries = peers.flatMap((peer, i) => {
    const ranges = sights.filter((sight) => sight.peer === peer).map(({ range }) => range);
    const read = median(ranges);
    if (Number.isNaN(read)) return [];
    const range = (read - p[BIAS] - p[ownBias(i)]) / p[SCALE];
    // A scale that was not shown is left as stated, and the bias takes up what it adds at this range.
    const lever = shown(fit, SCALE) ? 0 : range;
    const bias = fit.estimate(p[BIAS] + p[ownBias(i)] + (p[SCALE] - mean[SCALE]) * lever, [
      [BIAS, 1],
      [ownBias(i), 1],
      [SCALE, lever],
    ]);
    const prior = Math.hypot(fit.problem.sigma[BIAS], fit.problem.sigma[ownBias(i)]);
    const measures = {
      sightings: ranges.length,
      range,
      ...(bias.sigma < SHOWN * prior && { bias }),
    };
    return [[peer, measures] as const];
  });
  return Object.fromEntries(entries);
}
