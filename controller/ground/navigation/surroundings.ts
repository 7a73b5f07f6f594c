import type { Broadcast, Clock, RelativeOutput, Sighting } from '../../../hal/ports.js';
import { soundWhereabouts } from '../../broadcast.js';
import type { VehicleSpec } from '../../spec.js';
import { length } from '../../tick/vectors.js';
import type { PoseEstimator } from '../pose/estimator.js';
import { Track } from './track.js';

/** Beyond this range, in metres and besides the two radii, a sighting places no obstacle. */
const SIGHT = 2;
/** A body that falls silent with a wider gap than this has only left; a nearer one may be dead. */
const DEPARTED = 0.5;
/** Seconds for which each kind is remembered. */
const MEMORY = { departed: 1.5, dead: 60 };
/** How far, in metres, an unnamed sighting may be from the body that it is taken for. */
const MATCH = 0.4;

/** Every body that a robot has lately heard or seen, neighbour in the graph or not. */
export class Surroundings {
  readonly tracks: Track[] = [];
  private readonly byId = new Map<string, Track>();

  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly clock: Clock,
  ) {}

  hear(message: Broadcast): void {
    if (message.radius > 0 && message.located && soundWhereabouts(message)) {
      this.track(message.id)?.hear(message);
    }
  }

  /** Which body an unnamed sighting shows: the one near it, if no other is nearly as near. */
  identify(reading: Sighting, candidates: Iterable<Pick<Track, 'id' | 'x' | 'y'>>): string {
    if (!this.pose.oriented || Number.isNaN(reading.bearing)) return '';
    const { atX, atY } = this.place(reading, reading.range);
    let [id, nearest, next] = ['', Infinity, Infinity];
    for (const candidate of candidates) {
      const apart = length(candidate.x - atX, candidate.y - atY);
      if (apart < nearest) [id, nearest, next] = [candidate.id, apart, nearest];
      else next = Math.min(next, apart);
    }
    const gate = MATCH + 2 * (this.pose.sigma + reading.range * this.pose.headingSigma);
    return nearest < gate && nearest < 0.6 * next ? id : '';
  }

  see(reading: Sighting, peer: string): void {
    const { sensor } = this.spec;
    const range = reading.range - (sensor.rangeBias.get(peer) ?? 0);
    const track = this.sighted(peer, range, reading.time);
    if (!track || !this.pose.located) return;
    const { fromX, fromY, atX, atY } = this.place(reading, range);
    if (this.pose.oriented && !Number.isNaN(reading.bearing)) {
      track.see(atX, atY, reading.time);
    } else track.seeAtRange(fromX, fromY, range, sensor.rangeNoise, reading.time);
  }

  seeOffset({ peer, values, time }: RelativeOutput): void {
    const { pose } = this;
    const track = this.sighted(peer, length(values[0], values[1]), time);
    if (track && pose.located) track.see(pose.x + values[0], pose.y + values[1], time);
  }

  /** The least gap to another body by measured range, which holds even when the pose is unknown. */
  nearestGap(): number {
    let least = Infinity;
    for (const track of this.tracks) {
      if (this.clock.now - track.seenAt > 2) continue;
      least = Math.min(least, track.range - track.radius - this.spec.robot.radius);
    }
    return least;
  }

  update(): void {
    const { tracks, pose } = this;
    const { now } = this.clock;
    for (let i = tracks.length - 1; i >= 0; i--) {
      const track = tracks[i];
      track.advance(now);
      const silence = now - Math.max(track.heardAt, track.seenAt);
      if (silence < 0.3) {
        const apart = track.placed ? length(track.x - pose.x, track.y - pose.y) : track.range;
        track.lastGap = apart - track.radius - this.spec.robot.radius;
      } else if (silence > (track.lastGap > DEPARTED ? MEMORY.departed : MEMORY.dead)) {
        this.byId.delete(track.id);
        tracks[i] = tracks[tracks.length - 1];
        tracks.pop();
      }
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
