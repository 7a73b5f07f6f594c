import { copy, multiply } from './vectors.js';

const MAX_TERMS = 24;
const MAX_PIECES = 4096;

/**
 * Moves a state along x' = A x + f, for a constant f, over any span of time, exactly to rounding.
 * It sums the Taylor series on the vector itself, so A and the span may change from call to call.
 */
export class Flow {
  private readonly term: Float64Array;
  private readonly next: Float64Array;

  constructor(size: number) {
    this.term = new Float64Array(size);
    this.next = new Float64Array(size);
  }

  /** Moves x on by `span` seconds. `forcing` is f, and zero unless given. */
  apply(A: Float64Array, x: Float64Array, span: number, forcing?: Float64Array): void {
    if (span === 0) return;
    const { term, next } = this;
    const n = x.length;
    let norm = 0;
    for (let i = 0; i < A.length; i++) norm += A[i] * A[i];
    const pieces = Math.min(MAX_PIECES, Math.ceil(Math.sqrt(norm) * Math.abs(span)) || 1);
    const h = span / pieces;

    for (let piece = 0; piece < pieces; piece++) {
      let size = 0;
      for (let i = 0; i < n; i++) size += Math.abs((term[i] = x[i]));
      for (let order = 1; order <= MAX_TERMS; order++) {
        const scale = h / order;
        for (let i = 0, k = 0; i < n; i++) {
          let sum = order === 1 && forcing ? forcing[i] : 0;
          for (let j = 0; j < n; j++) sum += A[k++] * term[j];
          next[i] = sum * scale;
        }
        let change = 0;
        for (let i = 0; i < n; i++) {
          x[i] += term[i] = next[i];
          change += Math.abs(next[i]);
        }
        if (change <= 1e-14 * size) break;
      }
    }
  }
}

/** Spans that differ by less than this, in seconds, differ by the clock's rounding alone. */
const SAME_SPAN = 1e-9;

/** A Flow with no forcing, for when A and the span seldom change: it then keeps exp(A span). */
export class SteadyFlow {
  private readonly flow: Flow;
  private readonly A: Float64Array;
  private readonly transition: Float64Array;
  private readonly next: Float64Array;
  private span = NaN;
  private known = false;

  constructor(size: number) {
    this.flow = new Flow(size);
    this.A = new Float64Array(size * size);
    this.transition = new Float64Array(size * size);
    this.next = new Float64Array(size);
  }

  apply(A: Float64Array, x: Float64Array, span: number): void {
    const { flow, next } = this;
    let same = Math.abs(span - this.span) < SAME_SPAN;
    for (let i = 0; same && i < A.length; i++) same = A[i] === this.A[i];
    if (same) {
      if (!this.known) this.exponentiate();
      multiply(next, this.transition, x);
      copy(x, next);
    } else {
      this.known = false;
      copy(this.A, A);
      this.span = span;
      flow.apply(A, x, span);
    }
  }

  private exponentiate(): void {
    const { next } = this;
    for (let j = 0; j < next.length; j++) {
      next.fill(0)[j] = 1;
      this.flow.apply(this.A, next, this.span);
      for (let i = 0; i < next.length; i++) this.transition[i * next.length + j] = next[i];
    }
    this.known = true;
  }
}
