/** The ticks over which an exploration is recorded. */
export interface Span {
  readonly start: number;
  readonly period: number;
  readonly ticks: number;
}

/** Samples that are gone through between pauses. */
export const CHUNK = 4096;

/** A vector signal over a span, from samples that may be sparse, late, or between ticks. */
export class Series {
  /** When the sample nearest to each tick was taken; NaN if there is none. */
  private readonly times: Float64Array;
  private readonly columns: Float64Array[];

  constructor(
    private readonly span: Span,
    width: number,
  ) {
    this.times = new Float64Array(span.ticks).fill(NaN);
    this.columns = Array.from({ length: width }, () => new Float64Array(span.ticks));
  }

  add(time: number, values: ArrayLike<number>): void {
    const { start, period, ticks } = this.span;
    const tick = Math.round((time - start) / period);
    if (!(tick >= 0 && tick < ticks)) return;
    this.times[tick] = (time - start) / period;
    for (let i = 0; i < this.columns.length; i++) this.columns[i][tick] = values[i];
  }

  /** The most ticks in a row without a sample. */
  longestGap(): number {
    let [longest, gap] = [0, 0];
    for (const time of this.times) {
      gap = Number.isNaN(time) ? gap + 1 : 0;
      longest = Math.max(longest, gap);
    }
    return longest;
  }

  /** Each component at every tick, a sample holding until the next. */
  held(): Float64Array[] {
    return this.columns.map((column) => {
      let last = 0;
      return column.map((value, tick) => (Number.isNaN(this.times[tick]) ? last : (last = value)));
    });
  }

  /** Each component at every tick, by cubic Hermite interpolation between the samples. */
  *interpolated(): Generator<void, Float64Array[]> {
    const { times, columns } = this;
    const known = [...times.keys()].filter((tick) => !Number.isNaN(times[tick]));
    const result = columns.map(({ length }) => new Float64Array(length));
    if (known.length < 2) return result;
    for (let tick = 0, k = 0; tick < times.length; tick++) {
      while (k < known.length - 2 && times[known[k + 1]] <= tick) k++;
      const [from, to] = [known[k], known[k + 1]];
      const [before, after] = [known[k - 1] ?? from, known[k + 2] ?? to];
      const width = times[to] - times[from];
      const s = Math.min(1, Math.max(0, (tick - times[from]) / width));
      for (let i = 0; i < columns.length; i++) {
        const y = columns[i];
        const leaving = (width * (y[to] - y[before])) / (times[to] - times[before]);
        const arriving = (width * (y[after] - y[from])) / (times[after] - times[from]);
        const step = s * s * (3 - 2 * s) * (y[to] - y[from]);
        result[i][tick] = y[from] + step + s * (1 - s) * ((1 - s) * leaving - s * arriving);
      }
      if (tick % (CHUNK / 4) === 0) yield;
    }
    return result;
  }
}
