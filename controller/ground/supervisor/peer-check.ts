import type { Broadcast } from '../../../hal/ports.js';
import { length } from '../../tick/vectors.js';
import type { VehicleParts } from '../parts.js';
import type { Sample } from './history.js';

/** A report that steps by more than these metres from one broadcast to the next has jumped. */
const JUMP = 0.35;
/** A report is believed again once it is within these metres of where the peer is seen. */
const AGREED = 0.2;
/** So many sightings, within so many seconds, settle whether a jump was real. */
const HEARING = { sightings: 5, seconds: 3 };
/** The variance that an unknown offset starts with, and gains with each sighting. */
const OFFSET = { prior: 1, drift: 0.01 ** 2 };
/** By range alone, a range that is long by less than these metres may only have something in its way. */
const BLOCKED = 1;

/** The variance of an offset that a survey has found. */
const SURVEYED = 0.35 ** 2;

/** Seconds for which a neighbour may doubt its position, as it does in a self-test, before that is said. */
const DOUBTING = 15;

const NONE = [0, 0] as const;

/** Where a peer was seen from, and in which direction of the fleet's frame; NaN if that is unknown. */
export interface Viewpoint {
  readonly x: number;
  readonly y: number;
  readonly direction: number;
}

/** A peer that seems not to be where it says. */
class Suspect {
  /** From where it says to where it seems to be, with the covariance. */
  x = 0;
  y = 0;
  private xx: number;
  private xy = 0;
  private yy: number;
  sightings = 0;
  /** The recent mean by which sightings miss its report, along the ray, and its corrected report. */
  excess = 0;
  missed = 0;

  constructor(
    readonly since: number,
    /** Whether the offset is that of a jump, and so known without sightings. */
    public jumped: boolean,
    readonly prior = OFFSET.prior,
  ) {
    this.xx = this.yy = prior;
  }

  /** The offset's standard deviation along its least certain direction. */
  get sigma(): number {
    const mean = (this.xx + this.yy) / 2;
    return Math.sqrt(mean + length(this.xx - mean, this.xy));
  }

  /** The offset measured `value` along the unit vector (ux, uy). */
  measure(ux: number, uy: number, value: number, variance: number): void {
    this.xx += OFFSET.drift;
    this.yy += OFFSET.drift;
    const [gx, gy] = [this.xx * ux + this.xy * uy, this.xy * ux + this.yy * uy];
    const spread = ux * gx + uy * gy + variance;
    const innovation = value - ux * this.x - uy * this.y;
    this.x += (gx * innovation) / spread;
    this.y += (gy * innovation) / spread;
    this.xx -= (gx * gx) / spread;
    this.xy -= (gx * gy) / spread;
    this.yy -= (gy * gy) / spread;
  }
}

/**
 * Keeps a neighbour's wrong report from moving this robot. A report that jumps is held where it was
 * until sightings bear the jump out. One that the other neighbours contradict fixes no pose, and is
 * moved to where that neighbour is seen.
 */
export class PeerCheck {
  private readonly suspects = new Map<string, Suspect>();

  /** What was added to each peer's last broadcast. */
  private readonly applied = new Map<string, readonly [number, number]>();

  /** Since when each peer that doubts its position has done so. */
  private readonly doubting = new Map<string, number>();

  constructor(private readonly parts: VehicleParts) {}

  /** Whether sightings of this peer must be kept from the pose. */
  excludes(id: string): boolean {
    return this.suspects.size > 0 && this.suspects.get(id)?.jumped === false;
  }

  /** A sample of a peer that is kept from the pose, with the position that it gave. */
  asReported(sample: Sample): Sample {
    if (!this.excludes(sample.peer)) return sample;
    const [dx, dy] = this.applied.get(sample.peer) ?? NONE;
    return { ...sample, x: sample.x - dx, y: sample.y - dy };
  }

  /** The other neighbours contradict this one. */
  accuse(id: string): void {
    const held = this.suspects.get(id);
    if (held) held.jumped = false;
    else this.suspects.set(id, new Suspect(this.parts.clock.now, false));
  }

  /** A survey has shown this peer to be `by` away from where it says. */
  relocate(id: string, by: readonly [number, number]): void {
    const suspect = new Suspect(this.parts.clock.now, false, SURVEYED);
    [suspect.x, suspect.y] = by;
    this.suspects.set(id, suspect);
  }

  /** The broadcast as this robot should take it. */
  screen(message: Broadcast): Broadcast {
    const neighbor = this.parts.neighbors.find(message.id);
    if (!neighbor || !(message.time > neighbor.last.time)) return message;
    if (message.doubtful || this.doubting.size > 0) this.noteDoubt(message);
    if (!message.located) return message;
    if (neighbor.last.located && speaksOfItself(message)) this.noteJump(message, neighbor.last);
    const suspect = this.suspects.get(message.id);
    if (this.applied.size > 0) this.applied.delete(message.id);
    if (!suspect) return message;
    const undecided = suspect.sightings < HEARING.sightings;
    if (suspect.jumped && undecided && message.time - suspect.since > HEARING.seconds)
      this.acquit(message.id);
    const [dx, dy] = this.correction(suspect);
    this.applied.set(message.id, [dx, dy]);
    const shifted = (values: Float64Array): Float64Array =>
      values.map((value, i) => value + (i === 0 ? dx : i === 1 ? dy : 0));
    const eta = speaksOfItself(message) ? shifted(message.eta) : message.eta;
    return { ...message, eta, output: shifted(message.output) };
  }

