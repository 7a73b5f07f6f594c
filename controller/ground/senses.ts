import type { Reading, RelativeOutput, Scan, Sighting } from '../../hal/ports.js';
import type { Neighbor } from '../neighbors.js';
import { allFinite, length } from '../tick/vectors.js';
import type { Recognition } from './lidar/recognition.js';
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
  /** When it last gave a range with neither a name nor a bearing. */
  private namelessAt = -Infinity;

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly surroundings: Surroundings,
    private readonly guard: Guard,
    private readonly inputs: Inputs,
    private readonly recognition: Recognition,
  ) {}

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
        return this.recognition.looks.sweep(this.parts.clock.now);
      case 'sighting':
        return this.sight(reading);
      case 'relative':
        return this.offset(reading);
      case 'position':
        if (!Number.isFinite(reading.x + reading.y)) return;
        this.sweptAt = Math.max(this.sweptAt, reading.time);
        this.recognition.aided = true;
        this.inputs.position(reading);
        return void this.pose.position(reading);
      case 'scan':
        return this.scan(reading);
      case 'contact':
        return this.inputs.contact(reading, !this.wheels.command[0] && !this.wheels.command[1]);
    }
  }

  /** Names what this tick's scan or nameless sightings show. Call it with the pose brought up to now. */
  recognise(): void {
    const { recognition, pose, inputs } = this;
    const { spec, neighbors, clock } = this.parts;
    const sightings = recognition.update();
    if (!sightings) return;
    pose.advance(clock.now);
    const fixing = recognition.aided && spec.sensor.kind === 'range-bearing';
    for (const sighting of sightings) {
      const { peer: id, range, bearing, time } = sighting;
      this.surroundings.see(sighting, id);
      const radius = spec.radii.get(id);
      if (radius) this.guard.see(id, radius, { range, doubt: 0, bearing }, time);
      const peer = id ? this.placePeer(sighting, neighbors.find(id)) : undefined;
      if (!peer || (recognition.aided && !fixing)) continue;
      if (inputs.sighting(sighting, id, peer) && fixing && !pose.sight(sighting, peer))
        inputs.rejections++;
    }
  }

  /** How many neighbours that know where they are it has seen lately, or since a time. */
  inSight(since = this.parts.clock.now - this.parts.spec.safety.sensorTimeout): number {
    return this.parts.neighbors.all.filter(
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
    if (!reading.peer) return this.sightNameless(reading);
    const neighbor = this.parts.neighbors.find(reading.peer);
    if (neighbor) this.recognition.aided = true;
    const peer = this.placePeer(reading, neighbor);
    if (!this.inputs.fresh(reading, peer)) return;
    this.warnGuard(reading);
    this.surroundings.see(reading, reading.peer);
    if (!peer || !this.inputs.sighting(reading, reading.peer, peer)) return;
    if (!this.pose.sight(reading, peer)) this.inputs.rejections++;
  }

  /** It is a body to the guard at once, and may get a name when its sweep is complete. */
  private sightNameless(reading: Sighting): void {
    const { looks } = this.recognition;
    this.sweptAt = Math.max(this.sweptAt, reading.time);
    if (looks.scanning) return;
    this.warnGuard(reading);
    if (Number.isNaN(reading.bearing)) this.namelessAt = Math.max(this.namelessAt, reading.time);
    else looks.sight(reading, this.parts.clock.now);
  }

  private warnGuard({ peer: id, range, bearing, time }: Sighting): void {
    const { pose } = this;
    const { radii, robot, sensor } = this.parts.spec;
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
    this.recognition.looks.scan(reading);
    if (this.recognition.looks.scanning) this.sweptAt = Math.max(this.sweptAt, reading.time);
  }

  private offset(reading: RelativeOutput): void {
    if (reading.values.length !== 2 || !allFinite(reading.values)) return;
    this.recognition.aided = true;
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
