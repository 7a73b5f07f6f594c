import type { SensorSpec, VehicleSpec } from '../../spec.js';
import { Jitter, Series } from './jitter.js';
import type { Noise } from './observation.js';
import { Obstruction } from './obstruction.js';

/** Floors under the noise figures, so that a sensor declared perfect still has a gate of some width. */
const MIN_RANGE_NOISE = 0.003;
const MIN_BEARING_NOISE = 0.002;
/** Rejections in a row after which a peer contradicts the estimate. */
const MAX_REJECTIONS = 3;
/** A persistent error is renewed in so many seconds, or so many metres of relative motion. */
const PERSISTENCE = { time: 10, length: 0.7 };
/** The least shares of the declared variance that are taken to be white, and to persist. */
const LEAST = { white: 0.04, persistent: 0.01 };
/** The white variance is only an estimate, so it is taken as so much larger. */
const MARGIN = 1.3;
/** Standard deviations within which two ranges running bear each other out. */
const REPEATED = 2.5;
/** Seconds for which a peer's agreement vouches for the estimate, once its path is blocked. */
const VOUCHING_SECONDS = 3;
/** Seconds within which a peer must have had a clear path to stand in for another. */
const SPARING_SECONDS = 15;
/** Ranges that go off within so many readings of each other may share a cause: a move of the robot. */
const TOGETHER = 4;

export interface Tally {
  readonly inView: number;
  /** Of those: the ones that contradict the estimate, and the ones that may only be behind something. */
  readonly dissenting: number;
  readonly blocked: number;
  /** Whether one of the latter has just turned out to last. */
  readonly newlyBlocked: boolean;
  /** Whether nearly all ranges turned long at once, which a move explains better. */
  readonly allLonger: boolean;
}

class Peer {
  id: string | undefined = undefined;
  ranges = new Series();
  /** Where it stood, from the robot, at its last reading. */
  dx = 0;
  dy = 0;
  rejections = 0;
  /** When a range to it last came by a clear path, and was as expected. */
  agreedAt = -Infinity;
  readonly path = new Obstruction();
}

/**
 * What is remembered of the peers seen most recently, and what their readings show of the sensor.
 *
 * The fleet file gives the whole error of a range. Second differences of the ranges, in which
 * smooth motion cancels, measure the part that is white. The rest persists from one reading to
 * the next, so that averaging does not remove it.
 */
export class Peers {
  private readonly sensor: SensorSpec;
  private readonly maxSpeed: number;
  private readonly table: Peer[];
  private readonly total: number;
  private readonly bearingVariance: number;
  /** Seconds for which a peer counts as in view. */
  private readonly window: number;
  private readonly jitter: Jitter;
  private latest = -Infinity;

  constructor({ sensor, robot }: VehicleSpec, slots: number) {
    this.sensor = sensor;
    this.maxSpeed = robot.maxSpeed;
    this.table = Array.from({ length: slots }, () => new Peer());
    const noise = sensor.kind === 'relative' ? sensor.noise : sensor.rangeNoise;
    this.total = Math.max(noise, MIN_RANGE_NOISE) ** 2;
    this.window = Math.max(1, 3 / sensor.rate);
    this.jitter = new Jitter(this.total / 2, MIN_RANGE_NOISE ** 2);
    this.bearingVariance = Math.max(sensor.bearingNoise, MIN_BEARING_NOISE) ** 2;
  }

  /** Notes a range to the peer in a slot, which stood (dx, dy) from the robot, and says how noisy it is. */
  measure(slot: number, time: number, range: number, dx: number, dy: number): Noise {
    const peer = this.table[slot];
    const interval = time - peer.ranges.time;
    const moved = Math.sqrt((dx - peer.dx) ** 2 + (dy - peer.dy) ** 2);
    const kept = Math.exp(-Math.abs(interval) / PERSISTENCE.time - moved / PERSISTENCE.length);
    // Either end may have moved, and a peer is taken to be no faster than this robot.
    const change = Math.abs(range - peer.ranges.value) - 2 * this.maxSpeed * Math.abs(interval);
    this.jitter.add(peer.ranges, time, range);
    this.latest = Math.max(this.latest, time);
    peer.dx = dx;
    peer.dy = dy;
    const { total } = this;
    const white = this.jitter.variance;
    return {
      white:
        this.sensor.kind === 'relative'
          ? total
          : Math.max(MARGIN * white, LEAST.white * total, MIN_RANGE_NOISE ** 2),
      persistent: Math.max(total - MARGIN * white, LEAST.persistent * total),
      bearing: this.bearingVariance,
      kept,
      repeated: change < REPEATED * Math.sqrt(2 * Math.max(white, MIN_RANGE_NOISE ** 2)),
    };
  }

