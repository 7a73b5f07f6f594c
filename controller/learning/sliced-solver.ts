import { NumericalError } from '../math/error.js';

/** Multiplications between pauses: some tens of microseconds. */
const SLICE = 20_000;

/**
 * Least squares by Householder reflections, pausing often so that a tick never waits on it.
 * `columns` holds the regressor's columns and then the right-hand side, and is overwritten.
 */
export function* solveSliced(columns: Float64Array[]): Generator<void, Float64Array> {
  const unknowns = columns.length - 1;
  const diagonal = new Float64Array(unknowns);
  let work = 0;
  for (let k = 0; k < unknowns; k++) {
    const v = columns[k];
    const below = Math.sqrt(dot(v, v, k));
    if (!(below > 1e-13 * Math.sqrt(dot(v, v, 0)))) {
      throw new NumericalError('the Bellman equations do not determine the gain');
    }
    diagonal[k] = v[k] > 0 ? -below : below;
    v[k] -= diagonal[k];
    for (let j = k + 1; j <= unknowns; j++) {
      reflect(columns[j], v, k, dot(v, columns[j], k) / (diagonal[k] * v[k]));
      work += 2 * (v.length - k);
      if (work < SLICE) continue;
      work = 0;
      yield;
    }
  }
  const x = columns[unknowns].slice(0, unknowns);
  for (let k = unknowns - 1; k >= 0; k--) {
    x[k] /= diagonal[k];
    for (let i = 0; i < k; i++) x[i] -= columns[k][i] * x[k];
  }
  return x;
}

function dot(a: Float64Array, b: Float64Array, from: number): number {
  let sum = 0;
  for (let i = from; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function reflect(column: Float64Array, v: Float64Array, from: number, factor: number): void {
  for (let i = from; i < v.length; i++) column[i] += factor * v[i];
}
