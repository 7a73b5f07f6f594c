import { seesAllRound, type VehicleSpec } from '../../spec.js';
import type { PoseEstimator } from '../pose/estimator.js';
import { STAND, type Creep, type Manoeuvre } from './creep.js';

/** Seconds that sightings alone are given to find the pose. */
const LISTENING_TIME = 2;
const LEG = 0.4;
const LOOKING_RATE = 0.6;
/** Two neighbours fit some pose even if their ids are swapped, or one is misplaced. It takes a third to tell. */
const WITNESSES = 3;
/** The leash: metres to find a position, with and without bearings, and a heading; and legs and whole turns. */
const LEASH = { bearings: 0.4, ranges: 0.8, heading: 2, legs: 12, turns: 3 };

/**
 * What a robot does while it does not know its pose. It turns on the spot to look round, and it
 * creeps round a small square, as a heading shows in ranges only through motion.
 */
export class Search {
  /** What it is doing, and why it has given up, if it has. */
  doing = '';
  failure = '';
  private manoeuvre: Manoeuvre<string> | undefined;
  /** Since when a new pose has lacked witnesses; NaN once it has them, or has looked all round. */
  private unwitnessedSince = -Number.MAX_VALUE;

  /** `inSight` counts the neighbours that know where they are, and that it has seen lately or since a time. */
  constructor(
    private readonly spec: VehicleSpec,
    private readonly pose: PoseEstimator,
    private readonly creep: Creep,
    private readonly inSight: (since?: number) => number,
  ) {}

  /** The next search starts afresh, with its whole leash. */
  finish(): void {
    this.manoeuvre = undefined;
    this.failure = '';
  }

  /** The sightings since this time have overturned its pose. */
  noteReset(since: number): void {
    this.unwitnessedSince = since;
    if (!seesAllRound(this.spec.sensor)) this.manoeuvre = undefined;
  }

  /** Whether a sensor that does not see all round has seen enough neighbours to drive by their fix. */
  witnessed(): boolean {
    const { spec, unwitnessedSince: since } = this;
    if (Number.isNaN(since) || seesAllRound(spec.sensor)) return true;
    if (spec.neighbors.length >= WITNESSES && this.inSight(since) < WITNESSES) return false;
    this.unwitnessedSince = NaN;
    return true;
  }

  /** Whether it sees enough for motion to help. */
  get worthMoving(): boolean {
    return this.pose.located || this.inSight() >= (this.spec.sensor.kind === 'range' ? 3 : 1);
  }

  next(): readonly [number, number] {
    const step = (this.manoeuvre ??= this.run()).next();
    if (!step.done) return step.value;
    this.failure ||= step.value;
    return STAND;
  }

  private get lacksHeading(): boolean {
    return this.pose.located && !this.pose.oriented;
  }

  private *run(): Manoeuvre<string> {
    const { spec, pose, creep } = this;
    const start = creep.distance;
    const reach = Math.PI - spec.sensor.fieldOfView / 3;
    let turns = 0;
    for (let legs = 0; legs < LEASH.legs; legs++) {
      while (!seesAllRound(spec.sensor) && (turns === 0 || !this.worthMoving)) {
        if (turns++ === LEASH.turns)
          return `it has looked round ${LEASH.turns} times, and sees no live neighbour`;
        this.doing = 'turning to look for its neighbours';
        // With a wheel reversed a turn is a straight drive, which going to and fro keeps short.
        const side = turns % 2 ? 1 : -1;
        if (turns === 1) yield* creep.turn(-side * reach, LOOKING_RATE);
        yield* creep.turn(2 * side * reach, LOOKING_RATE);
        this.unwitnessedSince = NaN;
      }
      while (!this.worthMoving) {
        const seen = this.inSight();
        this.doing = seen
          ? `only ${seen} of its neighbours are in sight; ranges alone need 3`
          : 'no live neighbour is in sight';
        yield STAND;
      }
      this.doing = 'finding its position';
      for (let t = 0; legs === 0 && t < LISTENING_TIME && !pose.located; t += 1 / spec.rate)
        yield STAND;

      const blind = spec.sensor.kind === 'range' ? LEASH.ranges : LEASH.bearings;
      if (creep.distance - start >= (pose.located ? LEASH.heading : blind)) break;
      this.doing = `creeping to find its ${this.lacksHeading ? 'heading' : 'position'}`;
      if (legs > 0) yield* creep.turn(Math.PI / 2);
      yield* creep.leg(LEG);
    }
    const distance = `${(creep.distance - start).toFixed(1)} m of searching`;
    return this.lacksHeading
      ? `${distance} did not show its heading; check its wheels, and that it is not hemmed in`
      : `${distance} did not fix its pose; it needs more neighbours, or they stand in line, or one is not where it says`;
  }
}
