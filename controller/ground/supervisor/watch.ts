import type { VehicleSpec } from '../../spec.js';
import type { VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';
import {
  clean,
  excused,
  fixesPose,
  peersOf,
  stands,
  weigh,
  type Alarm,
  type Trial,
} from './diagnosis.js';
import type { Fit, Seed } from './fit.js';
import { gyroAgrees } from './gyro.js';
import { LOOSE, misSizedAs, SOUND, swapped, without } from './hypotheses.js';
import type { Inputs } from './inputs.js';

/** It looks again after so many metres, radians or seconds; and sooner while it has cause to. */
const INTERVAL = {
  calm: { metres: 0.25, radians: 2, seconds: 3 },
  uneasy: { metres: 0.08, radians: 0.7, seconds: 0.6 },
};
const MIN_SAMPLES = 8;
/** The cost by which leaving one peer out must beat leaving out any other. */
const MARGIN = 8;
/** The cost by which letting go of the odometry may improve on a sound robot's fit. */
const MAX_GAIN = 20;
/** Seconds for which one peer must not fit before it is dropped. */
const SUSPICION = 2;
/** A robot that stood still may only have been moved. It starts a new record so often before an alarm. */
const DISTURBANCES = 3;

export interface Finding {
  readonly fit: Fit;
  /** The one peer that does not fit. */
  readonly without?: string;
}

/** Checks, as the robot goes, that its last few seconds are those of a sound one. */
export class Watch {
  private readonly last = { time: -Infinity, distance: 0, rotation: 0 };
  /** Whether the last look left something to explain. */
  uneasy = false;
  private disturbances = 0;
  private suspect: string | undefined;
  private suspectedAt = 0;
  private swapsTried = 0;

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly inputs: Inputs,
  ) {}

  update(proven: boolean): 'sound' | 'disturbed' | Alarm {
    const { inputs, last, pose } = this;
    const { history } = inputs;
    const { spec, clock } = this.parts;
    const { metres, radians, seconds } =
      INTERVAL[this.uneasy || !proven || inputs.rejections > 2 ? 'uneasy' : 'calm'];
    const driven = history.distance - last.distance;
    const due =
      driven >= metres ||
      history.rotation - last.rotation >= radians ||
      clock.now - last.time >= seconds;
    if (
      due &&
      history.samples.length >= MIN_SAMPLES &&
      clock.now - last.time >= 2 * history.spacing
    ) {
      Object.assign(last, {
        time: clock.now,
        distance: history.distance,
        rotation: history.rotation,
      });
      inputs.rejections = 0;
      const trial = inputs.trial();
      const from: Seed | undefined = pose.oriented ? [pose.x, pose.y, pose.heading, 0] : undefined;
      const finding = review(spec, trial, from);
      this.uneasy = !finding || finding.without !== undefined || !clean(finding.fit);
      if (finding && !inputs.geometry.misSized && !gyroAgrees(trial.steps) && hasMoved(trial))
        return { cause: 'its gyro and its wheels disagree' };
      if (finding && this.mayBeSwapped(trial, finding.fit)) {
        inputs.peers.clear();
        return { cause: 'the ids of two neighbours may be swapped' };
      }
      if (finding) {
        this.disturbances = 0;
        if (finding.without !== this.suspect)
          [this.suspect, this.suspectedAt] = [finding.without, clock.now];
        if (!finding.without || clock.now - this.suspectedAt >= SUSPICION)
          this.accept(finding, driven);
      } else if (hasMoved(trial) || ++this.disturbances > DISTURBANCES) {
        this.disturbances = 0;
        const loose = weigh(spec, trial, LOOSE, from);
        return {
          cause: 'its sightings and its odometry disagree',
          suspicion: stands(loose) ? misSizedAs(spec, loose) : undefined,
        };
      } else history.clear();
    }
    return this.disturbances > 0 ? 'disturbed' : 'sound';
  }

  /** Drops the peer that does not fit, and learns from the fit by the metres driven since the last. */
  accept({ fit, without }: Finding, metres: number): void {
    const { peers, history, geometry } = this.inputs;
    if (without !== undefined) peers.accuse(without);
    if (history.measured) geometry.learn(fit, metres);
  }

  /** Of two peers with swapped ids, one may be dropped and the other bend the pose. Each look tries one pair. */
  private mayBeSwapped(trial: Trial, without: Fit): boolean {
    const { samples, excluded = [] } = trial;
    if (excluded.length === 0 || samples.length === 0 || Number.isNaN(excluded[0].range))
      return false;
    const others = peersOf(trial).all;
    const pair = swapped(excluded[0].peer, others[this.swapsTried++ % others.length]);
    const all = [...samples, ...excluded].sort((a, b) => a.time - b.time);
    const fit = weigh(this.parts.spec, { ...trial, samples: all }, pair);
    return clean(fit) && fit.cost + MARGIN < without.cost + excused(excluded, fit);
  }
}

/** Whether it was told to move, by more than the wheels' noise. */
function hasMoved({ steps }: Trial): boolean {
  const sum = steps.reduce(
    (all, { commanded: c }) => all + Math.hypot(c.forward, c.left, 0.1 * c.turn),
    0,
  );
  return sum > 0.03;
}

/** The fit of a sound robot, perhaps but for one peer. `pose` is the filter's, if it has one. */
function review(spec: VehicleSpec, trial: Trial, pose: Seed | undefined): Finding | undefined {
  for (const from of pose ? [pose, undefined] : [undefined]) {
    const fit = weigh(spec, trial, SOUND, from);
    if (!stands(fit)) continue;
    if (clean(fit) || !trial.measured) return { fit };
    const [x, y, heading] = fit.parameters;
    const loose = weigh(spec, trial, LOOSE, [x, y, heading, 0]);
    // Sightings that do not fix the pose let the looser account fit their noise as well.
    const freedom = fixesPose(trial) ? 0 : loose.complexity - fit.complexity;
    if (fit.cost - loose.cost - freedom < MAX_GAIN) return { fit };
    break;
  }
  const peers = peersOf(trial);
  const ranked = peers.spare
    .map((peer) => ({ without: peer, fit: weigh(spec, trial, without(peer), pose) }))
    .filter(({ fit }) => stands(fit) && fit.misfit < 1)
    .sort((a, b) => a.fit.cost - b.fit.cost);
  const [best, rival] = [ranked.at(0), ranked.at(1)];
  if (!best || (rival && rival.fit.cost < best.fit.cost + MARGIN)) return undefined;
  // Of three peers, two with swapped ids agree on a false pose, and put the blame on the third.
  const others = peers.all.filter((peer) => peer !== best.without);
  return others.length === 2 && stands(weigh(spec, trial, swapped(others[0], others[1])))
    ? undefined
    : best;
}
