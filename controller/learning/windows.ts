/** The two sources of Algorithm 1's windows: a plant that was identified, or the record itself. */
import { Matrix } from 'ml-matrix';
import { svd } from '../math/least-squares.js';
import { block, hstack, symmetric, tabulate } from '../math/matrix.js';
import type { Window } from './iteration.js';

/**
 * Windows of no length that x' = A x + B u would give, one for each pair of unit states and inputs.
 * On these Algorithm 1 is Kleinman's iteration, and ends at the Riccati gain of (A, B).
 */
export function synthesisedWindows(A: Matrix, B: Matrix, discount: number): Window[] {
  const [n, m] = [B.rows, B.columns];
  const rates = hstack(
    Matrix.eye(n)
      .mul(-discount / 2)
      .add(A),
    B,
  );
  const windows: Window[] = [];
  for (let i = 0; i < n; i++) {
    for (let j = i; j < n + m; j++) {
      // The second moment of [x; u], of which the columns on x are needed.
      const moment = block(
        Matrix.zeros(n + m, n + m)
          .set(i, j, 1)
          .set(j, i, 1),
        0,
        0,
        n + m,
        n,
      );
      const change = symmetric(rates.mmul(moment)).mul(2);
      windows.push({ change, xx: block(moment, 0, 0, n, n), ux: block(moment, n, 0, m, n) });
    }
  }
  return windows;
}

/** Signals by component, then by tick. An input holds from its tick to the next. */
export interface Trajectory {
  readonly x: readonly Float64Array[];
  readonly u: readonly Float64Array[];
  /** Signals that drive x by an unknown matrix, as eta does its deviation when (6) is wrong. */
  readonly forcing: readonly Float64Array[];
}

/** There are at least this many windows for each unknown, overlapping if need be. */
const REDUNDANCY = 4;

/** The integrals of (95) and (96) by the trapezoid rule, over windows of so many ticks. */
export function* recordedWindows(
  { x, u, forcing }: Trajectory,
  { period, ticks, discount }: { period: number; ticks: number; discount: number },
): Generator<void, Window[]> {
  const n = x.length;
  const f = independent(forcing);
  const unknowns = n * ((n + 1) / 2 + u.length + f.length);
  const lastStart = x[0].length - 1 - ticks;
  const count = Math.max(REDUNDANCY * unknowns, Math.floor(lastStart / ticks));
  const fade = Array.from({ length: ticks + 1 }, (_, k) => Math.exp(-discount * period * k));
  const windows: Window[] = [];
  for (let w = 0; w < count; w++) {
    const start = Math.round((w * lastStart) / (count - 1));
    const end = start + ticks;
    const integral = (a: Float64Array, b: Float64Array, held: boolean): number => {
      let sum = 0;
      for (let k = start; k < end; k++) {
        sum += fade[k - start] * a[k] * b[k] + fade[k + 1 - start] * a[held ? k : k + 1] * b[k + 1];
      }
      return (sum * period) / 2;
    };
    windows.push({
      change: tabulate(
        n,
        n,
        (a, b) => fade[ticks] * x[a][end] * x[b][end] - x[a][start] * x[b][start],
      ),
      xx: tabulate(n, n, (a, b) => integral(x[a], x[b], false)),
      ux: tabulate(u.length, n, (a, b) => integral(u[a], x[b], true)),
      nuisance: f.flatMap((signal) => x.map((state) => integral(signal, state, false))),
    });
    if (w % 4 === 0) yield;
  }
  return windows;
}

/** The signals' principal components. Leaders at rest give one, however many states they have. */
function independent(signals: readonly Float64Array[]): Float64Array[] {
  if (signals.length === 0) return [];
  const SAMPLES = 61;
  const stride = Math.floor(signals[0].length / SAMPLES);
  const { s, V } = svd(tabulate(SAMPLES, signals.length, (k, i) => signals[i][k * stride]));
  return s
    .filter((value) => value > 1e-6 * s[0])
    .map((_, j) =>
      signals[0].map((_, k) =>
        signals.reduce((sum, signal, i) => sum + V.get(i, j) * signal[k], 0),
      ),
    );
}
