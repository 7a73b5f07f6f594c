/** Poses worth trying, with no idea of where the robot is. Each generator yields undefined to let its caller pause. */
import { length } from '../../../tick/vectors.js';
import { aligning, apart, direction, outOf, type Place, type Pose } from '../frames.js';
import type { Scene } from './scene.js';
import type { Walls } from './walls.js';

/** Pairs are made of the first so many landmarks. */
const PAIRED = 5;
/** Standard deviations by which two spots' distance may differ from two landmarks'. */
const SIGMAS = 2.5;
/** So many straight stretches are tried, each of at least so many hits within so many metres of a line. */
const STRETCHES = { most: 3, hits: 4, straight: 0.05 };
/** The metres and radians by which a pose that lays a stretch on a listed face may be out. */
const COARSE = { position: 0.12, heading: 0.06 };
/** So many such poses are kept for each stretch, out of batches of so many. */
const SHORTLIST = 20;
const BATCH = 4;

/** Each pose from which two landmarks fall on two spots. */
export function* seedsByPattern({
  look: { spots },
  landmarks,
}: Scene): Generator<Pose | undefined> {
  const paired = landmarks.slice(0, PAIRED);
  for (const [i, a] of paired.entries()) {
    for (const b of paired.slice(i + 1)) {
      const side = apart(a, b);
      for (const p of spots) {
        const shared = a.variance + b.variance + Math.max(p.along, p.across);
        const partners = spots.filter(
          (q) =>
            q !== p &&
            (apart(p, q) - side) ** 2 < SIGMAS ** 2 * (shared + Math.max(q.along, q.across)),
        );
        for (const q of partners)
          yield aligning(middle(p, q), middle(a, b), direction(a, b) - direction(p, q));
        yield undefined;
      }
    }
  }
}

/** Each pose from which a landmark falls on a spot that has moved as far, and then the same way. */
export function* seedsByMotion({ look: { spots }, landmarks }: Scene): Generator<Pose | undefined> {
  for (const landmark of landmarks) {
    for (const spot of spots) {
      const { shift } = spot;
      const then = shift && landmark.trail.at(shift.since);
      if (!shift || !then) continue;
      const [seen, said] = [length(shift.x, shift.y), apart(then, landmark)];
      if (seen ** 2 < SIGMAS ** 2 * 2 * shift.variance || Math.abs(seen - said) > said / 2)
        continue;
      yield aligning(spot, landmark, direction(then, landmark) - Math.atan2(shift.y, shift.x));
    }
    yield undefined;
  }
}

/** The best of the poses that lay a straight stretch of the scan on some wall of the map. */
export function* seedsByWalls({ look, walls, hits }: Scene): Generator<Pose | undefined> {
  if (!walls) return;
  for (const stretch of stretchesOf(look.outlines)) {
    const best: { pose: Pose; misses: number }[] = [];
    for (const [i, face] of walls.faces.entries()) {
      const pose = aligning(stretch, face, face.heading - stretch.heading);
      const limit = best.at(SHORTLIST - 1)?.misses ?? 0.6 * hits.length;
      const misses = walls.distance(pose) > 0 ? missesOf(walls, pose, hits, limit) : Infinity;
      if (misses < limit) {
        best.push({ pose, misses });
        best.sort((a, b) => a.misses - b.misses).splice(SHORTLIST);
      }
      if (i % BATCH === 0) yield undefined;
    }
    for (const { pose } of best) yield pose;
  }
}

const middle = (a: Place, b: Place): Place => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });

/** How many hits are off the walls, counted softly and no further than `limit`. */
function missesOf(walls: Walls, pose: Pose, hits: readonly Place[], limit: number): number {
  let misses = 0;
  for (let i = 0; i < hits.length && misses < limit; i++) {
    const tolerance = COARSE.position + COARSE.heading * length(hits[i].x, hits[i].y);
    misses += Math.min(1, (walls.distance(outOf(pose, hits[i])) / tolerance) ** 2);
  }
  return misses;
}

/** The middles of the longest straight stretches, each heading out of its wall towards the robot. */
function stretchesOf(outlines: readonly (readonly Place[])[]): Pose[] {
  return outlines
    .flatMap(straightParts)
    .sort((a, b) => b.length - a.length)
    .slice(0, STRETCHES.most)
    .map((part) => {
      const [first, last] = [part[0], part[part.length - 1]];
      const side = Math.sign(first.x * last.y - first.y * last.x);
      return { ...middle(first, last), heading: direction(first, last) + (side * Math.PI) / 2 };
    });
}

/** Splits an outline at the point farthest from its chord, until each part is straight. */
function straightParts(outline: readonly Place[]): (readonly Place[])[] {
  if (outline.length < STRETCHES.hits) return [];
  const [a, b] = [outline[0], outline[outline.length - 1]];
  const offsets = outline.map(({ x, y }) =>
    Math.abs((b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x)),
  );
  const widest = Math.max(...offsets);
  if (widest <= STRETCHES.straight * apart(a, b)) return [outline];
  const corner = offsets.indexOf(widest);
  return [outline.slice(0, corner + 1), outline.slice(corner)].flatMap(straightParts);
}
