const MAX_STEPS = 2000;
const RESTARTS = 4;
/** The residual that counts as none, relative to the solution: a few roundings. */
const TOLERANCE = 1e-14;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** x += factor y */
function addScaled(x: Float64Array, factor: number, y: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] += factor * y[i];
}

/**
 * x of A x = b by van der Vorst's stabilised biconjugate gradients, for an A of norm about 1 that is
 * given as its product with a vector. Undefined if the iteration does not converge.
 */
export function bicgstab(
  times: (x: Float64Array) => Float64Array,
  b: Float64Array,
): Float64Array | undefined {
  const x = new Float64Array(b.length);
  const negligible = (r: Float64Array): boolean => dot(r, r) <= TOLERANCE ** 2 * dot(x, x);
  // The recurrence drifts from the true residual, so each pass starts from that.
  for (let pass = 0; pass <= RESTARTS; pass++) {
    const r = times(x).map((value, i) => b[i] - value);
    if (negligible(r)) return x;
    // A right-hand side with few entries would soon be orthogonal to the residual.
    const shadow = r.map((_, i) => 2 + Math.sin(i * (pass + 1)));
    const p = r.slice();
    let rho = dot(shadow, r);
    for (let step = 0; step < MAX_STEPS && !negligible(r); step++) {
      const v = times(p);
      const alpha = rho / dot(shadow, v);
      if (!Number.isFinite(alpha)) break;
      addScaled(x, alpha, p);
      addScaled(r, -alpha, v);
      const t = times(r);
      const omega = dot(t, r) / dot(t, t);
      if (!Number.isFinite(omega)) break;
      addScaled(x, omega, r);
      addScaled(r, -omega, t);
      const next = dot(shadow, r);
      const beta = (next / rho) * (alpha / omega);
      for (let i = 0; i < p.length; i++) p[i] = r[i] + beta * (p[i] - omega * v[i]);
      rho = next;
    }
  }
  return undefined;
}
