/** How noisy readings are: from one to the next, and about a fit. */
import { wrap } from '../../tick/vectors.js';
import type { Sight } from '../logbook.js';
import type { Adjustment } from './adjustment.js';
import { compareSights, type Sensed } from './model.js';

/** A normal error's standard deviation over its median size. */
const MEDIAN_TO_SIGMA = 1.4826;
/** Beyond so many standard deviations a reading is an outlier. */
const OUTLIER = 4;
/** Errors are taken to persist over at most this share of a peer's readings. */
const LONGEST = 0.25;

export const SENSED = ['range', 'bearing', 'position'] as const;

export function median(values: readonly number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? NaN;
}

const spread = (values: readonly number[]): number =>
  MEDIAN_TO_SIGMA * median(values.map(Math.abs));

function groupBy<T>(items: readonly T[], key: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    if (!groups.get(key(item))?.push(item)) groups.set(key(item), [item]);
  }
  return groups;
}

/** The white noise, from second differences, in which smooth motion cancels. 0 with too few readings. */
export function whiteNoise(sights: readonly Sight[], kind: Sensed): number {
  const value = (sight: Sight): number => (kind === 'position' ? sight.x : sight[kind]);
  const ofKind = sights.filter((sight) =>
    kind === 'position' ? Number.isNaN(sight.range) : !Number.isNaN(sight[kind]),
  );
  const differences = [...groupBy(ofKind, ({ peer }) => peer).values()].flatMap((series) =>
    series.slice(2).map((c, i) => {
      const difference = value(c) - 2 * value(series[i + 1]) + value(series[i]);
      return kind === 'bearing' ? wrap(difference) : difference;
    }),
  );
  return differences.length < 10 ? 0 : spread(differences) / Math.sqrt(6);
}

export interface Scatter {
  /** The standard deviation of those that are not outliers, their number, and the share that are. */
  readonly sigma: number;
  readonly count: number;
  readonly outliers: number;
  /** So many readings running tell no more than one. */
  readonly persistence: number;
  /** Each peer's residuals, in order of time. */
  readonly residuals: ReadonlyMap<string, readonly number[]>;
}

/** Undefined if there is no reading of this kind. */
export function scatterAbout(
  { problem, state }: Pick<Adjustment, 'problem' | 'state'>,
  kind: Sensed,
): Scatter | undefined {
  const all: { key: string; residual: number }[] = [];
  compareSights(problem, state, (_, residual, sensed, { peer }) => {
    // A position's x and y come in turn, and are a series each.
    const axis = kind === 'position' ? ' '.repeat(all.length % 2) : '';
    if (sensed === kind) all.push({ key: peer + axis, residual });
  });
  if (all.length === 0) return undefined;
  const limit = OUTLIER * spread(all.map(({ residual }) => residual)) + 1e-3;
  const kept = (residual: number): boolean => Math.abs(residual) <= limit;
  const groups = [...groupBy(all, ({ key }) => key)];
  const residuals = new Map(groups.map(([key, items]) => [key, items.map((one) => one.residual)]));
  const series = [...residuals.values()].map((each) => each.filter(kept));
  const inliers = series.flat();
  return {
    sigma: Math.sqrt(inliers.reduce((sum, value) => sum + value * value, 0) / inliers.length),
    count: inliers.length,
    outliers: 1 - inliers.length / all.length,
    persistence: persistenceOf(series),
    residuals,
  };
}

/**
 * 1 + 2 (sum of the autocorrelations), up to the first that is not positive. A fit has absorbed the
 * slowest part of the error, which is about as much again.
 */
export function persistenceOf(series: readonly (readonly number[])[]): number {
  const covariance = (lag: number): number => {
    let sum = 0;
    for (const each of series)
      for (let i = lag; i < each.length; i++) sum += each[i] * each[i - lag];
    return sum;
  };
  const variance = covariance(0);
  const longest = LONGEST * Math.max(...series.map(({ length }) => length));
  let sum = 0;
  for (let lag = 1; lag < longest; lag++) {
    const correlation = covariance(lag) / variance;
    if (!(correlation > 0)) break;
    sum += correlation;
  }
  return 1 + 4 * sum;
}
