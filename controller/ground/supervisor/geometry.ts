import type { Odometry } from '../../../hal/ports.js';
import type { VehicleParts } from '../parts.js';
import type { Fit } from './fit.js';
import { describeMounting, describeWheels, SOUND_PRIOR } from './hypotheses.js';
import { SCALE, TURN_GAIN, VEER, YAW } from './model.js';

/** Metres of driving over which fits are averaged. */
const MEMORY = 0.7;
const LEAST_GAIN = 0.65;
/** How far each figure may be from the fleet file's before it is worth a warning. */
const NOTABLE = { scale: 0.16, turnGain: 0.3, veer: 0.18, yaw: 0.17 };

/**
 * How the robot is really built, as its fits keep showing: its wheels' size and track, and its
 * sensor's yaw. It can drive with these wrong, so it warns, and puts its odometry right.
 */
export class Geometry {
  /** What the next fit should expect of each parameter. */
  readonly usual = [...SOUND_PRIOR.mean];
  misSized = false;

  constructor(private readonly parts: VehicleParts) {}

  /** Takes a fit that stood, and the metres driven since the last. */
  learn({ parameters }: Fit, metres: number): void {
    const { usual } = this;
    const { spec, reporter } = this.parts;
    const share = 1 - Math.exp(-metres / MEMORY);
    for (const k of [SCALE, TURN_GAIN, VEER, YAW]) usual[k] += share * (parameters[k] - usual[k]);
    // Wheels that show still less motion than this are not mis-sized but stuck.
    for (const k of [SCALE, TURN_GAIN]) usual[k] = Math.max(usual[k], LEAST_GAIN);
    const error = Math.max(
      Math.abs(usual[SCALE] - 1) / NOTABLE.scale,
      Math.abs(usual[TURN_GAIN] - 1) / NOTABLE.turnGain,
      Math.abs(usual[VEER]) / NOTABLE.veer,
    );
    this.misSized = error > (this.misSized ? 0.5 : 1);
    if (this.misSized) reporter.warn('wheels', 'device', describeWheels(spec, usual));
    else reporter.clear('wheels');
    if (Math.abs(usual[YAW]) > NOTABLE.yaw)
      reporter.warn('mounting', 'device', describeMounting(spec, usual[YAW]));
    else if (Math.abs(usual[YAW]) < NOTABLE.yaw / 2) reporter.clear('mounting');
  }

  /** Small errors are left to the pose filter. */
  correct(reading: Odometry): Odometry {
    if (!this.misSized) return reading;
    const { usual } = this;
    const { speed, lateral, turnRate } = reading;
    return {
      ...reading,
      speed: usual[SCALE] * speed,
      lateral: usual[SCALE] * lateral,
      turnRate: usual[TURN_GAIN] * turnRate + usual[VEER] * speed,
    };
  }
}