  record(slot: number, accepted: boolean): void {
    const peer = this.table[slot];
    peer.rejections = accepted ? 0 : Math.min(peer.rejections + 1, MAX_REJECTIONS);
    if (accepted && peer.path.state === 'clear') peer.agreedAt = peer.ranges.time;
  }

  /** How many peers are in view, and how many of them contradict the estimate. */
  tally(): Tally {
    const inView = this.table.filter((peer) => this.inView(peer));
    const dissenting = inView.filter((peer) => peer.rejections === MAX_REJECTIONS);
    const blocked = inView.filter(
      (peer) => peer.rejections < MAX_REJECTIONS && peer.path.state === 'long',
    );
    const runs = blocked.map(({ path }) => path.run);
    const together = runs.length > 1 && Math.max(...runs) - Math.min(...runs) <= TOGETHER;
    return {
      inView: inView.length,
      dissenting: dissenting.length,
      blocked: blocked.length,
      newlyBlocked: blocked.some(({ path }) => path.newlyLasting),
      allLonger: together && inView.length - blocked.length < 2,
    };
  }

  pathTo(slot: number): Obstruction {
    return this.table[slot].path;
  }

  pathOf(id: string): Obstruction | undefined {
    return this.table.find((peer) => peer.id === id)?.path;
  }

  /** How far along the floor the peer stood at its last reading. */
  distanceTo(slot: number): number {
    const { dx, dy } = this.table[slot];
    return Math.sqrt(dx * dx + dy * dy);
  }

  /** Whether another peer in view has lately borne the estimate out. */
  vouchedFor(slot: number): boolean {
    const { table, latest } = this;
    for (let other = 0; other < table.length; other++) {
      const peer = table[other];
      if (other === slot || !this.inView(peer) || peer.rejections === MAX_REJECTIONS) continue;
      if (peer.agreedAt >= latest - VOUCHING_SECONDS) return true;
    }
    return false;
  }

  /** Whether two other peers have had clear paths of late, so that the robot can do without this one. */
  canSpare(slot: number): boolean {
    const since = this.latest - SPARING_SECONDS;
    return (
      this.table.filter(({ agreedAt }, other) => other !== slot && agreedAt >= since).length >= 2
    );
  }

  /** Whether this peer's range has gone off by itself. A move of the robot changes several at once. */
  offAlone(slot: number): boolean {
    const own = this.table[slot];
    return this.table.every((peer) => {
      if (peer === own || !this.inView(peer)) return true;
      const { state, run } = peer.path;
      if (state === 'clear') return peer.rejections < MAX_REJECTIONS;
      return Math.abs(run - own.path.run) > TOGETHER;
    });
  }

  /** The share of the ranges' stated noise that persists. */
  get persistentShare(): number {
    return Math.max(1 - (MARGIN * this.jitter.variance) / this.total, 0);
  }

  /** Clears the record of rejections, for a new estimate. */
  clearRejections(): void {
    for (const peer of this.table) {
      peer.rejections = 0;
      peer.path.reset();
    }
  }

  slotOf(id: string): number {
    const { table } = this;
    let stalest = 0;
    for (let slot = 0; slot < table.length; slot++) {
      if (table[slot].id === id) return slot;
      if (table[slot].ranges.time < table[stalest].ranges.time) stalest = slot;
    }
    // With more peers in view than slots, the rest take turns in the last, and the others keep theirs.
    if (table[stalest].ranges.time > this.latest - this.window) stalest = table.length - 1;
    const peer = table[stalest];
    peer.id = id;
    peer.ranges = new Series();
    peer.rejections = 0;
    peer.agreedAt = -Infinity;
    peer.path.reset();
    return stalest;
  }

  private inView(peer: Peer): boolean {
    return peer.ranges.time >= this.latest - this.window;
  }
}
