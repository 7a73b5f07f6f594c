/** Householder's QR with column pivoting, which shows the rank. That of ml-matrix does not pivot. */
import { dot } from './columns.js';

/** A[:, order] = Q R, taken as far as the columns that remain are longer than a floor. */
export class PivotedQr {
  /** The columns of R, of which the first `rank` rows count. */
  readonly R: Float64Array[];
  readonly order: number[];
  private readonly reflectors: Float64Array[] = [];

  /** Takes over the columns of A that it is given. */
  constructor(columns: Float64Array[], floor: number) {
    const R = (this.R = columns);
    const order = (this.order = columns.map((_, j) => j));
    for (let k = 0; k < R.length; k++) {
      const squares = R.map((column, j) => (j < k ? 0 : dot(column, column, k)));
      const best = squares.reduce((best, value, j) => (value > squares[best] ? j : best), k);
      const length = Math.sqrt(squares[best]);
      if (length <= floor) return;
      [R[k], R[best]] = [R[best], R[k]];
      [order[k], order[best]] = [order[best], order[k]];
      const signed = R[k][k] < 0 ? -length : length;
      const reflector = R[k].map((entry) => entry / signed);
      reflector[k] += 1;
      this.reflectors.push(reflector);
      R[k].fill(0, k)[k] = -signed;
      for (let j = k + 1; j < R.length; j++) this.reflect(k, R[j]);
    }
  }

  get rank(): number {
    return this.reflectors.length;
  }

  /** x <- Q x */
  applyQ(x: Float64Array): void {
    for (let k = this.rank - 1; k >= 0; k--) this.reflect(k, x);
  }

  /** x <- Q' x */
  applyQTransposed(x: Float64Array): void {
    for (let k = 0; k < this.rank; k++) this.reflect(k, x);
  }

  private reflect(k: number, x: Float64Array): void {
    const v = this.reflectors[k];
    const along = dot(v, x, k) / v[k];
    for (let i = k; i < x.length; i++) x[i] -= along * v[i];
  }
}
