import type { Reading, RelativeOutput, Scan, Sighting } from '../../hal/ports.js';
import type { Neighbor } from '../neighbors.js';
import { allFinite, length } from '../tick/vectors.js';
import { Constellation } from './constellation.js';
import type { VehicleParts } from './parts.js';
import type { PoseEstimator } from './pose/estimator.js';
import type { PeerPosition } from './pose/observation.js';
import type { Surroundings } from './navigation/surroundings.js';
import type { Guard } from './safety/guard.js';
import type { Inputs } from './supervisor/inputs.js';
import type { Wheels } from './wheels.js';

/** Half the acceleration, in m/s^2, that a neighbour may have had since its last broadcast. */
const SWERVE = 0.15;
/** The factor in standard deviation by which one robot is much surer than another. */
const SURER = 1.5;

/** Hands each reading of a ground robot to the parts that use it. */
export class Senses {
  /** When the sighting sensor last spoke, and the lidar. */
  sweptAt = -Infinity;
  scannedAt = -Infinity;
  /** When it last gave a sighting that could not be named. */
  namelessAt = -Infinity;
  private readonly constellation: Constellation;

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly surroundings: Surroundings,
    private readonly guard: Guard,
    private readonly inputs: Inputs,
  ) {
    this.constellation = new Constellation(parts.spec.radii.size - 1);
  }

  take(reading: Reading): void {
    switch (reading.kind) {
      case 'odometry':
        if (!Number.isFinite(reading.speed + reading.lateral + reading.turnRate)) return;
        this.wheels.read(reading);
        return this.pose.odometry(this.inputs.geometry.correct(reading));
      case 'gyro':
        if (!Number.isFinite(reading.turnRate)) return;
        this.wheels.readGyro(reading);
        return this.pose.gyro(reading);
      case 'sweep':
        this.sweptAt = Math.max(this.sweptAt, reading.time);
        if (!this.constellation.empty) this.recognise();
        return;
      case 'sighting':
        return this.sight(reading);
      case 'relative':
        return this.offset(reading);
      case 'position':
        if (!Number.isFinite(reading.x + reading.y)) return;
        this.sweptAt = Math.max(this.sweptAt, reading.time);
        this.inputs.position(reading);
        return void this.pose.position(reading);
      case 'scan':
        return this.scan(reading);
      case 'contact':
        return this.inputs.contact(reading);
    }
  }

  /** How many neighbours that know where they are it has lately seen. */
  inSight(): number {
    const { neighbors, clock, spec } = this.parts;
    const since = clock.now - spec.safety.sensorTimeout;
    return neighbors.all.filter(
      ({ live, last, seenAt }) => live && last.located && !last.doubtful && seenAt >= since,
    ).length;
  }

  /** Which input has gone stale, if one has. */
  silence(): string {
    const { spec, clock, reporter } = this.parts;
    const { lidar, safety, sensor } = spec;
    const lately = (seconds: number): string => `in the last ${seconds} s`;
    const timeout = safety.sensorTimeout;
    // Some lidars' drivers hand over the sightings that they pick out, and never a scan.
    if (lidar && (this.scannedAt > -Infinity || lidar.targetRadius === undefined)) {
      const limit = Math.max(Math.min(timeout, 1), 3 / lidar.rate);
      if (clock.now - this.scannedAt > limit) return `no scan from its lidar ${lately(limit)}`;
    }
    if (clock.now - this.sweptAt > timeout) {
      return `no ${spec.neighbors.length > 0 ? 'sightings' : 'report of its position'} ${lately(timeout)}`;
    }
    // A base that has never given odometry has none; one that has, and stops, is in trouble.
    if (this.wheels.time > -Infinity && clock.now - this.wheels.time > timeout)
      return `no odometry ${lately(timeout)}`;
    if (sensor.kind === 'range' && clock.now - this.namelessAt <= timeout && this.inSight() === 0) {
      reporter.endStartUp();
      return 'its ranges carry no names, and without bearings it cannot tell its neighbours apart';
    }
    return '';
  }

  private sight(reading: Sighting): void {
    if (!(reading.range >= 0 && reading.range < Infinity)) return;
    if (Math.abs(reading.bearing) === Infinity) return;
    const id = reading.peer || this.identify(reading);
    if (!reading.peer) this.constellation.add(reading, this.parts.neighbors.find(id)?.id);
    if (!id) this.namelessAt = Math.max(this.namelessAt, reading.time);
    const peer = this.placePeer(reading, this.parts.neighbors.find(id));
    if (reading.peer && !this.inputs.fresh(reading, peer)) return;
    this.warnGuard(reading, id);
    this.surroundings.see(reading, id);
    if (!peer || !this.inputs.sighting(reading, id, peer)) return;
    if (!this.pose.sight(reading.peer ? reading : { ...reading, peer: id }, peer))
      this.inputs.rejections++;
  }

  /** A sighting without a name is still a body, unless it was picked from a scan that the guard has itself. */
  private warnGuard({ range, bearing, time }: Sighting, id: string): void {
    const { pose } = this;
    const { radii, robot, sensor, lidar } = this.parts.spec;
    if (lidar?.targetRadius !== undefined && !id && this.scannedAt > -Infinity) return;
    const radius = radii.get(id) ?? robot.radius;
    if (radius === 0) return;
    const doubt = Math.sqrt(Math.max(0, pose.rangeSigma(id) ** 2 - sensor.rangeNoise ** 2));
    const gauge = {
      range: pose.horizontalRange(id, range),
      doubt,
      bearing: sensor.kind === 'range' ? NaN : bearing,
    };
    this.guard.see(id, radius, gauge, time);
  }

  private scan(reading: Scan): void {
    if (!Number.isFinite(reading.angleMin + reading.angleStep) || !this.inputs.scan(reading))
      return;
    this.scannedAt = Math.max(this.scannedAt, reading.time);
    this.guard.scan(reading);
  }

  private offset(reading: RelativeOutput): void {
    if (reading.values.length !== 2 || !allFinite(reading.values)) return;
    const peer = this.placePeer(reading, this.parts.neighbors.find(reading.peer));
    if (!this.inputs.fresh(reading, peer)) return;
    const radius = this.parts.spec.radii.get(reading.peer);
    const range = length(reading.values[0], reading.values[1]);
    if (radius)
      this.guard.see(reading.peer, radius, { range, doubt: 0, bearing: NaN }, reading.time);
    this.surroundings.seeOffset(reading);
    if (!peer || !this.inputs.offset(reading, peer)) return;
    if (!this.pose.offset(reading, peer)) this.inputs.rejections++;
  }

  private recognise(): void {
    const landmarks = this.parts.neighbors.all
      .filter(({ live, last }) => live && last.located)
      .map(({ id, last }) => ({ id, x: last.output[0], y: last.output[1] }));
    for (const named of this.constellation.resolve(landmarks, this.pose)) this.sight(named);
  }

  private identify(reading: Sighting): string {
    const bodies = this.surroundings.tracks.filter((track) => track.placed);
    const bodiless = this.parts.neighbors.all
      .filter(({ live, last }) => live && last.located && last.radius === 0)
      .map(({ id, last }) => ({ id, x: last.output[0], y: last.output[1] }));
    return this.surroundings.identify(reading, [...bodies, ...bodiless]);
  }

  /**
   * Works out where a neighbour was when it was seen. Only neighbours in the graph that know where
   * they are fix the pose. One that may have its place from this robot counts only while it is much
   * the surer of the two, so no robot's error can come back to it as news.
   */
  private placePeer(reading: Reading, neighbor: Neighbor | undefined): PeerPosition | undefined {
    this.sweptAt = Math.max(this.sweptAt, reading.time);
    if (!neighbor) return undefined;
    neighbor.seenAt = Math.max(neighbor.seenAt, reading.time);
    const { last } = neighbor;
    if (!neighbor.live || !last.located || last.doubtful) return undefined;
    const surer = !this.pose.located || SURER * last.sigma < this.pose.sigma;
    if (!neighbor.upstream && !surer) return undefined;
    const age = reading.time - last.time;
    return {
      x: last.output[0] + age * last.outputRate[0],
      y: last.output[1] + age * last.outputRate[1],
      sigma: last.sigma + SWERVE * age * age,
    };
  }
}
