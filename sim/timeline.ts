import { INSTANT } from '../controller/tick/stepper.js';

/** Some of a truth's keys, to any depth. A list is replaced whole, and a Map entry by entry. */
export type Patch<T> = T extends readonly unknown[] | ReadonlyMap<string, unknown>
  ? T
  : T extends object
    ? { readonly [K in keyof T]?: Patch<T[K]> }
    : T;

export interface Period {
  readonly at: number;
  /** Infinity for one that never ends. */
  readonly for: number;
}

export function inForce(period: Period, time: number): boolean {
  return time + INSTANT >= period.at && time + INSTANT < period.at + period.for;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function merged(base: unknown, patch: unknown): unknown {
  if (base instanceof Map && patch instanceof Map) return new Map([...base, ...patch]);
  if (!isRecord(base) || !isRecord(patch)) return patch ?? base;
  const changed = Object.entries(patch).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(changed) };
}

/** A truth that events change for a while. Where two overlap, the one that began later wins. */
export class Timeline<T> {
  private readonly changes: readonly (Period & { readonly set: unknown })[];
  private value: T;
  /** The times between which `value` holds. */
  private from = Infinity;
  private until = -Infinity;

  constructor(
    private readonly base: T,
    changes: readonly (Period & { readonly set: NoInfer<Patch<T>> })[],
  ) {
    this.changes = changes.toSorted((a, b) => a.at - b.at);
    this.value = base;
  }

  at(time: number): T {
    const instant = time + INSTANT;
    if (instant >= this.from && instant < this.until) return this.value;
    const edges = this.changes.flatMap((change) => [change.at, change.at + change.for]);
    this.from = Math.max(...edges.filter((edge) => edge <= instant));
    this.until = Math.min(...edges.filter((edge) => edge > instant));
    this.value = this.changes
      .filter((change) => inForce(change, time))
      .reduce((truth, { set }) => merged(truth, set) as T, this.base);
    return this.value;
  }
}
