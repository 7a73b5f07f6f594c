import type { Contact, Position, RelativeOutput, Scan, Sighting } from '../../../hal/ports.js';
import { riseTo, seesAllRound } from '../../spec.js';
import type { VehicleParts } from '../parts.js';
import type { PoseEstimator } from '../pose/estimator.js';
import type { PeerPosition } from '../pose/observation.js';
import { RangePrior } from '../pose/range-prior.js';
import type { Trial } from './diagnosis.js';
import { Geometry } from './geometry.js';
import { History, type Sample } from './history.js';
import { describeBlocked, PeerCheck } from './peer-check.js';
import { Jumps } from './jumps.js';
import { Repeats } from './repeats.js';
import { Scatter } from './scatter.js';
import { Survey } from './survey.js';

/** The record is so many seconds long, or readings of a slow sensor, and takes a sample so often. */
const WATCHING = {
  seconds: { bearings: 4, ranges: 8, narrow: 12 },
  spacing: 0.28,
  readings: 12,
};
/** Seconds for which a path is blocked before that is worth a warning. */
const BLOCKED_SECONDS = 10;
const TESTING = { seconds: 90, spacing: 0.18 };
/** Seconds for which a robot that was bumped stands after its bumper is released. */
const RELEASED = 3;

/** Vets each reading before the pose filter gets it, and keeps the record that the supervisor judges. */
export class Inputs {
  readonly history: History;
  readonly survey: Survey;
  readonly peers: PeerCheck;
  readonly geometry: Geometry;
  /** A fault that a single input has shown by itself. */
  fault = '';
  /** Whether that fault leaves the pose in doubt. */
  misleading = false;
  /** Whether the robot has set out. Until then, its localiser may still be finding it. */
  underWay = false;
  readonly jumps: Jumps;
  /** Sightings that the pose filter has rejected since the supervisor last looked. */
  rejections = 0;
  private releasedAt = -Infinity;
  private readonly repeats = new Repeats();
  private readonly scans = new Repeats();
  private readonly scatter: Scatter;
  private readonly frozenPeers = new Set<string>();
  private readonly blockedPeers = new Set<string>();

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
  ) {
    this.history = new History(parts.spec.robot.lag);
    this.survey = new Survey(parts);
    this.peers = new PeerCheck(parts);
    this.jumps = new Jumps(parts.spec.robot.maxSpeed);
    this.geometry = new Geometry(parts);
    this.scatter = new Scatter(parts.spec.sensor.rangeNoise);
    this.record('watching');
  }

  /** Starts a new record. */
  record(purpose: 'watching' | 'testing'): void {
    const { history } = this;
    const { sensor } = this.parts.spec;
    // A narrow sensor's neighbours can contradict each other only over a whole look round.
    const kind = !seesAllRound(sensor) ? 'narrow' : sensor.kind === 'range' ? 'ranges' : 'bearings';
    const usual = { seconds: WATCHING.seconds[kind], spacing: WATCHING.spacing };
    const { seconds, spacing } = purpose === 'testing' ? TESTING : usual;
    history.clear();
    history.length = Math.max(seconds, WATCHING.readings / sensor.rate);
    history.spacing = spacing;
  }

  /** A record, with its ranges put right by what has been learnt of them, or by a calibration that is given. */
  trial(
    { steps, samples, measured } = this.history,
    ranges = new RangePrior(this.parts.spec, this.pose.ranges.trusted),
  ): Trial {
    const all = samples
      .map((sample) => ({ ...sample, range: ranges.correct(sample.peer, sample.range) }))
      .sort((a, b) => a.time - b.time);
    return {
      steps: [...steps],
      samples: all.filter(({ peer }) => !this.peers.excludes(peer)),
      excluded: all.filter(({ peer }) => this.peers.excludes(peer)),
      measured,
      rangeNoise: this.scatter.sigma,
      usual: this.geometry.usual,
    };
  }

  /** False for a named reading that only repeats an old one. `peer` is where that body says it is, if known. */
  fresh(reading: Sighting | RelativeOutput, peer: PeerPosition | undefined): boolean {
    const { repeats, frozenPeers } = this;
    const { reporter, spec } = this.parts;
    const { time, peer: id } = reading;
    const value =
      reading.kind === 'sighting'
        ? reading.range + (reading.bearing || 0)
        : reading.values[0] + reading.values[1];
    if (!repeats.note(id, value, time, this.travel(), peer?.x ?? NaN, peer?.y ?? NaN)) {
      if (frozenPeers.size > 0 && frozenPeers.delete(id)) reporter.clear(`sightings of ${id}`);
      return true;
    }
    if (repeats.allFrozen(time - 1.5 / spec.sensor.rate)) {
      this.misleading = true;
      // A sensor without noise repeats itself too when the body does not move.
      const or =
        spec.sensor.kind === 'relative' && spec.sensor.noise === 0
          ? '; or it is stuck, or only spins'
          : '';
      this.fault ||= `its sensor is frozen: every reading is stale, and repeats the last while it moves${or}`;
    } else if (repeats.frozen(id)) {
      if (!frozenPeers.has(id)) this.unlearn();
      frozenPeers.add(id);
      const trouble = `the reading of ${id} is frozen, and repeats a stale value; going on by the others`;
      reporter.warn(`sightings of ${id}`, 'neighbor', trouble);
    }
    return false;
  }

  /** Records a sighting of a neighbour. False if it must be kept from the pose. */
  sighting({ time, range, bearing }: Sighting, id: string, { x, y, sigma }: PeerPosition): boolean {
    const { history, peers, pose } = this;
    const { sensor } = this.parts.spec;
    this.scatter.add(id, range);
    if (history.wants(id, time) && !this.obstructed(id)) {
      const sample: Sample = {
        time,
        peer: id,
        x,
        y,
        sigma,
        range,
        rise: riseTo(this.parts.spec, id),
        bearing: sensor.kind === 'range' ? NaN : bearing,
      };
      history.add(peers.asReported(sample));
      if (this.survey.history.wants(id, time)) this.survey.history.add(peers.asReported(sample));
      if (pose.oriented) {
        const from = {
          x: pose.x,
          y: pose.y,
          direction: pose.heading + sensor.mount[2] + sample.bearing,
        };
        peers.witness({ ...sample, range: pose.horizontalRange(id, range) }, from);
      }
    }
    return !peers.excludes(id);
  }

  /** The same for a relative output. */
  offset({ time, peer: id, values }: RelativeOutput, peer: PeerPosition): boolean {
    const { history, peers, pose } = this;
    if (history.wants(id, time)) {
      const sigma = Math.hypot(peer.sigma, this.parts.spec.sensor.noise);
      const sample = { time, peer: id, x: peer.x, y: peer.y, sigma, range: NaN, bearing: NaN };
      history.add({ ...sample, x: peer.x - values[0], y: peer.y - values[1] });
      const from = { x: pose.x, y: pose.y, direction: Math.atan2(values[1], values[0]) };
      if (pose.located) peers.witness({ ...sample, range: Math.hypot(values[0], values[1]) }, from);
    }
    return !peers.excludes(id);
  }

  position(report: Position): void {
    const { time, x, y, sigma = 0 } = report;
    const jump = this.underWay ? this.jumps.note(report) : 0;
    if (jump > 0) {
      this.misleading = true;
      this.fault ||= `its reported position jumped by ${jump.toFixed(1)} m: its localiser is wrong now, or was before`;
    }
    if (!this.history.wants('', time) || !Number.isFinite(x + y + sigma)) return;
    this.history.add({ time, peer: '', x, y, sigma, range: NaN, bearing: NaN });
  }

  /** False for a scan that shows nothing because every ray is bad, or that only repeats an old one. */
  scan({ time, ranges }: Scan): boolean {
    let [sum, good] = [0, 0];
    for (let ray = 0; ray < ranges.length; ray++) {
      if (ranges[ray] >= 0) good++;
      if (ranges[ray] < Infinity) sum += ranges[ray];
    }
    if (sum === 0) return good > 0;
    const stale = this.scans.note('', sum, time, this.travel(), 0, 0);
    if (stale)
      this.fault ||= 'its lidar is frozen: each scan is stale, and repeats the last while it moves';
    return !stale;
  }

  /** A robot that was told to stand has not run into anything: something has run into it. */
  contact({ bumper, cliff }: Contact, standing: boolean): void {
    const { now } = this.parts.clock;
    if (cliff) this.fault ||= 'a cliff sensor sees no floor: it is at an edge, or was lifted';
    this.misleading ||= cliff;
    if (bumper && !standing) this.fault ||= 'its bumper was pressed';
    this.releasedAt = bumper ? Infinity : Math.min(this.releasedAt, now);
  }

  /** Why it must stand for now, if so. */
  get bumped(): string {
    const lately = this.parts.clock.now - this.releasedAt < RELEASED;
    return lately ? 'its bumper was pressed as it stood; it goes on once that is clear' : '';
  }

  /** Forgets what it had found. */
  resume(): void {
    this.fault = '';
    this.misleading = false;
    this.repeats.clear();
    this.scans.clear();
    this.peers.clear();
  }

  /** Until it was found out, a stale range may have been learnt as a bias, and the pose with it. */
  private unlearn(): void {
    const { pose } = this;
    if (!pose.ranges.departs || pose.ranges.trusted) return;
    pose.forgetCalibration();
    pose.forget();
  }

  /** Ranges that something in the way has lengthened would pass for a fault, and stay out of the records. */
  private obstructed(id: string): boolean {
    const { pose, peers, blockedPeers } = this;
    const { reporter, spec } = this.parts;
    const path = peers.excludes(id) ? undefined : pose.pathTo(id);
    const long = path?.state === 'long';
    if (long && path.lasting) this.survey.noteBlocked(id);
    if (long && path.run > BLOCKED_SECONDS * spec.sensor.rate && !blockedPeers.has(id)) {
      blockedPeers.add(id);
      reporter.warn(`path to ${id}`, 'neighbor', describeBlocked(id, path.excess));
    } else if (!long && blockedPeers.size > 0 && blockedPeers.delete(id))
      reporter.clear(`path to ${id}`);
    if (!path) return false;
    // Ranges that are as stated never had anything in the way to lose.
    if (!pose.ranges.departs) return long && path.setAside;
    for (const record of [this.history, this.survey.history]) record.drop(id, path.steppedAt);
    return path.setAside;
  }

  /** How far any part of the body that a reading depends on has moved. */
  private travel(): number {
    const { robot, sensor } = this.parts.spec;
    const { distance, rotation } = this.history;
    return sensor.kind === 'range-bearing' ? distance + robot.radius * rotation : distance;
  }
}
