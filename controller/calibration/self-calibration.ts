import type { Broadcast, Calibration, Sighting } from '../../hal/ports.js';
import type { Goal, VehicleParts } from '../ground/parts.js';
import type { PoseEstimator } from '../ground/pose/estimator.js';
import { riseTo } from '../spec.js';
import { length } from '../tick/vectors.js';
import { Tour } from './tour.js';

/**
 * A tour starts when the given calibration is likely wrong, by more than errors in the leaders' reports
 * could feign, and the position is in doubt by so many metres. It ends when either doubt has gone. All
 * are over within so many seconds of the first need.
 */
const TOUR = {
  start: { doubt: 0.5, sigma: 0.045, correction: 0.12 },
  end: { doubt: 0.1, sigma: 0.022 },
  seconds: 55,
};
/** A tour starts within so many metres of the robot's place. */
const NEAR_PLACE = 0.5;
/** Seconds between two looks at the calibration, and between two saves. */
const REPORT_SECONDS = 1;
const SAVE_SECONDS = 20;
/** Metres by which a correction or its doubt must have changed to be saved again. */
const WORTH_SAVING = 0.02;
/** Seconds for which a broadcast says where its sender is. */
const FRESH = 0.3;

type Whereabouts = Record<'time' | 'x' | 'y' | 'vx' | 'vy' | 'sigma', number>;

/** Helps a running robot's pose filter to learn its ranges, and reports and saves what it has learnt. */
export class SelfCalibration {
  private tour: Tour | undefined;
  private neededAt = Infinity;
  /** Bodies that are heard, but are no neighbours in the graph. */
  private readonly others = new Map<string, Whereabouts>();
  private reportedAt = -Infinity;
  private savedAt = -Infinity;
  private saved: Calibration | undefined;

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
  ) {
    this.saved = pose.ranges.trusted;
  }

  hear({ id, time, located, doubtful, output, outputRate, sigma }: Broadcast): void {
    if (!this.pose.ranges.departs || !located || doubtful || this.parts.neighbors.find(id)) return;
    if (!this.parts.spec.radii.has(id)) return;
    this.others.set(id, {
      time,
      x: output[0],
      y: output[1],
      vx: outputRate[0],
      vy: outputRate[1],
      sigma,
    });
  }

  /** A range to a body that is no neighbour fixes no pose, but shows that pair's bias. */
  see({ time, peer, range }: Sighting): void {
    const { pose } = this;
    const { spec, clock } = this.parts;
    const other = this.others.size > 0 && this.others.get(peer);
    if (!other || !pose.located || Math.abs(time - other.time) > FRESH) return;
    const [mountX, mountY] = pose.oriented ? spec.sensor.mount : [0, 0];
    const [cos, sin] = [Math.cos(pose.heading), Math.sin(pose.heading)];
    const [age, ownAge] = [time - other.time, time - clock.now];
    const dx = other.x + age * other.vx - (pose.x + ownAge * pose.vx + cos * mountX - sin * mountY);
    const dy = other.y + age * other.vy - (pose.y + ownAge * pose.vy + sin * mountX + cos * mountY);
    const distance = length(length(dx, dy), riseTo(spec, peer));
    const variance = pose.sigma ** 2 + other.sigma ** 2;
    if (Number.isFinite(distance + range + variance))
      pose.ranges.compare(peer, range, distance, variance);
  }

  /** Call it once a tick. Nothing is saved unless the robot is `sound`. */
  update(sound: boolean): void {
    const { spec, clock, reporter, calibration: store } = this.parts;
    const { ranges } = this.pose;
    if (spec.sensor.kind === 'relative' || clock.now - this.reportedAt < REPORT_SECONDS) return;
    this.reportedAt = clock.now;
    reporter.status.calibration = ranges.report();
    const { trusted } = ranges;
    if (!sound || !trusted || clock.now - this.savedAt < SAVE_SECONDS) return;
    if (this.saved && !differ(trusted, this.saved)) return;
    [this.saved, this.savedAt] = [trusted, clock.now];
    store?.save(trusted);
  }

  /** The goal to drive to: the robot's own, or a stop of a tour. */
  divert(goal: Goal, remaining: number): Goal {
    const { ranges, ownSigma } = this.pose;
    const { now } = this.parts.clock;
    const late = now > this.neededAt + TOUR.seconds;
    const { start } = TOUR;
    const needed = ranges.doubt > start.doubt && ownSigma > start.sigma;
    if (!this.tour && !late && needed && ranges.correction > start.correction) {
      this.neededAt = Math.min(this.neededAt, now);
      this.plan(goal);
    }
    if (this.tour?.done || late || ranges.doubt < TOUR.end.doubt || ownSigma < TOUR.end.sigma)
      this.tour = undefined;
    return this.tour?.divert(goal, now, remaining) ?? goal;
  }

  private plan({ errand: [dx, dy] }: Goal): void {
    const { spec, reporter, neighbors } = this.parts;
    const { pose } = this;
    if (spec.sensor.calibrationDrive === false) return;
    if (length(dx, dy) > NEAR_PLACE) return;
    const around = neighbors.all
      .filter(({ live, last }) => live && last.located)
      .map(({ last }) => ({ x: last.output[0] - pose.x - dx, y: last.output[1] - pose.y - dy }));
    this.tour = new Tour(around, { x: -dx, y: -dy });
    if (!this.tour.done)
      reporter.event('info', 'estimate', 'driving a short tour, to calibrate its ranges');
  }
}

function differ(a: Calibration, b: Calibration): boolean {
  const common = a.bias.value - b.bias.value;
  return Object.entries(a.peers).some(([peer, { value, sigma }]) => {
    const old = Object.hasOwn(b.peers, peer) ? b.peers[peer] : undefined;
    return (
      !old ||
      Math.max(Math.abs(common + value - old.value), Math.abs(sigma - old.sigma)) > WORTH_SAVING
    );
  });
}
