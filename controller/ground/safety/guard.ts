import type { Scan } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';
import { clamp, length, wrap } from '../../tick/vectors.js';
import type { Wheels } from '../wheels.js';
import { RangeTrack } from './range-track.js';

/** Metres that the guard keeps, and the gap beyond which a body is of no concern to a slow robot. */
const CLEARANCE = 0.015;
const NEAR = 0.6;
/** It counts on reacting in so many seconds, besides the motors' lag, and on braking at this rate. */
const REACTION = 0.1;
const BRAKING = 1;
/** The least speed that every base moves at, in m/s, and the seconds of one pulse of it. */
const CREEP = 0.08;
const PULSE = 0.5;
/** Seconds for which a way that closed on a body stays barred, and the turn that makes it another. */
const BARRED = 3;
const NEW_WAY = 0.8;
/** From a body that will not give way, even an unproven robot may drive, at this many times its speed. */
const FLIGHT = 1.3;
/** The key under which the scan's nearest point is tracked. No agent's id has a space. */
const SCANNED = 'the scan';

/** How far the directions that the sensors and the base report have been borne out. */
export type Trust = 'searching' | 'unproven' | 'proven';

/** From the sensor: with the standard deviation of its calibration, and a bearing or NaN. */
export interface RawRange {
  readonly range: number;
  readonly doubt: number;
  readonly bearing: number;
}

/**
 * The last guard. It knows no pose, only raw ranges and scans, and can only slow a command.
 *
 * Where a direction is known, the robot must be able to stop in the free length of its lane. Where
 * it is unknown or may be wrong, the robot goes slowly enough for the sensor to show a range
 * closing, and that way is barred once it does. Turning on the spot is always allowed.
 */
export class Guard {
  /** Whether the last command's way was barred, and not only slowed. */
  blocked = false;
  private readonly tracks = new Map<string, RangeTrack>();
  /** Nameless sightings and the scan's points: x, y and radius, in a frame that does not turn. */
  private strangers: { time: number; x: number; y: number; radius: number }[] = [];
  private points: number[] = [];
  private heading = 0;
  private now = NaN;
  /** The direction of travel in that frame, and until when it is barred. */
  private way = NaN;
  private barredUntil = -Infinity;
  private pulsedAt = -Infinity;

  constructor(
    private readonly spec: VehicleSpec,
    private readonly wheels: Wheels,
  ) {}

  advance(now: number): void {
    if (now > this.now) this.heading += (now - this.now) * this.wheels.bestTurnRate(now);
    this.now = now;
  }

  /** A body without a name has no `peer`. */
  see(peer: string, radius: number, { range, doubt, bearing }: RawRange, time: number): void {
    const { robot, sensor } = this.spec;
    const { mount } = sensor;
    const angular = !Number.isNaN(bearing);
    const x = angular ? mount[0] + range * Math.cos(bearing + mount[2]) : range;
    const y = angular ? mount[1] + range * Math.sin(bearing + mount[2]) : 0;
    const gap = length(x, y) - robot.radius - radius;
    if (gap - 2 * doubt > this.reach() && !this.tracks.has(peer)) return;
    const direction = angular ? this.headingAt(time) + Math.atan2(y, x) : NaN;
    const track = this.track(peer, 1 / sensor.rate, sensor.rangeNoise);
    const { command } = this.wheels;
    const towards =
      Math.max(0, length(command[0], command[1]) * Math.cos(direction - this.way)) || 0;
    if (peer) return track.add({ gap, doubt, direction, radius, time, towards });
    track.addNearest({ gap, doubt, direction: NaN, radius, time });
    if (!angular) return;
    const apart = length(x, y);
    this.strangers = this.strangers.filter((old) => time - old.time < 1.5 / sensor.rate);
    this.strangers.push({
      time,
      x: apart * Math.cos(direction),
      y: apart * Math.sin(direction),
      radius,
    });
  }

  /** To bar the way of a robot that is fleeing from a body would only let that body catch it. */
  expect(peer: string, approach: number, yields = true): void {
    const track = this.tracks.get(peer);
    if (!track) return;
    track.approach = Math.max(0, approach);
    track.yields = yields;
  }

  scan({ time, angleMin, angleStep, ranges, timeStep = 0 }: Scan): void {
    const { robot, lidar } = this.spec;
    const [mountX, mountY, yaw] = lidar?.mount ?? [0, 0, 0];
    const reach = robot.radius + this.reach() + length(mountX, mountY);
    let nearest = Infinity;
    this.points = [];
    for (let ray = 0; ray < ranges.length; ray++) {
      const range = ranges[ray];
      if (!(range > 0 && range < reach)) continue;
      const angle = yaw + angleMin + ray * angleStep;
      const x = mountX + range * Math.cos(angle);
      const y = mountY + range * Math.sin(angle);
      const apart = length(x, y);
      // What lies well inside its outline is its own mast or cable.
      if (apart < 0.8 * robot.radius) continue;
      const direction = this.headingAt(time + ray * timeStep) + Math.atan2(y, x);
      this.points.push(apart * Math.cos(direction), apart * Math.sin(direction));
      nearest = Math.min(nearest, apart);
    }
    const nearestPoint = {
      gap: Math.min(nearest - robot.radius, 1.5 * this.reach()),
      doubt: 0,
      direction: NaN,
      radius: 0,
      time,
    };
    this.track(SCANNED, 1 / (lidar?.rate ?? 5), 0.02).add(nearestPoint);
  }

