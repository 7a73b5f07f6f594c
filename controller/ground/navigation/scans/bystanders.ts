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
/** Metres by which a foot may stick out from any shin, wherever the other one is. */
const TOES = 0.11;
const OUTLINE = Array.from({ length: 24 }, (_, k): Point => {
  const angle = (2 * Math.PI * k) / 24;
  return [FEET * Math.cos(angle), FEET * Math.sin(angle)];
});

/** People who stand. A lidar shows their shins, and not the feet that stick out below it. */
export class Bystanders {
  private all: Point[] = [];
  private toes: Point[] = [];

  /** Points round the floor that they take up. */
  get outlines(): Point[] {
    const round = ([x, y]: Point): Point[] => OUTLINE.map(([dx, dy]) => [x + dx, y + dy]);
    return this.all.flatMap(round).concat(this.toes);
  }

  clear(): void {
    this.all = [];
    this.toes = [];
  }

  /**
   * From one side a shin hides the other, so a person is kept for as long as anything is hit there.
   * `halted` are those who have walked up, and are known for people by that.
   */
  update(
    scan: PlacedScan,
    surfaces: readonly (readonly Point[])[],
    halted: readonly Point[],
  ): void {
    const small = surfaces.filter((hits) => apart(hits[0], hits[hits.length - 1]) < STANCE);
    const farther = ([x, y]: Point, metres: number): Point => {
      const share = metres / length(x - scan.x, y - scan.y);
      return [x + share * (x - scan.x), y + share * (y - scan.y)];
    };
    const isOn = (hits: readonly Point[], at: Point): boolean =>
      hits.some((hit) => apart(hit, at) < FEET);
    const pairs = [...small.filter((hits) => isPairOfShins(hits, scan)), ...pairsAmong(small)];
    const all = pairs.map((hits) => farther(middle(hits), DEPTH));
    for (const at of [...halted, ...this.all]) {
      if (all.every((other) => apart(other, at) > FEET) && small.some((hits) => isOn(hits, at)))
        all.push(at);
    }
    this.all = all;
    const shins = small.filter((hits) => all.some((at) => isOn(hits, at))).flat();
    this.toes = shins.map((hit) => farther(hit, -TOES));
  }
}

function isShin(hits: readonly Point[], first = 0, last = hits.length - 1): boolean {
  const width = apart(hits[first], hits[last]);
  return last - first > 1 && width > SHIN.least && width < SHIN.most;
}

/** Where rays between two shins hit something behind them, each is a surface of its own. */
function pairsAmong(surfaces: readonly (readonly Point[])[]): Point[][] {
  const shins = surfaces.filter((hits) => isShin(hits));
  return shins.flatMap((one, i) =>
    shins
      .slice(i + 1)
      .filter((other) => apart(middle(one), middle(other)) < 2 * FEET)
      .map((other) => [...one, ...other]),
  );
}

/** Two parts of one surface, between which the scan sees. */
function isPairOfShins(hits: readonly Point[], scan: PlacedScan): boolean {
  return hits.some(
    (hit, i) =>
      i > 0 &&
      isShin(hits, 0, i - 1) &&
      isShin(hits, i) &&
      scan.beyond(...middle([hits[i - 1], hit])) > FEET,
  );
}
