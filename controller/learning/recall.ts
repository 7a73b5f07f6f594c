import type { GainStore, LearntGains, Rows } from '../../hal/ports.js';
import { startingGain } from '../design.js';
import { matrix } from '../math/matrix.js';
import type { Reporter } from '../reporter.js';
import type { FollowerSpec } from '../spec.js';

function fits(M: Rows, rows: number, columns: number): boolean {
  return (
    M.length === rows && M.every((row) => row.length === columns && row.every(Number.isFinite))
  );
}

/** Whether these are only what the fleet file gives, and so were never learnt. */
function isStartingGain({ K1, model }: LearntGains, spec: FollowerSpec): boolean {
  return !model && JSON.stringify(K1) === JSON.stringify(startingGain(spec).to2DArray());
}

/** The gains of an earlier run, if this follower learns and they have its shape. Reports on them. */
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

  const report = reporter.status.learning;
  // The first release took a gain back by saving the starting one over it, with no word of why.
  const unlearnt = isStartingGain(stored, spec);
  const takenBack =
    stored.takenBack ?? (unlearnt ? { reason: 'it did worse in use', learnt: false } : undefined);
  if (!takenBack) {
    Object.assign(report, { status: 'adopted', reason: 'saved by an earlier run', progress: 1 });
    return stored;
  }
  report.reason = `an earlier run took a learnt gain back, as ${takenBack.reason}; learning anew`;
  reporter.event('warn', 'learning', report.reason);
  return takenBack.learnt ? stored : undefined;
}
