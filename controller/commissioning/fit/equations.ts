/** One equation of a least-squares problem: the slopes of a prediction, and what it misses by. */
export class Row {
  readonly columns = new Int32Array(24);
  readonly slopes = new Float64Array(24);
  size = 0;

  clear(): this {
    this.size = 0;
    return this;
  }

  put(column: number, slope: number): this {
    this.columns[this.size] = column;
    this.slopes[this.size++] = slope;
    return this;
  }
}

/**
 * The normal equations of a chain of poses, each tied to the next, and of parameters that touch them
 * all. Each row is kept from its first entry to the diagonal, where Cholesky's factor also lies.
 */
export class NormalEquations {
  private readonly first: Int32Array;
  /** Entry (i, j) is `entries[offset[i] + j]`. */
  private readonly offset: Int32Array;
  private readonly entries: Float64Array;
  private readonly right: Float64Array;

  constructor(poses: number, parameters: number) {
    const size = 3 * poses + parameters;
    this.first = new Int32Array(size);
    this.offset = new Int32Array(size);
    let length = 0;
    for (let i = 0; i < size; i++) {
      this.first[i] = i < 3 * poses ? Math.max(0, i - (i % 3) - 3) : 0;
      this.offset[i] = length - this.first[i];
      length += i - this.first[i] + 1;
    }
    this.entries = new Float64Array(length);
    this.right = new Float64Array(size);
  }

  /** The row's columns must differ. */
  add({ columns, slopes, size }: Row, residual: number, weight: number): void {
    const { entries, offset, right } = this;
    for (let a = 0; a < size; a++) {
      const i = columns[a];
      const weighted = weight * slopes[a];
      right[i] += weighted * residual;
      for (let b = 0; b < size; b++) {
        if (columns[b] <= i) entries[offset[i] + columns[b]] += weighted * slopes[b];
      }
    }
  }

  /** Factors them in place, and gives the step. Nothing may be added after it. */
  solve(): Float64Array {
    const { entries: L, offset, first, right: x } = this;
    for (let i = 0; i < x.length; i++) {
      const row = offset[i];
      for (let j = first[i]; j <= i; j++) {
        const other = offset[j];
        let sum = L[row + j];
        for (let k = Math.max(first[i], first[j]); k < j; k++) sum -= L[row + k] * L[other + k];
        L[row + j] = i === j ? Math.sqrt(Math.max(sum, 1e-9)) : sum / L[other + j];
      }
    }
    this.forward(x, 0);
    for (let i = x.length - 1; i >= 0; i--) {
      x[i] /= L[offset[i] + i];
      for (let k = first[i]; k < i; k++) x[k] -= L[offset[i] + k] * x[i];
    }
    return x;
  }

  /** Once solved: the variance of a linear function of the unknowns. */
  variance({ columns, slopes, size }: Row): number {
    const y = new Float64Array(this.right.length);
    for (let a = 0; a < size; a++) y[columns[a]] += slopes[a];
    this.forward(y, Math.min(y.length, ...columns.subarray(0, size)));
    return y.reduce((sum, value) => sum + value * value, 0);
  }

  /** Once solved: the logarithm of the determinant of the information on the unknowns from this one on. */
  logDeterminant(from: number): number {
    let sum = 0;
    for (let i = from; i < this.right.length; i++)
      sum += 2 * Math.log(this.entries[this.offset[i] + i]);
    return sum;
  }

  private forward(y: Float64Array, from: number): void {
    const { entries: L, offset, first } = this;
    for (let i = from; i < y.length; i++) {
      for (let k = Math.max(from, first[i]); k < i; k++) y[i] -= L[offset[i] + k] * y[k];
      y[i] /= L[offset[i] + i];
    }
  }
}
