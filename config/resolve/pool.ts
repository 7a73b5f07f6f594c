import { perAxis, robotModel } from '../../controller/models.js';
import type { LinearModel, Rows } from '../../hal/ports.js';
import type { MatrixSetting } from '../schema/values.js';

interface Shared {
  readonly value: object;
  readonly id: string;
}

/** Gives equal settings one object, so that a large fleet stays small and its designs can be cached. */
export class Pool {
  private readonly byContent = new Map<string, Shared>();
  private readonly byIdentity = new Map<object, Shared>();
  private readonly byRecipe = new Map<string | object, object>();

  /** The first value seen that equals this one, which is made of plain objects, lists and Maps. */
  share<T extends object>(value: T): T {
    return this.entry(value).value as T;
  }

  /** A matrix as it was written, or a number as that multiple of the identity of this size. */
  matrix(setting: MatrixSetting, size: number): Rows {
    if (typeof setting !== 'number') return this.share(setting);
    return this.made(`${setting} I ${size}`, () => perAxis([[setting]], size));
  }

  robotModel(lag: number): LinearModel {
    return this.made(`robot ${lag}`, () => robotModel(lag));
  }

  /** The shared result of `make`, which is called once for each text or object that it is made from. */
  made<T extends object>(recipe: string | object, make: () => T): T {
    if (!this.byRecipe.has(recipe)) this.byRecipe.set(recipe, this.share(make()));
    return this.byRecipe.get(recipe) as T;
  }

  private entry(value: object): Shared {
    const known = this.byIdentity.get(value);
    if (known) return known;
    const key = this.contentOf(value);
    const entry = this.byContent.get(key) ?? { value, id: `#${this.byContent.size}` };
    this.byContent.set(key, entry);
    // A matrix that followers inherit comes again as the same list.
    if (entry.value === value || Array.isArray(value)) this.byIdentity.set(value, entry);
    return entry;
  }

  private contentOf(value: object): string {
    const name = (part: unknown): string => {
      if (typeof part === 'object' && part !== null) return this.entry(part).id;
      return typeof part === 'string' ? JSON.stringify(part) : String(part);
    };
    if (Array.isArray(value)) return `[${value.map(name).join()}`;
    if (value instanceof Map)
      return `(${Array.from(value, (pair) => pair.map(name).join()).join()}`;
    return `{${Object.keys(value).join()}:${Object.values(value).map(name).join()}`;
  }
}