  limit(command: Float64Array, trust: Trust): void {
    const speed = length(command[0], command[1]);
    this.blocked = false;
    if (speed === 0 || this.tracks.size === 0) return;
    const way = this.heading + Math.atan2(command[1], command[0]);
    if (!(Math.abs(wrap(way - this.way)) < NEW_WAY)) this.setOut(way, -Infinity);

    let allowed = this.laneSpeed(way);
    let pace = Infinity;
    const scanned = this.tracks.get(SCANNED);
    if (scanned) scanned.approach = this.approach(true);
    for (const [key, track] of this.tracks) {
      if (track.stale(this.now) || track.gap - 2 * track.doubt > 2 * this.reach()) {
        this.tracks.delete(key);
        continue;
      }
      if (track.gap - 2 * track.doubt >= this.reach()) continue;
      const directed =
        !Number.isNaN(track.direction) || key === SCANNED || (!key && this.strangers.length > 0);
      if (directed && trust === 'proven') continue;
      if (trust === 'proven')
        allowed = Math.min(allowed, Math.max(CREEP, this.stoppable(track.gap, track.age)));
      else pace = Math.min(pace, track.pace());
      const tooNear =
        trust === 'searching' ? track.turnBack() : 0.05 + speed * (track.age + this.wheels.lag);
      if (track.closing(trust === 'searching') && track.gap < tooNear)
        this.setOut(way, this.now + BARRED);
    }
    if (trust === 'unproven') pace = Math.max(pace, FLIGHT * this.approach(false));
    if (this.now < this.barredUntil) allowed = 0;
    this.blocked = allowed < CREEP / 2;
    const share = Math.min(1, Math.min(allowed, this.pulse(pace)) / speed);
    command[0] *= share;
    command[1] *= share;
  }

  /** Whether it could stop from this speed along its nose, short of all that has a direction. */
  allows(speed: number): boolean {
    return this.laneSpeed(this.heading + (speed < 0 ? Math.PI : 0)) >= Math.abs(speed);
  }

  /** The speed from which it stops in the lane that its body sweeps along this way. */
  private laneSpeed(way: number): number {
    const { robot, sensor, lidar } = this.spec;
    const cos = Math.cos(way);
    const sin = Math.sin(way);
    const free = (x: number, y: number, radius: number): number => {
      const along = cos * x + sin * y;
      const depth = (robot.radius + radius + CLEARANCE) ** 2 - (cos * y - sin * x) ** 2;
      return along > 0 && depth > 0 ? along - Math.sqrt(depth) : Infinity;
    };
    let [seen, scanned] = [Infinity, Infinity];
    for (const { direction, latest, radius } of this.tracks.values()) {
      const apart = latest + robot.radius + radius;
      if (!Number.isNaN(direction)) {
        seen = Math.min(
          seen,
          free(apart * Math.cos(direction), apart * Math.sin(direction), radius),
        );
      }
    }
    for (const { time, x, y, radius } of this.strangers) {
      if (this.now - time < 3 / sensor.rate) seen = Math.min(seen, free(x, y, radius));
    }
    const { points } = this;
    for (let i = 0; i < points.length; i += 2)
      scanned = Math.min(scanned, free(points[i], points[i + 1], 0));
    return Math.min(
      this.stoppable(seen, 1 / sensor.rate),
      this.stoppable(scanned, 1 / (lidar?.rate ?? 5)),
    );
  }

  /** The greatest speed at which a near body says that it comes; one that will give way, only if `all`. */
  private approach(all: boolean): number {
    let most = 0;
    for (const [key, { yields, gap, approach }] of this.tracks)
      if (key !== SCANNED && (all || !yields) && gap < NEAR) most = Math.max(most, approach);
    return most;
  }

  /** Solves v T + v^2 / 2a = free, where T covers a period of the sensor, the reaction and the lag. */
  private stoppable(free: number, period: number): number {
    const delay = period + REACTION + this.wheels.lag;
    return BRAKING * (Math.sqrt(delay * delay + (2 * Math.max(0, free)) / BRAKING) - delay);
  }

  /** A speed that is too low for the motors is made of short pulses at one that is not. */
  private pulse(pace: number): number {
    if (pace >= CREEP || pace === 0) return pace;
    if (this.now - this.pulsedAt >= (PULSE * CREEP) / pace) this.pulsedAt = this.now;
    return this.now - this.pulsedAt < PULSE ? CREEP : 0;
  }

  private setOut(way: number, barredUntil: number): void {
    this.way = way;
    this.barredUntil = barredUntil;
    for (const track of this.tracks.values()) track.setOut();
  }

  private reach(): number {
    const { maxSpeed } = this.spec.robot;
    return Math.max(NEAR, maxSpeed * (this.wheels.lag + 0.6 + maxSpeed / (2 * BRAKING)));
  }

  private headingAt(time: number): number {
    return this.heading - clamp(this.now - time, -0.5, 0.5) * this.wheels.bestTurnRate(this.now);
  }

  private track(key: string, period: number, noise: number): RangeTrack {
    let track = this.tracks.get(key);
    if (!track) this.tracks.set(key, (track = new RangeTrack(period, noise)));
    return track;
  }
}
