/** Runs the followers' pose estimators on recorded readings, tick by tick, as their nodes would. */
import { correctReading } from '../controller/ground/corrections.js';
import { PoseEstimator } from '../controller/ground/pose/estimator.js';
import { expm } from '../controller/math/discretise.js';
import { matrix } from '../controller/math/matrix.js';
import type { FollowerSpec, LeaderSpec, VehicleSpec } from '../controller/spec.js';
import type { Calibration, Gyro, Odometry, Position, Sighting } from '../hal/ports.js';

/** A reading by the agent `id`. Its time is in seconds from the start of the log. */
export type LogRecord = (Position | Odometry | Gyro | Sighting) & { id: string };

export interface SightingCounts {
  used: number;
  /** By the estimator, as too far from what it expected. */
  rejected: number;
  /** Not offered to it: it had no range, the peer was not a neighbour, or where that stood was not known. */
  skipped: number;
  /** Of those skipped, how many had no range: NaN, Infinity or null in the log. Absent if none. */
  missed?: number;
}

export interface FollowerReplay {
  sightings: SightingCounts;
  /** When it first knew where it was. Absent if it never did. */
  locatedAt?: number;
  /** How many times it lost its pose: it became too unsure of it, or its sightings overturned it. */
  resets: number;
  /** Seconds for which it was not located, after `locatedAt`. */
  lostFor: number;
  /** The estimate at the end. `heading` is absent if it is not known. */
  located: boolean;
  x: number;
  y: number;
  sigma: number;
  heading?: number;
  /** What it has learnt of its ranges. Absent if they seem to be as the fleet file says. */
  calibration?: Calibration;
}

export interface LogReplayResult {
  duration: number;
  ticks: number;
  followers: Record<string, FollowerReplay>;
}

export interface ReplayFleet {
  readonly rate: number;
  readonly leaders: readonly LeaderSpec[];
  /** Those that are not ground robots have no pose, and are left out. */
  readonly followers: readonly FollowerSpec[];
}

/** The longest time, in seconds, for which a leader's last velocity is carried forward. */
const HORIZON = 1;

interface Place {
  x: number;
  y: number;
  sigma: number;
}

/** Where a leader is, by the positions that it has reported so far or else by the fleet file. */
class LeaderTrack {
  private last: Position | undefined;
  private interval = 0;
  private vx = 0;
  private vy = 0;

  constructor(private readonly spec: LeaderSpec) {}

  report(position: Position): void {
    const { last } = this;
    if (last && position.time > last.time) {
      this.interval = position.time - last.time;
      this.vx = (position.x - last.x) / this.interval;
      this.vy = (position.y - last.y) / this.interval;
    }
    this.last = { ...position };
  }

  at(time: number): Place | undefined {
    const { last, vx, vy } = this;
    if (!last) return this.planned(time);
    const age = time - last.time;
    // Going no farther than one interval keeps the noise of close reports from being magnified.
    const carried = Math.min(age, this.interval, HORIZON);
    const sigma = Math.hypot(vx, vy) * (age - carried);
    return { x: last.x + vx * carried, y: last.y + vy * carried, sigma };
  }

  private planned(time: number): Place | undefined {
    const { motion, model, state } = this.spec;
    if (motion === 'driven') return undefined;
    let now = matrix(state.map((value) => [value]));
    if (motion === 'model') now = expm(matrix(model.S).mul(time)).mmul(now);
    const [x, y] = matrix(model.D).mmul(now).to1DArray();
    return { x, y, sigma: 0 };
  }
}

interface Follower {
  readonly spec: VehicleSpec;
  readonly pose: PoseEstimator;
  readonly neighbors: ReadonlySet<string>;
  readonly sightings: SightingCounts;
  locatedAt?: number;
  /** At the last tick: whether it was located, and how often its estimate had been overturned. */
  located: boolean;
  overturned: number;
  resets: number;
  lostTicks: number;
}

export class LogReplay {
  private readonly leaders = new Map<string, LeaderTrack>();
  private readonly followers = new Map<string, Follower>();
  private ticks = 0;
  private duration = 0;

  /** `onEstimate` is called for every follower at every tick, from t = 0. */
  constructor(
    private readonly fleet: ReplayFleet,
    private readonly onEstimate?: (time: number, id: string, pose: PoseEstimator) => void,
  ) {
    for (const spec of fleet.leaders) this.leaders.set(spec.id, new LeaderTrack(spec));
    for (const { robot, ...spec } of fleet.followers) {
      if (!robot) continue;
      this.followers.set(spec.id, {
        spec: { ...spec, robot },
        pose: new PoseEstimator({ ...spec, robot }),
        neighbors: new Set(spec.neighbors.map(({ id }) => id)),
        sightings: { used: 0, rejected: 0, skipped: 0 },
        located: false,
        overturned: 0,
        resets: 0,
        lostTicks: 0,
      });
    }
  }

  /**
   * Runs the ticks that come before a record, then takes it. A follower's own position is the
   * answer, so it is never read; nor is what a leader senses.
   */
  take(record: LogRecord): void {
    while (this.ticks / this.fleet.rate < record.time) this.tick();
    this.duration = record.time;
    if (record.kind === 'position') return this.leaders.get(record.id)?.report(record);
    const follower = this.followers.get(record.id);
    if (!follower) return;
    const reading = correctReading(follower.spec, record);
    if (reading.kind === 'odometry') follower.pose.odometry(reading);
    else if (reading.kind === 'gyro') follower.pose.gyro(reading);
    else if (reading.kind === 'sighting') this.sight(follower, reading);
  }

  /** Runs the tick that takes in the last record. */
  finish(): LogReplayResult {
    this.tick();
    const followers = [...this.followers].map(
      ([id, { pose, sightings, locatedAt, resets, lostTicks }]) => {
        const lostFor = lostTicks / this.fleet.rate;
        const calibration = pose.ranges.departs ? pose.ranges.report() : undefined;
        const { located, x, y, sigma } = pose;
        const heading = pose.oriented ? pose.heading : undefined;
        return [
          id,
          { sightings, locatedAt, resets, lostFor, located, x, y, sigma, heading, calibration },
        ] as const;
      },
    );
    return { duration: this.duration, ticks: this.ticks, followers: Object.fromEntries(followers) };
  }

  private tick(): void {
    const time = this.ticks++ / this.fleet.rate;
    for (const [id, follower] of this.followers) {
      const { pose } = follower;
      pose.advance(time);
      if (follower.located && (!pose.located || pose.resets > follower.overturned))
        follower.resets++;
      follower.located = pose.located;
      follower.overturned = pose.resets;
      if (pose.located) follower.locatedAt ??= time;
      else if (follower.locatedAt !== undefined) follower.lostTicks++;
      this.onEstimate?.(time, id, pose);
    }
  }

  private sight({ pose, neighbors, sightings }: Follower, record: Sighting): void {
    const missed = Number.isNaN(record.range);
    if (missed) sightings.missed = (sightings.missed ?? 0) + 1;
    const peer = !missed && neighbors.has(record.peer) ? this.placePeer(record) : undefined;
    if (!peer) sightings.skipped++;
    else sightings[pose.sight(record, peer) ? 'used' : 'rejected']++;
  }

  private placePeer({ peer, time }: Sighting): Place | undefined {
    const pose = this.followers.get(peer)?.pose;
    if (!pose) return this.leaders.get(peer)?.at(time);
    if (!pose.located) return undefined;
    const age = time - Math.max(this.ticks - 1, 0) / this.fleet.rate;
    return { x: pose.x + age * pose.vx, y: pose.y + age * pose.vy, sigma: pose.sigma };
  }
}
