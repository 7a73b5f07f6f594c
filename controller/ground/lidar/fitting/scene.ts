/**
 * Weighs a pose against one look. A score is the logarithm of a likelihood ratio: how much likelier
 * the look is from that pose than if everything in it were furniture.
 */
import { length, wrap } from '../../../tick/vectors.js';
import { apart, into, turned, type Place } from '../frames.js';
import type { Landmark } from '../landmarks.js';
import type { Look, Spot } from '../looks/look.js';
import { Belief, type Row } from './belief.js';
import type { Agreement, Walls } from './walls.js';

/** The squared standard deviations beyond which a spot is not a landmark's. */
const GATE = 16;
/** Furniture comes in groups: its density is taken within so many metres of a spot, and over the whole look. */
const CLUTTER = { radius: 1, leastReach: 3, leastSpots: 0.5 };
/** The share of other things that move, and the m/s at which they do. */
const RESTLESS = { share: 0.1, speed: 0.15 };
/** How a robot's move differs from its reports': in metres, as a share, the chance of anything, and the least score. */
const MOVE = { sigma: 0.02, share: 0.15, wild: 0.05, least: -5 };
/** So many hits are laid on the map. All on its walls score `on`; all through them, `through`. */
const MAP = { hits: 28, on: 30, through: -30, inWall: -8 };

export interface Pairing {
  readonly landmark: Landmark;
  readonly spot: Spot;
  readonly score: number;
  /** The part of the score that is for how the spot has moved. */
  readonly motion: number;
}

export interface Account {
  /** The pose, given the look. */
  readonly belief: Belief;
  readonly score: number;
  readonly pairings: readonly Pairing[];
  /** The landmarks that gave no spot, each with the score of that: near 0 for one that is hidden. */
  readonly missing: readonly { readonly landmark: Landmark; readonly score: number }[];
  readonly walls: Agreement | undefined;
}

export class Scene {
  /** A sample of the outlines, if there is a map to lay them on. */
  readonly hits: readonly Place[];
  /** The share of the spots that no robot that is heard can account for. */
  readonly cluttered: number;
  private readonly density: number;
  private readonly clutter = new Map<Spot, number>();
  private reflection: Scene | undefined;

  constructor(
    readonly look: Look,
    readonly landmarks: readonly Landmark[],
    readonly walls: Walls | undefined,
  ) {
    const { spots, outlines } = look;
    const all = walls ? outlines.flat() : [];
    const count = Math.min(all.length, MAP.hits);
    this.hits = Array.from({ length: count }, (_, i) => all[Math.floor((i * all.length) / count)]);
    const strays = Math.max(0, spots.length - landmarks.length);
    const reach = spots.reduce((most, { range }) => Math.max(most, range), CLUTTER.leastReach);
    this.cluttered = strays / Math.max(1, spots.length);
    this.density = Math.max(strays, CLUTTER.leastSpots) / (Math.PI * reach ** 2);
  }

  /** The score of a look whose hits are all on walls. Such a pose weighs some 14 less, for its prior. */
  get mostByWalls(): number {
    return (this.hits.length / MAP.hits) * MAP.on;
  }

  get mirrored(): Scene {
    return (this.reflection ??= new Scene(this.look.mirrored(), this.landmarks, this.walls));
  }

  /** Pairs each landmark in turn with its likeliest spot, after the pairing `first` if one is given. */
  explain(prior: Belief, first?: Pairing, wallSteps = 1): Account {
    let belief = prior.widened();
    const pairings: Pairing[] = [];
    const unpaired: Landmark[] = [];
    let score = 0;
    const take = (pairing: Pairing): void => {
      if (pairing.landmark.fixes) correct(belief, pairing);
      pairings.push(pairing);
      score += pairing.score;
    };
    if (first) take(first);
    if (this.walls && this.hits.length > 0) {
      const aligned = this.walls.align(belief, this.hits, wallSteps);
      score += belief.logDensity(aligned) - aligned.logPeak;
      belief = aligned;
    }
    for (const landmark of this.landmarks) {
      if (landmark === first?.landmark) continue;
      const best = this.options(belief, landmark).find(({ spot }) =>
        pairings.every((taken) => taken.spot !== spot),
      );
      if (best && (best.score > 0 || best.score > this.absence(belief, landmark))) take(best);
      else unpaired.push(landmark);
    }
    const missing = unpaired.map((landmark) => ({
      landmark,
      score: this.absence(belief, landmark),
    }));
    for (const absent of missing) score += absent.score;
    const walls = this.hits.length > 0 ? this.walls?.agreement(belief, this.hits) : undefined;
    if (walls)
      score += (this.hits.length / MAP.hits) * (MAP.on * walls.on + MAP.through * walls.through);
    if (this.walls && this.walls.distance(belief) < 0) score += MAP.inWall;
    return { belief, score, pairings, missing, walls };
  }

