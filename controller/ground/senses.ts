import type { Reading, RelativeOutput, Sighting } from '../../hal/ports.js';
import type { Neighbor } from '../neighbors.js';
import { allFinite } from '../tick/vectors.js';
import { Constellation } from './constellation.js';
import type { VehicleParts } from './parts.js';
import type { PoseEstimator } from './pose/estimator.js';
import type { PeerPosition } from './pose/observation.js';
import type { Surroundings } from './navigation/surroundings.js';
import type { Wheels } from './wheels.js';

/** Half the acceleration, in m/s^2, that a neighbour may have had since its last broadcast. */
const SWERVE = 0.15;

/** Hands each reading of a ground robot to the parts that use it. */
export class Senses {
  /** When the sighting sensor last spoke, and last saw a neighbour that knows where it is. */
  sweptAt = -Infinity;
  guidedAt = -Infinity;
  private readonly constellation: Constellation;

  constructor(
    private readonly parts: VehicleParts,
    private readonly pose: PoseEstimator,
    private readonly wheels: Wheels,
    private readonly surroundings: Surroundings,
  ) {
    this.constellation = new Constellation(parts.spec.radii.size - 1);
  }

  take(reading: Reading): void {
    switch (reading.kind) {
      case 'odometry':
        if (!Number.isFinite(reading.speed + reading.lateral + reading.turnRate)) return;
        this.wheels.read(reading);
        return this.pose.odometry(reading);
      case 'gyro':
        if (Number.isFinite(reading.turnRate)) this.pose.gyro(reading);
        return;
      case 'sweep':
        this.sweptAt = Math.max(this.sweptAt, reading.time);
        if (!this.constellation.empty) this.recognise();
        return;
      case 'sighting':
        return this.sight(reading);
      case 'relative':
        return this.offset(reading);
    }
  }

  private sight(reading: Sighting): void {
    if (!(reading.range >= 0 && reading.range < Infinity)) return;
    if (Math.abs(reading.bearing) === Infinity) return;
    const id = reading.peer || this.identify(reading);
    if (!reading.peer) this.constellation.add(reading, this.parts.neighbors.find(id)?.id);
    this.surroundings.see(reading, id);
    const peer = this.placePeer(reading, this.parts.neighbors.find(id));
    if (peer) this.pose.sight(reading.peer ? reading : { ...reading, peer: id }, peer);
  }

  private offset(reading: RelativeOutput): void {
    if (reading.values.length !== 2 || !allFinite(reading.values)) return;
    this.surroundings.seeOffset(reading);
    const peer = this.placePeer(reading, this.parts.neighbors.find(reading.peer));
    if (peer) this.pose.offset(reading, peer);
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
   * Works out where a neighbour was when it was seen. Only neighbours in the graph fix the pose, so
   * no robot's error can come back to it as news; and only those that know where they are.
   */
  private placePeer(reading: Reading, neighbor: Neighbor | undefined): PeerPosition | undefined {
    this.sweptAt = Math.max(this.sweptAt, reading.time);
    if (!neighbor) return undefined;
    neighbor.seenAt = Math.max(neighbor.seenAt, reading.time);
    const { last } = neighbor;
    if (!neighbor.live || !last.located) return undefined;
    this.guidedAt = Math.max(this.guidedAt, reading.time);
    const age = reading.time - last.time;
    return {
      x: last.output[0] + age * last.outputRate[0],
      y: last.output[1] + age * last.outputRate[1],
      sigma: last.sigma + SWERVE * age * age,
    };
  }
}
