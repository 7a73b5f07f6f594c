import type { Sighting } from '../../hal/ports.js';
import { length } from '../tick/vectors.js';

/** Metres by which a sighting may miss the place that the pattern gives its body. */
const TOLERANCE = 0.12;
/** Seconds for which fewer than two neighbours are recognised before the pattern is tried. */
const UNRECOGNISED_TIME = 1;
/** A pose within this many metres of the estimate goes before any that is farther. */
const NEAR = 1;
const MAX_SIGHTINGS = 32;

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Landmark extends Point {
  readonly id: string;
}

interface Spot extends Point {
  readonly sighting: Sighting;
}

/** A place of the sensor, and the spot that shows each landmark from there, if any does. */
interface Match extends Point {
  readonly spots: readonly (Spot | undefined)[];
  readonly size: number;
}

const apart = (a: Point, b: Point): number => length(a.x - b.x, a.y - b.y);
const direction = (a: Point, b: Point): number => Math.atan2(b.y - a.y, b.x - a.x);
const pairs = <T>(all: readonly T[]): [T, T][] =>
  all.flatMap((a) => all.filter((b) => b !== a).map((b): [T, T] => [a, b]));

/**
 * A lidar's sightings are named by where the pose says that others are, which fails once the pose is
 * wrong. This names them without it, by the pattern that three or more neighbours make.
 */
export class Constellation {
  private spots: Spot[] = [];
  private readonly recognised = new Set<string>();
  private recognisedAt = -Infinity;

  /** `bodies` is the most that a sweep can show where there is no clutter. */
  constructor(private readonly bodies: number) {}

  /** Takes an unnamed sighting, with the neighbour that it was taken for, if any. */
  add(sighting: Sighting, neighbor: string | undefined): void {
    const { range, bearing } = sighting;
    if (neighbor !== undefined) this.recognised.add(neighbor);
    if (Number.isNaN(bearing) || this.spots.length >= MAX_SIGHTINGS) return;
    const [x, y] = [range * Math.cos(bearing), range * Math.sin(bearing)];
    this.spots.push({ x, y, sighting: { ...sighting } });
  }

  get empty(): boolean {
    return this.spots.length === 0;
  }

  /** Ends a sweep. Returns its sightings by name, if they need naming and only one naming fits. */
  resolve(landmarks: readonly Landmark[], estimate: Point): Sighting[] {
    const { spots } = this;
    const { time } = spots[0].sighting;
    if (this.recognised.size >= 2) this.recognisedAt = time;
    this.recognised.clear();
    this.spots = [];
    if (time - this.recognisedAt < UNRECOGNISED_TIME) return [];

    const all = matches(spots, landmarks);
    const near = all.filter((match) => apart(match, estimate) < NEAR);
    // Among enough table legs, any pattern can be found somewhere.
    const [best, ...rest] = near.length > 0 || spots.length > this.bodies ? near : all;
    const rivals = (other: Match): boolean => other.spots.some((spot, i) => spot !== best.spots[i]);
    if (!best || rest.some(rivals)) return [];
    return best.spots.flatMap((spot, i) =>
      spot ? { ...spot.sighting, peer: landmarks[i].id } : [],
    );
  }
}

/** The poses that explain the most landmarks, three at the least. */
function matches(spots: readonly Spot[], landmarks: readonly Landmark[]): Match[] {
  const found: Match[] = [];
  const sides = pairs(spots);
  for (const [a, b] of pairs(landmarks).filter(([a, b]) => a.id < b.id)) {
    for (const [p, q] of sides) {
      if (Math.abs(apart(a, b) - apart(p, q)) > TOLERANCE) continue;
      const turn = direction(a, b) - direction(p, q);
      const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
      const [x, y] = [a.x - cos * p.x + sin * p.y, a.y - sin * p.x - cos * p.y];
      const shown = landmarks.map((landmark) => {
        const [dx, dy] = [landmark.x - x, landmark.y - y];
        const expected = { x: cos * dx + sin * dy, y: cos * dy - sin * dx };
        return spots.find((spot) => apart(spot, expected) <= TOLERANCE);
      });
      found.push({ x, y, spots: shown, size: shown.filter(Boolean).length });
    }
  }
  const most = found.reduce((size, match) => Math.max(size, match.size), 3);
  return found.filter(({ size }) => size === most);
}
