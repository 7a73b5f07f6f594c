/** Arithmetic in place on plain arrays. Matrices are row-major; the vectors give the sizes. */

export function copy(to: Float64Array, from: Float64Array): void {
  for (let i = 0; i < to.length; i++) to[i] = from[i];
}

export function clear(x: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] = 0;
}

/** out = M x */
export function multiply(out: Float64Array, M: Float64Array, x: Float64Array): void {
  for (let i = 0, k = 0; i < out.length; i++) {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += M[k++] * x[j];
    out[i] = sum;
  }
}

/** out += M x */
export function addProduct(out: Float64Array, M: Float64Array, x: Float64Array): void {
  for (let i = 0, k = 0; i < out.length; i++) {
    let sum = out[i];
    for (let j = 0; j < x.length; j++) sum += M[k++] * x[j];
    out[i] = sum;
  }
}

/** out = a - b */
export function subtract(out: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = a[i] - b[i];
}

export function allFinite(x: Float64Array): boolean {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * 0;
  return sum === 0;
}

export function distance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return Math.sqrt(sum);
}

/** Math.hypot, without its cost. */
export function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

/** Math.atan2 to within 2e-5, at a fifth of its cost (Abramowitz and Stegun, 4.4.47). */
export function roughAtan2(y: number, x: number): number {
  const steep = Math.abs(y) > Math.abs(x);
  const t = steep ? x / y : y / x || 0;
  const s = t * t;
  const atan = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))));
  if (steep) return (y > 0 ? Math.PI : -Math.PI) / 2 - atan;
  return x >= 0 ? atan : atan + (y >= 0 ? Math.PI : -Math.PI);
}

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

/** The same angle, within plus or minus pi. */
export function wrap(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}
