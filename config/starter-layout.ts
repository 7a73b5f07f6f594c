/** The geometry of a starter fleet: leaders round a hull, and followers on a lattice inside it. */
import { Random } from '../controller/random.js';
import { Discs } from './discs.js';

export type Point = readonly [x: number, y: number];

export interface Berth {
  readonly point: Point;
  /** The leaders to follow, by index, with shares that sum to 1 and average them to `point`. */
  readonly shares: readonly { readonly leader: number; readonly share: number }[];
}

export interface Layout {
  /** From the origin to each leader. */
  readonly radius: number;
  readonly leaders: readonly Point[];
  readonly berths: readonly Berth[];
}

/** Metres between neighbouring hull points, and the least from one to a leader. */
export const SPACING = 0.8;
/** No share is less, which keeps hull points off the edge and weights clear of rounding. */
const LEAST_SHARE = 0.04;
/** Metres between the centres of bodies at the start, at least. */
const START_GAP = 0.45;

/** For two leaders or more. */
export function starterLayout(leaders: number, followers: number): Layout {
  if (leaders === 2) return inLine(followers);
  // Too small to begin with: a disc of this radius has just the followers' area.
  const packed = SPACING * Math.sqrt((followers * Math.sqrt(3)) / (2 * Math.PI));
  const apart = SPACING / Math.sin(Math.PI / leaders);
  for (let radius = Math.max(packed, apart, 1.5); ; radius *= 1.04) {
    const corners = Array.from({ length: leaders }, (_, k): Point => {
      const angle = (2 * Math.PI * k) / leaders;
      return [toCentimetre(radius * Math.cos(angle)), toCentimetre(radius * Math.sin(angle))];
    });
    const berths: Berth[] = [];
    for (const point of lattice(Math.min(radius - SPACING, 2 * packed + 2))) {
      const shares = bestTriangle(point, corners);
      if (leastOf(shares) >= LEAST_SHARE) berths.push({ point, shares });
      if (berths.length === followers) return { radius, leaders: corners, berths };
    }
  }
}

function inLine(followers: number): Layout {
  const radius = toCentimetre((SPACING * (followers + 1)) / 2);
  const berths = Array.from({ length: followers }, (_, k): Berth => {
    const share = (k + 1) / (followers + 1);
    return {
      point: [0, radius * (2 * share - 1)],
      shares: [1 - share, share].map((share, leader) => ({ leader, share })),
    };
  });
  return { radius, leaders: [-radius, radius].map((y) => [0, y]), berths };
}

/**
 * The points of a triangular lattice within a disc, from the middle out. The lattice is set off
 * from the origin, where the diagonals of a square of leaders would give a share of zero.
 */
function lattice(radius: number): Point[] {
  const reach = Math.ceil((1.2 * radius) / SPACING) + 1;
  const points: Point[] = [];
  for (let row = -reach; row <= reach; row++) {
    for (let column = -reach; column <= reach; column++) {
      const x = SPACING * (column + (row & 1) / 2 + 0.25);
      const y = (SPACING * (row + 0.5) * Math.sqrt(3)) / 2;
      if (Math.hypot(x, y) <= radius) points.push([x, y]);
    }
  }
  return points.sort((a, b) => a[0] ** 2 + a[1] ** 2 - (b[0] ** 2 + b[1] ** 2));
}

/** Three leaders spread round the hull, one of them near the point, that best surround it. */
function bestTriangle(point: Point, corners: readonly Point[]): Berth['shares'] {
  const count = corners.length;
  const nearest = Math.round((Math.atan2(point[1], point[0]) / (2 * Math.PI)) * count);
  const third = Math.round(count / 3);
  return [0, -1, 1]
    .map((turn) => [0, third, -third].map((step) => (nearest + turn + step + 2 * count) % count))
    .map((triangle) => {
      const [a, b, c] = triangle.map((leader) => corners[leader]);
      const areas = [area(point, b, c), area(a, point, c), area(a, b, point)];
      return triangle.map((leader, k) => ({ leader, share: areas[k] / area(a, b, c) }));
    })
    .reduce((best, shares) => (leastOf(shares) > leastOf(best) ? shares : best));
}

function area(a: Point, b: Point, c: Point): number {
  return ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
}

function leastOf(shares: Berth['shares']): number {
  return Math.min(...shares.map(({ share }) => share));
}

/** An [x, y, heading] for each follower, a metre or so from its berth and clear of other bodies. */
export function scatteredStarts({ leaders, berths }: Layout): number[][] {
  const random = new Random(1, 'starts');
  const radius = START_GAP / 2;
  const taken = new Discs(radius);
  for (const [x, y] of leaders) taken.add({ x, y, radius });
  return berths.map(({ point }) => {
    // The reach grows with each miss, so a crowded corner cannot hold this up.
    for (let reach = 0.5; ; reach *= 1.02) {
      const distance = 0.5 + reach * random.uniform();
      const angle = 2 * Math.PI * random.uniform();
      const x = toCentimetre(point[0] + distance * Math.cos(angle));
      const y = toCentimetre(point[1] + distance * Math.sin(angle));
      if (taken.overlapping({ x, y, radius })) continue;
      taken.add({ x, y, radius });
      return [x, y, Math.round(62 * (random.uniform() - 0.5)) / 10];
    }
  });
}

export function toCentimetre(metres: number): number {
  return Math.round(metres * 100) / 100;
}
