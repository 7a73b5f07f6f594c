import { Matrix } from 'ml-matrix';

/** Multiplying by this splits a double into two halves whose products are exact (Dekker). */
const SPLITTER = 2 ** 27 + 1;

/**
 * A matrix held as the sum of two, for some 32 digits. A residual is a small difference of large
 * terms, and a refinement can be no more accurate than the residual that drives it.
 */
export class Wide {
  constructor(
    private readonly high: Matrix,
    private readonly low: Matrix = Matrix.zeros(high.rows, high.columns),
  ) {}

  rounded(): Matrix {
    return Matrix.add(this.high, this.low);
  }

  transpose(): Wide {
    return new Wide(this.high.transpose(), this.low.transpose());
  }

  plus(other: Wide): Wide {
    const sum = new Wide(this.high.clone(), Matrix.add(this.low, other.low));
    for (let i = 0; i < sum.high.rows; i++) {
      for (let j = 0; j < sum.high.columns; j++) sum.accumulate(i, j, other.high.get(i, j), 0);
    }
    return sum;
  }

  times(other: Wide): Wide {
    const product = new Wide(Matrix.zeros(this.high.rows, other.high.columns));
    for (let i = 0; i < this.high.rows; i++) {
      for (let j = 0; j < other.high.columns; j++) {
        for (let k = 0; k < this.high.columns; k++) {
          const a = this.high.get(i, k);
          const b = other.high.get(k, j);
          const small = a * other.low.get(k, j) + this.low.get(i, k) * b;
          product.accumulate(i, j, a * b, productError(a, b) + small);
        }
      }
    }
    return product;
  }

  /** Adds `large + small` to an entry, and keeps what the addition rounds off. */
  private accumulate(i: number, j: number, large: number, small: number): void {
    const before = this.high.get(i, j);
    const after = before + large;
    const taken = after - before;
    this.high.set(i, j, after);
    this.low.set(i, j, this.low.get(i, j) + (before - (after - taken) + (large - taken)) + small);
  }
}

/** What rounding takes from a * b. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
