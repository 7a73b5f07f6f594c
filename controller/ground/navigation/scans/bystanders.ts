import type { Point } from '../../../../hal/ports.js';
import { length } from '../../../tick/vectors.js';
import type { PlacedScan } from './placed-scan.js';
import { apart, middle } from './surfaces.js';

/** In metres: the width of a shin, which is more than a table leg's, and of both with their gap. */
const SHIN = { least: 0.06, most: 0.22 };
const STANCE = 0.5;
/** The radius that feet take up, and how far behind the middle of their hits two shins stand. */
const FEET = 0.18;
const DEPTH = 0.04;
const OUTLINE = Array.from({ length: 24 }, (_, k): Point => {
  const angle = (2 * Math.PI * k) / 24;
  return [FEET * Math.cos(angle), FEET * Math.sin(angle)];
});

/** People who stand. A lidar shows their shins, and not the feet that stick out below it. */
export class Bystanders {
  private all: Point[] = [];

  /** Points round the floor that they take up. */
  get outlines(): Point[] {
    return this.all.flatMap(([x, y]) => OUTLINE.map(([dx, dy]): Point => [x + dx, y + dy]));
  }

  clear(): void {
    this.all = [];
  }

  /** From one side a shin hides the other, so a person is kept for as long as anything is hit there. */
  update(scan: PlacedScan, surfaces: readonly (readonly Point[])[]): void {
    const small = surfaces.filter((hits) => apart(hits[0], hits[hits.length - 1]) < STANCE);
    const found = small.filter((hits) => isPairOfShins(hits, scan)).map(middle);
    const kept = this.all.filter(
      (old) =>
        found.every((at) => apart(at, old) > FEET) &&
        small.some((hits) => hits.some((hit) => apart(hit, old) < FEET)),
    );
    const centres = found.map(([x, y]): Point => {
      const share = DEPTH / length(x - scan.x, y - scan.y);
      return [x + share * (x - scan.x), y + share * (y - scan.y)];
    });
    this.all = [...kept, ...centres];
  }
}

/** Two parts of the right width, between which the scan sees. */
function isPairOfShins(hits: readonly Point[], scan: PlacedScan): boolean {
  const isShin = (first: number, last: number): boolean => {
    const width = apart(hits[first], hits[last]);
    return last - first > 1 && width > SHIN.least && width < SHIN.most;
  };
  return hits.some(
    (hit, i) =>
      i > 0 &&
      isShin(0, i - 1) &&
      isShin(i, hits.length - 1) &&
      scan.beyond(...middle([hits[i - 1], hit])) > FEET,
  );
}
