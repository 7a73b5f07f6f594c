import type { LinearModel } from '../../hal/ports.js';
import { remembered } from '../remembered.js';
import { discretise } from '../math/discretise.js';
import { flat, matrix } from '../math/matrix.js';
import { Flow } from './flow.js';
import { addProduct, copy, multiply } from './vectors.js';

/** Two times closer than this, in seconds, are the same instant. */
export const INSTANT = 1e-7;

const prepare = remembered((model: LinearModel, period: number) => {
  const [A, B, C] = [model.A, model.B, model.C].map(matrix);
  const { Ad, Bd } = discretise(A, B, period);
  return { A: flat(A), B: flat(B), C: flat(C), Ad: flat(Ad), Bd: flat(Bd) };
});

/** Integrates x' = A x + B u exactly for a held input, fastest over a whole period. */
export class Stepper {
  readonly matrices: ReturnType<typeof prepare>;
  private readonly flow: Flow;
  private readonly next: Float64Array;

  constructor(
    model: LinearModel,
    private readonly period: number,
  ) {
    this.matrices = prepare(model, period);
    this.flow = new Flow(model.A.length);
    this.next = new Float64Array(model.A.length);
  }

  apply(x: Float64Array, u: Float64Array, span: number): void {
    const { matrices, next, flow } = this;
    if (Math.abs(span - this.period) < INSTANT) {
      multiply(next, matrices.Ad, x);
      addProduct(next, matrices.Bd, u);
      copy(x, next);
    } else {
      multiply(next, matrices.B, u);
      flow.apply(matrices.A, x, span, next);
    }
  }
}
