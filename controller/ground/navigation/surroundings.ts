import type { Broadcast, Clock, RelativeOutput, Sighting } from '../../../hal/ports.js';
import { soundWhereabouts } from '../../broadcast.js';
import { seesAllRound, type VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { PoseEstimator } from '../pose/estimator.js';
import type { Body } from './body.js';
import { FRESH, Track } from './track.js';

/** Beyond this range, in metres and besides the two radii, a sighting places no obstacle. */
const SIGHT = 2;
/** A body that falls silent with a wider gap than this has only left; a nearer one may be dead. */
const DEPARTED = 0.5;
/** Seconds for which each kind is remembered. */
const MEMORY = { departed: 1.5, outOfView: 15, dead: 60 };
/** Sightings that fit no agent make a body once so many have come within `gate` metres of it. */
const NAMELESS = { sightings: 3, gate: 0.25, most: 64 };
/** A guess at an unplaced body is dropped when its misfit exceeds the best one's by this. */
const IMPLAUSIBLE = 12;
/** Standard deviations of a position that the standoff covers. */
export const SIGMAS = 2;
/** Metres added to it for a body that is not telling us where it is, and for one that doubts it. */
const UNHEARD = 0.04;
const DOUBTFUL = 0.12;

/** Every body that a robot has lately heard or seen, neighbour in the graph or not. */
export class Surroundings {
  /** The agents among them. */
  readonly tracks: Track[] = [];
  /** All that there is to keep clear of, as of the last `update`. */
  readonly bodies: Body[] = [];
  private nameless: Track[] = [];
  private readonly byId = new Map<string, Track>();

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly clock: Clock,
  ) {}

  hear(message: Broadcast): void {
    if (!(message.radius > 0)) return;
    const placed = message.located && soundWhereabouts(message);
    const track = placed ? this.track(message.id) : this.byId.get(message.id);
    if (placed) track?.hear(message, this.spec.robot.maxSpeed);
    if (track && (!placed || message.doubtful)) track.doubtedAt = this.clock.now;
  }

  /** `peer` is empty for a sighting that fits no agent. */
  see(reading: Sighting, peer: string): void {
    if (!this.spec.radii.has(peer)) return this.seeNameless(reading);
    const range = this.pose.horizontalRange(peer, reading.range);
    const track = this.sighted(peer, range, reading.time);
    if (!track || !this.pose.located) return;
    const { fromX, fromY, atX, atY } = this.place(reading, range);
    if (this.pose.oriented && !Number.isNaN(reading.bearing)) {
      track.see(atX, atY, reading.time);
    } else track.seeAtRange(fromX, fromY, range, this.pose.rangeSigma(peer), reading.time);
  }

  seeOffset({ peer, values, time }: RelativeOutput): void {
    const { pose } = this;
    const track = this.sighted(peer, length(values[0], values[1]), time);
    if (track && pose.located) track.see(pose.x + values[0], pose.y + values[1], time);
  }

  update(): void {
    const { tracks, bodies, pose, spec } = this;
    const { now } = this.clock;
    const own = spec.robot.radius + spec.safety.margin;
    bodies.length = 0;
    for (let i = tracks.length - 1; i >= 0; i--) {
      const track = tracks[i];
      track.advance(now);
      if (this.expired(track)) {
        this.byId.delete(track.id);
        tracks[i] = tracks[tracks.length - 1];
        tracks.pop();
        continue;
      }
      track.standoff = own + track.radius + SIGMAS * length(pose.sigma, track.sigma);
      if (now - track.doubtedAt <= FRESH) track.standoff += DOUBTFUL;
      else if (now - track.heardAt > FRESH) track.standoff += UNHEARD;
      if (track.placed) bodies.push(track);
      else if (track.guesses) {
        for (const guess of track.guesses) {
          guess.standoff = track.standoff;
          if (guess.misfit < IMPLAUSIBLE) bodies.push(guess);
        }
      }
    }
    if (this.nameless.length > 0) this.updateNameless();
  }

  private expired(track: Track): boolean {
    const { pose } = this;
    const silence = this.clock.now - Math.max(track.heardAt, track.seenAt);
    if (silence < 0.3) {
      const apart = track.placed ? length(track.x - pose.x, track.y - pose.y) : track.range;
      track.lastGap = apart - track.radius - this.spec.robot.radius;
    }
    return silence > (track.lastGap > DEPARTED ? this.patience(track) : MEMORY.dead);
  }

  /** One that only sightings place may still be there when the sensor looks away. */
  private patience({ heardAt, seenAt }: Track): number {
    const lookedAway = seenAt > heardAt + FRESH && !seesAllRound(this.spec.sensor);
    return lookedAway ? MEMORY.outOfView : MEMORY.departed;
  }

  /** A body seen by range alone and with no name cannot be placed: the last guard sees to it. */
  private seeNameless(reading: Sighting): void {
    const { nameless, pose } = this;
    if (!pose.located || !pose.oriented || Number.isNaN(reading.bearing)) return;
    if (reading.range > SIGHT + this.spec.robot.radius) return;
    const { atX, atY } = this.place(reading, pose.horizontalRange('', reading.range));
    let track: Track | undefined;
    let nearest = NAMELESS.gate;
    for (const other of nameless) {
      const apart = length(other.x - atX, other.y - atY);
      if (apart < nearest) [track, nearest] = [other, apart];
    }
    if (!track && nameless.length < NAMELESS.most) nameless.push((track = new Track('', 0)));
    if (!track) return;
    track.seenAt = reading.time;
    track.see(atX, atY, reading.time);
  }

  /**
   * Each may be any robot that is not being heard, which is wider than it shows to a lidar. With all
   * of them heard, a lidar's scans give its outline; other sensors take it for this robot's size.
   */
  private updateNameless(): void {
    const { spec } = this;
    const { now } = this.clock;
    this.nameless = this.nameless.filter((track) => now - track.seenAt <= this.patience(track));
    const scanned = spec.lidar?.targetRadius !== undefined;
    let radius = scanned ? 0 : spec.robot.radius;
    for (const [id, size] of spec.radii) {
      if (size <= radius || id === spec.id) continue;
      if (now - (this.byId.get(id)?.heardAt ?? -Infinity) > FRESH) radius = size;
    }
    for (const track of this.nameless) {
      track.advance(now);
      track.radius = radius;
      track.standoff = spec.robot.radius + radius + spec.safety.margin + (scanned ? 0 : UNHEARD);
      if (radius > 0 && track.sightings >= NAMELESS.sightings) this.bodies.push(track);
    }
  }

  private sighted(peer: string, range: number, time: number): Track | undefined {
    const radius = this.spec.radii.get(peer);
    if (!radius) return undefined;
    const near = range <= SIGHT + radius + this.spec.robot.radius;
    const track = near ? this.track(peer) : this.byId.get(peer);
    return track?.noteRange(range, time) && near ? track : undefined;
  }

  /** Where the sensor was, and what it saw, in the world. */
  private place(
    reading: Sighting,
    range: number,
  ): Record<'fromX' | 'fromY' | 'atX' | 'atY', number> {
    const { pose } = this;
    const { mount } = this.spec.sensor;
    const age = this.clock.now - reading.time;
    const cos = Math.cos(pose.heading);
    const sin = Math.sin(pose.heading);
    const fromX = pose.x - age * pose.vx + cos * mount[0] - sin * mount[1];
    const fromY = pose.y - age * pose.vy + sin * mount[0] + cos * mount[1];
    const direction = pose.heading + mount[2] + reading.bearing;
    return {
      fromX,
      fromY,
      atX: fromX + range * Math.cos(direction),
      atY: fromY + range * Math.sin(direction),
    };
  }

  private track(id: string): Track | undefined {
    let track = this.byId.get(id);
    if (track || id === this.spec.id) return track;
    const radius = this.spec.radii.get(id);
    if (radius === undefined) return undefined;
    track = new Track(id, radius);
    this.byId.set(id, track);
    this.tracks.push(track);
    return track;
  }
}
