import { describe, expect, it } from 'vitest';
import { Random } from '../../../controller/random.js';
import { Clearance } from '../../../controller/room/clearance.js';
import { advance, BATCH, GridSearch } from '../../../controller/room/grid-search.js';
import { convexHull, depthIn } from '../../../controller/room/polygon.js';
import { FREE, OCCUPIED, UNKNOWN } from '../../../controller/spec.js';

const [width, height, resolution, origin] = [40, 30, 0.1, [2, -1, 0.7]];

function speckled(random) {
  const pick = (u) => (u < 0.01 ? OCCUPIED : u < 0.02 ? UNKNOWN : FREE);
  const cells = Uint8Array.from({ length: width * height }, () => pick(random.uniform()));
  return { width, height, resolution, origin, cells };
}

/** In cells: the distance to every blocked square, one by one. */
function bruteForce({ cells }, blocks, u, v) {
  const gap = (at, low) => Math.max(0, low - at, at - low - 1);
  const to = (cell, i) => Math.hypot(gap(u, i % width), gap(v, Math.floor(i / width)));
  return Math.min(...[...cells].map((cell, i) => (blocks(cell) ? to(cell, i) : Infinity)));
}

const toWorld = (u, v) => [
  origin[0] + resolution * (Math.cos(origin[2]) * u - Math.sin(origin[2]) * v),
  origin[1] + resolution * (Math.sin(origin[2]) * u + Math.cos(origin[2]) * v),
];

describe('clearance', () => {
  it.each([
    ['map', (cell) => cell !== FREE, (u, v) => Math.max(0, Math.min(u, v, width - u, height - v))],
    ['keepOut', (cell) => cell === OCCUPIED, () => Infinity],
  ])('on a rotated %s is that to the nearest blocked square', (key, blocks, edge) => {
    const random = new Random(1, key);
    const grid = speckled(random);
    const clearance = Clearance.of({ [key]: grid });
    for (let i = 0; i < 400; i++) {
      const [u, v] = [(width + 3) * random.uniform() - 1.5, (height + 3) * random.uniform() - 1.5];
      const exact = Math.min(bruteForce(grid, blocks, u, v), edge(u, v));
      const excess = clearance.at(...toWorld(u, v)) / resolution - exact;
      expect(excess).toBeGreaterThan(-1e-9);
      expect(excess).toBeLessThan(0.21);
    }
  });

  it('is signed about a concave fence, and points back in from outside', () => {
    // prettier-ignore
    const clearance = Clearance.of({ fence: [[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]] });
    expect(clearance.at(1.7, 1.6)).toBeCloseTo(0.5);
    expect(clearance.at(3, 2.25)).toBeCloseTo(-0.25);
    const walls = [];
    clearance.around(3, 2.25, 0.1, 1, (...wall) => walls.push(wall.map((value) => value + 0)));
    expect(walls).toEqual([[0, 1, -0.25]]);
  });

  it('is worked out once for a room', () => {
    const room = { map: speckled(new Random(1, 'shared')) };
    expect(Clearance.of(room)).toBe(Clearance.of(room));
  });
});

it('the convex hull holds every point, and has only the corners', () => {
  // prettier-ignore
  const hull = convexHull([[1, 1], [0, 0], [2, 2], [1, 0], [0, 2], [2, 0]]);
  expect(hull.flat()).toEqual([0, 0, 2, 0, 2, 2, 0, 2]);
  expect(depthIn(hull, 1, 0.5)).toBeCloseTo(0.5);
});

describe('the grid search', () => {
  const box = { left: -3, bottom: -3, right: 3, top: 3 };
  const finish = (work) => advance(work, Infinity).value;

  it('goes round a disc within a fifth of the shortest way, a little at a time', () => {
    let priced = 0;
    const search = new GridSearch();
    search.reset(box, 0.05, (x, y) => (++priced && Math.hypot(x, y) < 1 ? Infinity : 1));
    const work = search.find([-2, 0], [2, 0]);
    expect(advance(work, BATCH)).toBeUndefined();
    expect(priced).toBeLessThanOrEqual(8 * BATCH);
    const way = finish(work);
    const legs = way.slice(1).map(([x, y], i) => Math.hypot(x - way[i][0], y - way[i][1]));
    const shortest = 2 * Math.sqrt(3) + Math.PI / 3;
    expect([way[0], way.at(-1)].flat()).toEqual([-2, 0, 2, 0]);
    expect(legs.reduce((a, b) => a + b) / shortest).toBeLessThan(1.2);
    expect(Math.min(...way.map((point) => Math.hypot(...point)))).toBeGreaterThanOrEqual(1);
  });

  it('finds no way out of a ring, and knows what the ring holds', () => {
    const search = new GridSearch();
    search.reset(box, 0.05, (x, y) => (Math.abs(Math.hypot(x, y) - 1) < 0.1 ? Infinity : 1));
    expect(finish(search.find([0, 0], [2, 0]))).toBeUndefined();
    expect([search.visited(0.5, 0.5), search.visited(1.5, 0)]).toEqual([true, false]);
    expect(finish(search.find([-1.5, 0], [2, 0]))).toBeDefined();
  });
});