  /** The best account from a belief so vague that the nearest spot may be the wrong one. */
  explainVague(prior: Belief, tries: number): Account {
    const firsts = this.landmarks.flatMap((landmark) => this.options(prior, landmark));
    firsts.sort((a, b) => b.score - a.score);
    return firsts
      .slice(0, tries)
      .map((first) => this.explain(prior, first))
      .reduce((a, b) => (b.score > a.score ? b : a), this.explain(prior, undefined, 3));
  }

  /** The spots that could be a landmark's, the likeliest first. */
  options(belief: Belief, landmark: Landmark): Pairing[] {
    const { range, bearing, radial, lateral } = sightLine(belief, landmark);
    const rr = belief.covariance(radial, radial) + landmark.variance;
    const ll = belief.covariance(lateral, lateral) + landmark.variance;
    const rl = belief.covariance(radial, lateral);
    const found: Pairing[] = [];
    for (const spot of this.look.spots) {
      const r = spot.range - landmark.bias - range;
      if (r * r > GATE * (rr + spot.along)) continue;
      const l = range * wrap(spot.bearing - bearing);
      const a = rr + spot.along;
      const c = ll + spot.across;
      const determinant = a * c - rl * rl;
      const squared = (c * r * r - 2 * rl * r * l + a * l * l) / determinant;
      if (!(squared < GATE)) continue;
      const odds =
        (1 - landmark.absent) / (2 * Math.PI * Math.sqrt(determinant) * this.clutterAt(spot));
      const motion = this.motion(spot, landmark, belief.heading + bearing - spot.bearing);
      found.push({ landmark, spot, score: Math.log(odds) - squared / 2 + motion, motion });
    }
    return found.length > 1 ? found.sort((p, q) => q.score - p.score) : found;
  }

  private absence(belief: Belief, landmark: Landmark): number {
    const point = into(belief, landmark);
    const spread = length(belief.spreadAt(length(point.x, point.y)), Math.sqrt(landmark.variance));
    const hidden = this.look.hides(point, spread);
    return Math.log(hidden + (1 - hidden) * landmark.absent);
  }

  /** Scores whether a spot has moved as the landmark says that it has. Furniture stands still. */
  private motion({ shift }: Spot, landmark: Landmark, heading: number): number {
    const then = shift && landmark.trail.at(shift.since);
    if (!shift || !then) return 0;
    const seen = turned(shift, heading);
    const said = { x: landmark.x - then.x, y: landmark.y - then.y };
    const moved = length(seen.x, seen.y);
    const roaming = normal(
      moved,
      shift.variance + (RESTLESS.speed * (this.look.time - shift.since)) ** 2 + moved ** 2 / 2,
    );
    const asOther = (1 - RESTLESS.share) * normal(moved, shift.variance) + RESTLESS.share * roaming;
    const slack = MOVE.sigma ** 2 + (MOVE.share * length(said.x, said.y)) ** 2;
    const asRobot =
      (1 - MOVE.wild) * normal(apart(seen, said), shift.variance + slack) + MOVE.wild * roaming;
    return Math.max(MOVE.least, Math.log(asRobot / asOther));
  }

  /** Spots a square metre that are not landmarks. */
  private clutterAt(spot: Spot): number {
    let density = this.clutter.get(spot);
    if (density === undefined) {
      const near =
        this.look.spots.filter((other) => apart(other, spot) < CLUTTER.radius).length - 1;
      density = (this.density + (this.cluttered * near) / (Math.PI * CLUTTER.radius ** 2)) / 2;
      this.clutter.set(spot, density);
    }
    return density;
  }
}

/** The density of a round normal distribution in the plane, so far from its mean. */
function normal(distance: number, variance: number): number {
  return Math.exp((-0.5 * distance ** 2) / variance) / (2 * Math.PI * variance);
}

/** A landmark's range and bearing, and the slopes of its place along the line of sight and across it. */
function sightLine(
  belief: Belief,
  { x, y }: Place,
): { range: number; bearing: number; radial: Row; lateral: Row } {
  const range = Math.max(1e-3, length(x - belief.x, y - belief.y));
  const ux = (x - belief.x) / range;
  const uy = (y - belief.y) / range;
  return {
    range,
    bearing: Math.atan2(uy, ux) - belief.heading,
    radial: [-ux, -uy, 0],
    lateral: [uy, -ux, -range],
  };
}

function correct(belief: Belief, { landmark, spot }: Pairing): void {
  const { range, bearing, radial, lateral } = sightLine(belief, landmark);
  const at = new Belief(belief);
  belief.update(radial, spot.range - landmark.bias - range, spot.along + landmark.variance, at);
  belief.update(lateral, range * wrap(spot.bearing - bearing), spot.across + landmark.variance, at);
}
