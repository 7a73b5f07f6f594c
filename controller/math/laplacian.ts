import { bicgstab } from './bicgstab.js';

/** A row of L1: the weights of the edges to other rows, and the sum of those that leave the set. */
export interface LaplacianRow {
  readonly edges: Map<number, number>;
  ground: number;
}

interface Pivot {
  readonly index: number;
  /** The rows from which it was eliminated, each with its multiplier. */
  readonly multipliers: [number, number][];
}

/** A pivot that would update more entries than this is left to the iteration... */
const MAX_FILL = 100;
/** ...unless no more rows than this are left. */
const FEW = 100;

/**
 * Solves L1 x = b for the Laplacian of a weighted directed graph in which every vertex has a path
 * to the ground.
 *
 * Gaussian elimination, sparsest rows first, takes chains, rings and trees in linear time. It never
 * subtracts (Grassmann, Taksar and Heyman), so it is accurate however the weights differ. What would
 * fill in is well connected, and so is where an iteration converges quickly.
 */
export class GroundedLaplacian {
  private readonly pivots: Pivot[] = [];
  /** For each row that is not yet eliminated, the others that have an edge to it. */
  private readonly remaining = new Map<number, Set<number>>();

  /** The rows are used up. */
  constructor(private readonly rows: readonly LaplacianRow[]) {
    for (const i of rows.keys()) this.remaining.set(i, new Set());
    for (const [i, { edges }] of rows.entries()) {
      for (const j of edges.keys()) this.remaining.get(j)?.add(i);
    }
    this.eliminateUpTo(MAX_FILL);
  }

  solve(b: ArrayLike<number>): Float64Array {
    const x = Float64Array.from(b);
    for (const { index, multipliers } of this.pivots) {
      for (const [i, multiplier] of multipliers) x[i] += multiplier * x[index];
    }
    if (!this.solveRemaining(x)) {
      this.eliminateUpTo(Infinity);
      return this.solve(b);
    }
    for (const { index } of this.pivots.toReversed()) {
      for (const [j, weight] of this.rows[index].edges) x[index] += weight * x[j];
      x[index] /= this.degree(index);
    }
    return x;
  }

  private degree(index: number): number {
    let sum = this.rows[index].ground;
    for (const weight of this.rows[index].edges.values()) sum += weight;
    return sum;
  }

  private eliminateUpTo(most: number): void {
    const { remaining, rows } = this;
    for (let fill = 1; remaining.size > (fill > most ? FEW : 0); fill *= 1.5) {
      if (fill > most) return;
      for (const [index, users] of remaining) {
        if (users.size * rows[index].edges.size <= fill) this.eliminate(index, users);
      }
    }
    for (const [index, users] of remaining) this.eliminate(index, users);
  }

  private eliminate(index: number, users: ReadonlySet<number>): void {
    const { remaining, rows } = this;
    const pivot = rows[index];
    const degree = this.degree(index);
    const multipliers: Pivot['multipliers'] = [];
    for (const i of users) {
      const { edges } = rows[i];
      const multiplier = (edges.get(index) ?? 0) / degree;
      multipliers.push([i, multiplier]);
      edges.delete(index);
      rows[i].ground += multiplier * pivot.ground;
      for (const [j, weight] of pivot.edges) {
        if (j === i) continue;
        edges.set(j, (edges.get(j) ?? 0) + multiplier * weight);
        remaining.get(j)?.add(i);
      }
    }
    for (const j of pivot.edges.keys()) remaining.get(j)?.delete(index);
    remaining.delete(index);
    this.pivots.push({ index, multipliers });
  }

  /** Replaces the remaining rows' right-hand sides by their solution, if it can be found. */
  private solveRemaining(x: Float64Array): boolean {
    const indices = [...this.remaining.keys()];
    const placeOf = new Map(indices.map((index, place) => [index, place]));
    const scaled = indices.map((index) => {
      const { edges } = this.rows[index];
      const degree = this.degree(index);
      return {
        places: Int32Array.from(edges.keys(), (j) => placeOf.get(j) ?? 0),
        shares: Float64Array.from(edges.values(), (weight) => weight / degree),
      };
    });
    const times = (v: Float64Array): Float64Array =>
      v.map((sum, i) => {
        const { places, shares } = scaled[i];
        for (let k = 0; k < places.length; k++) sum -= shares[k] * v[places[k]];
        return sum;
      });
    const solution = bicgstab(
      times,
      Float64Array.from(indices, (index) => x[index] / this.degree(index)),
    );
    solution?.forEach((value, place) => (x[indices[place]] = value));
    return solution !== undefined;
  }
}
