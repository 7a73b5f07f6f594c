import { Matrix } from 'ml-matrix';
import { CHUNK } from './series.js';

/** The Fourier coefficients of a record at one frequency, as columns [real; imaginary]. */
export interface Line {
  /** The frequency, in radians a tick. */
  readonly angle: number;
  readonly U: Matrix;
  readonly Y: Matrix;
}

/**
 * The discrete Fourier transform of a record's inputs and outputs at these harmonics of its length.
 * It is scaled so that a sinusoid's coefficient has the sinusoid's amplitude.
 */
export function* linesOf(
  inputs: readonly Float64Array[],
  outputs: readonly Float64Array[],
  harmonics: readonly number[],
): Generator<void, Line[]> {
  const lines: Line[] = [];
  for (const harmonic of harmonics) {
    const angle = (2 * Math.PI * harmonic) / inputs[0].length;
    lines.push({ angle, U: yield* transform(inputs, angle), Y: yield* transform(outputs, angle) });
  }
  return lines;
}

function* transform(signals: readonly Float64Array[], angle: number): Generator<void, Matrix> {
  const [real, imaginary] = [0, 1].map(() => signals.map(() => 0));
  const { length } = signals[0];
  for (let k = 0; k < length; k++) {
    const cos = Math.cos(angle * k);
    const sin = Math.sin(angle * k);
    for (let i = 0; i < signals.length; i++) {
      real[i] += cos * signals[i][k];
      imaginary[i] -= sin * signals[i][k];
    }
    if (k % CHUNK === CHUNK - 1) yield;
  }
  yield;
  return Matrix.columnVector([...real, ...imaginary]).mul(2 / length);
}
