import type { GainStore, LearntGains, Rows } from '../../hal/ports.js';
import { matrix } from '../math/matrix.js';
import type { Reporter } from '../reporter.js';
import type { FollowerSpec } from '../spec.js';

function fits(M: Rows, rows: number, columns: number): boolean {
  return (
    M.length === rows && M.every((row) => row.length === columns && row.every(Number.isFinite))
  );
}

/** The gains of an earlier run, if this follower learns and they have its shape. */
export function recall(
  spec: FollowerSpec,
  store: GainStore,
  reporter: Reporter,
): LearntGains | undefined {
  const stored = spec.learning.enabled ? store.load() : undefined;
  if (!stored) return undefined;
  const { K1, K2, model = spec.model } = stored;
  const { rows: n, columns: m } = matrix(spec.model.B);
  const sound =
    fits(K1, m, n) &&
    (!K2 || (spec.policy === 'discounted' && fits(K2, m, spec.leaderStates))) &&
    fits(model.A, n, n) &&
    fits(model.B, n, m) &&
    fits(model.C, spec.model.C.length, n);
  if (!sound) {
    reporter.event('warn', 'learning', 'the saved gains do not fit this follower; learning anew');
    return undefined;
  }
  const report = { status: 'adopted', reason: 'saved by an earlier run', progress: 1 };
  Object.assign(reporter.status.learning, report);
  return stored;
}