  /** Takes a sighting, with the peer's screened position and its level range, from a pose that is known. */
  witness({ peer, x, y, range, sigma }: Sample, from: Viewpoint): void {
    const suspect = this.suspects.get(peer);
    if (!suspect) return;
    const [dx, dy] = this.applied.get(peer) ?? NONE;
    const [saidX, saidY] = [x - dx - from.x, y - dy - from.y];
    const angular = !Number.isNaN(from.direction);
    const direction = angular ? from.direction : Math.atan2(saidY + suspect.y, saidX + suspect.x);
    const [ux, uy] = [Math.cos(direction), Math.sin(direction)];
    const miss = (px: number, py: number): number =>
      angular ? length(range * ux - px, range * uy - py) : range - length(px, py);
    const share = 1 / Math.min(++suspect.sightings, 2 * HEARING.sightings);
    suspect.excess += share * (miss(saidX, saidY) - suspect.excess);
    suspect.missed += share * (miss(saidX + suspect.x, saidY + suspect.y) - suspect.missed);
    const { rangeNoise, bearingNoise } = this.parts.spec.sensor;
    if (!suspect.jumped) {
      suspect.measure(ux, uy, range - ux * saidX - uy * saidY, rangeNoise ** 2 + sigma ** 2 + 1e-3);
      if (angular)
        suspect.measure(-uy, ux, uy * saidX - ux * saidY, (range * bearingNoise) ** 2 + 1e-3);
    }
    if (suspect.sightings >= HEARING.sightings)
      this.judge(peer, suspect, [from.x + saidX, from.y + saidY]);
  }

  clear(): void {
    for (const id of this.suspects.keys()) this.acquit(id);
  }

  private noteDoubt({ id, time, doubtful }: Broadcast): void {
    const { reporter } = this.parts;
    if (!doubtful) return void (this.doubting.delete(id) && reporter.clear(`doubt of ${id}`));
    const since = this.doubting.get(id) ?? time;
    this.doubting.set(id, since);
    if (time - since < DOUBTING) return;
    const trouble = `${id} doubts its own position, and this robot's place may be out with it`;
    reporter.warn(`doubt of ${id}`, 'neighbor', trouble);
  }

  private noteJump(message: Broadcast, last: Broadcast): void {
    const { id, time, output } = message;
    const age = time - last.time;
    const [heldX, heldY] = this.applied.get(id) ?? NONE;
    const dx = last.output[0] + age * last.outputRate[0] - output[0] - heldX;
    const dy = last.output[1] + age * last.outputRate[1] - output[1] - heldY;
    const speed =
      length(last.outputRate[0], last.outputRate[1]) +
      length(message.outputRate[0], message.outputRate[1]);
    if (!(length(dx, dy) > JUMP + age * speed) || age > HEARING.seconds) return;
    const others = this.parts.neighbors.all.filter(
      (other) => other.live && other.id !== id && !this.suspects.has(other.id),
    );
    // With too few others to contradict it, the frame itself has moved.
    if (others.length < 2) return this.clear();
    const suspect = new Suspect(time, true);
    suspect.x = heldX + dx;
    suspect.y = heldY + dy;
    if (length(suspect.x, suspect.y) < AGREED) this.acquit(id);
    else this.suspects.set(id, suspect);
  }

  private judge(id: string, suspect: Suspect, said: readonly [number, number]): void {
    const offset = length(suspect.x, suspect.y);
    const [excess, missed] = [Math.abs(suspect.excess), Math.abs(suspect.missed)];
    if (
      suspect.jumped
        ? excess < missed - AGREED
        : excess < AGREED && (offset < 2 * AGREED || this.mayBeBlocked(suspect))
    ) {
      return this.acquit(id);
    }
    const at = `(${(said[0] + suspect.x).toFixed(1)}, ${(said[1] + suspect.y).toFixed(1)})`;
    const trouble = suspect.jumped
      ? `the reported position of ${id} jumped by ${offset.toFixed(1)} m, which no sighting bears out; taking it to be at ${at}`
      : this.mayBeBlocked(suspect)
        ? describeBlocked(id, excess)
        : `the other neighbours contradict ${id}: its reported or surveyed position is wrong, or the sensor mistakes it; it seems to be at ${at}, give or take ${Math.max(0.1, 2 * suspect.sigma).toFixed(1)} m`;
    this.parts.reporter.warn(`report of ${id}`, 'neighbor', trouble);
  }

  private mayBeBlocked({ jumped, excess, prior }: Suspect): boolean {
    return (
      !jumped &&
      prior !== SURVEYED &&
      this.parts.spec.sensor.kind === 'range' &&
      excess > -AGREED &&
      excess < BLOCKED
    );
  }

  private correction(suspect: Suspect): readonly [number, number] {
    const known =
      suspect.jumped ||
      suspect.prior === SURVEYED ||
      (suspect.sightings >= HEARING.sightings && !this.mayBeBlocked(suspect));
    return known ? [suspect.x, suspect.y] : NONE;
  }

  private acquit(id: string): void {
    const suspect = this.suspects.get(id);
    if (suspect) suspect.x = suspect.y = 0;
    this.suspects.delete(id);
    this.parts.reporter.clear(`report of ${id}`);
  }
}

export function describeBlocked(id: string, excess: number): string {
  return `the range to ${id} reads ${excess.toFixed(1)} m long: something is in the way, or its position is wrong; going on by the others`;
}

/** Whether its hull state starts with its own position, as a leader's does. */
function speaksOfItself({ eta, output }: Broadcast): boolean {
  return eta[0] === output[0] && eta[1] === output[1];
}
