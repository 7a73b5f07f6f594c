import { perAxis } from '../../controller/models.js';
import type { Rows } from '../../hal/ports.js';
import type { MatrixSetting } from '../schema/values.js';

/** Gives equal settings one object, so that a large fleet stays small and its designs can be cached. */
export class Pool {
  private readonly byContent = new Map<string, { value: unknown; id: number }>();
  private readonly byIdentity = new WeakMap<object, { value: unknown; id: number }>();
  private readonly identities = new Map<string, Rows>();

  /** The first value seen that equals this one, which is made of plain objects, lists and Maps. */
  share<T extends object>(value: T): T {
    return this.entry(value).value as T;
  }

  /** A matrix as it was written, or a number as that multiple of the identity of this size. */
  matrix(setting: MatrixSetting, size: number): Rows {
    if (typeof setting !== 'number') return this.share(setting);
    const key = `${setting} ${size}`;
    const rows = this.identities.get(key) ?? this.share(perAxis([[setting]], size));
    this.identities.set(key, rows);
    return rows;
  }

  private entry(value: object): { value: unknown; id: number } {
    const known = this.byIdentity.get(value);
    if (known) return known;
    const name = (part: unknown): string => {
      if (typeof part === 'object' && part !== null) return `#${this.entry(part).id}`;
      return typeof part === 'string' ? JSON.stringify(part) : String(part);
    };
    const key = Array.isArray(value)
      ? `[${value.map(name).join()}`
      : value instanceof Map
        ? `(${[...value].flat().map(name).join()}`
        : `{${Object.entries(value).flat().map(name).join()}`;
    const entry = this.byContent.get(key) ?? { value, id: this.byContent.size };
    this.byContent.set(key, entry);
    this.byIdentity.set(value, entry);
    return entry;
  }
}
