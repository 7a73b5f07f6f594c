import type { VehicleParts } from '../parts.js';
import type { Wheels } from '../wheels.js';
import type { Trial } from './diagnosis.js';
import type { Seed } from './fit.js';
import { History } from './history.js';
import { examine, type Discovery, type Examination } from './layout.js';

/** The record's seconds, and those between two samples of a peer. */
const RECORD = { seconds: 36, spacing: 0.58 };
/** Seconds between two looks. They grow by half after each that leaves less doubt than these metres. */
const INTERVAL = { least: 2, most: 20, doubt: 0.01 };
/** It goes on recording for so many seconds after its ranges were last in doubt. */
const LINGER = 20;
/** Metres by which a peer must have moved, as seen from the robot, for another look to show more. */
const NEW_VIEW = 0.3;
/** It first looks at so many samples, and again when they have doubled, though nothing has moved. */
const FIRST_LOOK = 6;
/** Seconds for which that first look is waited for. */
const WAITING = 5;
/** Metres of doubt that make a suspicion matter. */
const MATTERS = 0.2;

/**
 * From one spot, a missing height or a misplaced anchor reads just like a radio's bias, and the pose
 * filter would learn it as one. They differ in how they change along the way. So while the ranges
 * are not as stated, this keeps a long record, and weighs those accounts of it against each other.
 */
export class Survey {
  readonly history: History;
  /** Metres by which the pose may be out, for faults that it suspects but has not confirmed. */
  doubt = 0;
  /** The peers of which one is likely to be misplaced, if that matters to the pose. */
  suspects: readonly string[] = [];
  /** Metres that it has driven while it had suspects. */
  drivenInDoubt = 0;
  private weighed = false;
  private doubtedAt = -Infinity;
  private lookedAt = -Infinity;
  private interval = INTERVAL.least;
  private distance = 0;
  private examined = 0;
  /** When the path to each peer last read as blocked. */
  private readonly blockedAt = new Map<string, number>();
  private work: Generator<void, Examination> | undefined;

  constructor(private readonly parts: VehicleParts) {
    this.history = new History(parts.spec.robot.lag);
    this.history.length = RECORD.seconds;
    this.history.spacing = RECORD.spacing;
  }

  get recording(): boolean {
    return this.parts.clock.now - this.doubtedAt < LINGER;
  }

  /** Whether its first word on a new record is yet to come, and worth waiting for. */
  get pending(): boolean {
    const { now } = this.parts.clock;
    return !this.weighed && now - (this.history.steps.at(0)?.start ?? now) < WAITING;
  }

  /** The robot has been moved, or its pose is not to be trusted. */
  clear(): void {
    this.history.clear();
    this.work = undefined;
    this.doubt = 0;
    this.suspects = [];
    this.examined = this.drivenInDoubt = 0;
    this.weighed = false;
    this.interval = INTERVAL.least;
  }

  record(wheels: Wheels, doubted: boolean): void {
    const { now } = this.parts.clock;
    if (!this.recording && this.history.steps.length > 0) this.clear();
    if (doubted || this.suspects.length > 0) this.doubtedAt = now;
    const { distance } = this.history;
    if (this.recording) this.history.advance(now, wheels);
    if (this.suspects.length > 0) this.drivenInDoubt += this.history.distance - distance;
  }

  noteBlocked(peer: string): void {
    this.blockedAt.set(peer, this.parts.clock.now);
  }

  /** Does one fit a tick. `look` gives the record as a trial, and the pose at its end. */
  update(look: (history: History) => [Trial, Seed]): Discovery | undefined {
    const { history, parts } = this;
    if (!this.work && this.recording && this.due()) {
      [this.distance, this.examined] = [history.distance, history.samples.length];
      this.work = examine(parts.spec, ...look(history));
    }
    const step = this.work?.next();
    if (!step?.done) return undefined;
    this.work = undefined;
    this.doubt = step.value.doubt;
    this.weighed = true;
    this.suspects = this.doubt > MATTERS ? step.value.suspects : [];
    this.interval =
      this.doubt > INTERVAL.doubt ? INTERVAL.least : Math.min(1.5 * this.interval, INTERVAL.most);
    const { found } = step.value;
    const spoilt =
      found?.kind === 'displaced' &&
      parts.spec.sensor.kind === 'range' &&
      this.othersBlocked(found.peer);
    return spoilt ? undefined : found;
  }

  private due(): boolean {
    const { history } = this;
    const { now } = this.parts.clock;
    const { length: samples } = history.samples;
    if (samples < FIRST_LOOK || (this.weighed && now - this.lookedAt < this.interval)) return false;
    this.lookedAt = now;
    const moved = Math.max(history.distance - this.distance, peerTravel(history));
    return moved >= NEW_VIEW || samples >= 2 * this.examined;
  }

  /** One misplaced peer lengthens one range. If others read long too, bodies are about, and spoil the record. */
  private othersBlocked(peer: string): boolean {
    const since = this.parts.clock.now - RECORD.seconds;
    return [...this.blockedAt].some(([id, time]) => id !== peer && time > since);
  }
}

/** The farthest that a peer has moved, by its reports. */
function peerTravel({ samples }: History): number {
  const first = new Map(samples.toReversed().map((sample) => [sample.peer, sample]));
  return samples.reduce((most, { peer, x, y }) => {
    const from = first.get(peer) ?? { x, y };
    return Math.max(most, Math.hypot(x - from.x, y - from.y));
  }, 0);
}
