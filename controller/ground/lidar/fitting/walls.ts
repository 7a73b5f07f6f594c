import { DistanceField } from '../../../room/distance-field.js';
import { FREE, OCCUPIED, type Grid } from '../../../spec.js';
import { length } from '../../../tick/vectors.js';
import { apart, into, outOf, poseOf, type Place, type Pose } from '../frames.js';
import type { Belief } from './belief.js';

/** Metres by which a hit on a wall misses the map's, besides half a cell. */
const NOISE = 0.04;
/** The errors of hits go together, so all of a scan's count as so many that are independent. */
const INDEPENDENT = 8;
/** A hit more than so many metres inside a wall has come through it. */
const THROUGH = 0.25;
/** A ray is followed to a wall in so many steps at most. */
const MARCH = 12;
/** Metres between the faces that are listed, and from the wall at which their directions are taken. */
const FACES = { spacing: 0.15, standoff: 0.25 };

/** How a scan's outlines lie on the map. The rest are on things that the map lacks. */
export interface Agreement {
  /** The shares of the hits that are on a wall, and that have come through one. */
  readonly on: number;
  readonly through: number;
}

const shared = new WeakMap<Grid, Walls>();

/** A map as a lidar sees it. */
export class Walls {
  /** Points of the walls, each heading straight out into the room. */
  readonly faces: Pose[] = [];
  private readonly toWall: DistanceField;
  private readonly toFloor: DistanceField;
  private readonly nearest = new Float64Array(2);
  private readonly noise: number;

  /** Worked out once for all the robots of a process. Call it at start-up: it reads every cell. */
  static of(map: Grid): Walls {
    const walls = shared.get(map) ?? new Walls(map);
    shared.set(map, walls);
    return walls;
  }

  private constructor(private readonly map: Grid) {
    const floor = map.cells.map((cell) => (cell === FREE ? OCCUPIED : FREE));
    this.toWall = new DistanceField(map, 'map');
    this.toFloor = new DistanceField({ ...map, cells: floor }, 'mask');
    this.noise = length(NOISE, map.resolution / 2);
    this.listFaces(map);
  }

  /** From the edge of the free floor; below 0 beyond it. */
  distance({ x, y }: Place, nearest?: Float64Array): number {
    return this.toWall.distance(x, y, nearest) || -this.toFloor.distance(x, y, nearest);
  }

  /** The belief after laying the hits on the walls, by Gauss-Newton steps with Cauchy's weights. */
  align(prior: Belief, hits: readonly Place[], steps: number): Belief {
    const { nearest, noise } = this;
    const variance = noise ** 2 * Math.max(1, hits.length / INDEPENDENT);
    let at = prior;
    for (let step = 0; step < steps; step++) {
      const next = prior.widened();
      for (const hit of hits) {
        const point = outOf(at, hit);
        const distance = this.distance(point, nearest);
        const scale = length(noise, at.spreadAt(length(hit.x, hit.y)));
        if (distance === 0 || !(Math.abs(distance) < 3 * scale)) continue;
        const [nx, ny] = [(point.x - nearest[0]) / distance, (point.y - nearest[1]) / distance];
        const [rx, ry] = [point.x - at.x, point.y - at.y];
        if (nx * rx + ny * ry > 0) continue;
        next.update(
          [nx, ny, ny * rx - nx * ry],
          -distance,
          variance * (1 + (distance / scale) ** 2),
          at,
        );
      }
      at = next;
    }
    return at;
  }

  agreement(pose: Pose, hits: readonly Place[]): Agreement {
    let [on, through] = [0, 0];
    for (const hit of hits) {
      const distance = this.distance(outOf(pose, hit));
      on += Math.exp(-0.5 * (distance / (1.5 * this.noise)) ** 2);
      if (distance < -THROUGH && this.crosses(pose, outOf(pose, hit))) through++;
    }
    return { on: on / hits.length, through: through / hits.length };
  }

  /** Whether a ray leaves the free floor at a wall, and not where the map only ends. */
  private crosses(from: Place, to: Place): boolean {
    const { width, height, cells, resolution, origin } = this.map;
    const range = apart(from, to);
    let [at, along] = [from, 0];
    for (let step = 0; step < MARCH; step++) {
      const free = this.toWall.distance(at.x, at.y);
      if (free === 0) break;
      along = Math.min(range, along + free + resolution / 2);
      at = {
        x: from.x + (along / range) * (to.x - from.x),
        y: from.y + (along / range) * (to.y - from.y),
      };
    }
    const { x, y } = into(poseOf(origin), at);
    const [column, row] = [Math.floor(x / resolution), Math.floor(y / resolution)];
    return (
      column >= 0 && column < width && row < height && cells[row * width + column] === OCCUPIED
    );
  }

  private listFaces({ width, height, cells, resolution, origin }: Grid): void {
    const frame = poseOf(origin);
    const block = Math.max(1, Math.round(FACES.spacing / resolution));
    const listed = new Set<number>();
    const sides = [
      [1, 0],
      [0, 1],
      [-1, 0],
      [0, -1],
    ] as const;
    for (let row = 1; row < height - 1; row++) {
      for (let column = 1; column < width - 1; column++) {
        if (cells[row * width + column] !== OCCUPIED) continue;
        sides.forEach(([dx, dy], side) => {
          const key = 4 * (Math.floor(row / block) * width + Math.floor(column / block)) + side;
          if (cells[(row + dy) * width + column + dx] !== FREE || listed.has(key)) return;
          listed.add(key);
          const out = (metres: number): Place =>
            outOf(frame, {
              x: (column + 0.5 + dx / 2) * resolution + dx * metres,
              y: (row + 0.5 + dy / 2) * resolution + dy * metres,
            });
          this.faces.push({ ...out(0), heading: this.outward(out(FACES.standoff)) });
        });
      }
    }
  }

  /** The direction away from the walls, over a span that evens out the steps of the cells. */
  private outward({ x, y }: Place): number {
    const h = FACES.standoff / 2;
    const rise = (dx: number, dy: number): number =>
      this.distance({ x: x + dx, y: y + dy }) - this.distance({ x: x - dx, y: y - dy });
    return Math.atan2(rise(0, h), rise(h, 0));
  }
}
