/** A YAML file as it was typed: text with line numbers. The schema later says what each text means. */
import type { KeyPath } from '../fleet.js';

export interface Scalar {
  readonly kind: 'scalar';
  readonly line: number;
  readonly text: string;
  readonly quoted: boolean;
  /** With its line ends, if YAML folded it from several lines. */
  readonly unfolded?: string;
}

export interface List {
  readonly kind: 'list';
  readonly line: number;
  readonly items: readonly Item[];
}

/** A Map keeps the file's order, and takes any key, where an object would not (`1`, `__proto__`). */
export interface Table {
  readonly kind: 'map';
  readonly line: number;
  readonly entries: ReadonlyMap<string, Entry>;
}

/** `line` is the key's. */
export interface Entry {
  readonly line: number;
  readonly item: Item;
}

/** Every alias of an anchor is the same item. */
export type Item = Scalar | List | Table;

const NO_ENTRIES: ReadonlyMap<string, Entry> = new Map();

export function entriesOf(item: Item | undefined): ReadonlyMap<string, Entry> {
  return item?.kind === 'map' ? item.entries : NO_ENTRIES;
}

export function tableOf(line: number, entries: Iterable<readonly [string, Entry]>): Table {
  return { kind: 'map', line, entries: new Map(entries) };
}

/** A map with each value changed; the very same item if nothing in it changes. */
export function eachEntry(map: Item, change: (item: Item, key: string) => Item): Item {
  let same = true;
  const entries = Array.from(entriesOf(map), ([key, entry]): [string, Entry] => {
    const item = change(entry.item, key);
    same &&= item === entry.item;
    return [key, { line: entry.line, item }];
  });
  return same ? map : tableOf(map.line, entries);
}

/** A key with nothing after it, or `null`. */
export function isEmpty(item: Item): boolean {
  return item.kind === 'scalar' && !item.quoted && /^(|~|null|Null|NULL)$/.test(item.text);
}

/** A key path, with what is written there and the nearest line. */
export class Place {
  constructor(
    readonly path: KeyPath,
    readonly line: number,
    readonly item: Item | undefined,
  ) {}

  at(...keys: KeyPath): Place {
    let { line, item } = this;
    for (const key of keys) {
      if (item?.kind === 'list' && typeof key === 'number') {
        item = item.items.at(key);
        line = item?.line ?? line;
      } else {
        const entry = entriesOf(item).get(String(key));
        item = entry?.item;
        line = entry?.line ?? line;
      }
    }
    return new Place([...this.path, ...keys], line, item);
  }

  holding(item: Item): Place {
    return new Place(this.path, this.line, item);
  }

  get written(): boolean {
    return this.item !== undefined;
  }

  get text(): string | undefined {
    return this.item?.kind === 'scalar' ? this.item.text : undefined;
  }

  get key(): string {
    return String(this.path.at(-1));
  }

  /** The items of a list, or the entries of a map. */
  get children(): Place[] {
    const { item } = this;
    const keys = item?.kind === 'list' ? item.items.keys() : entriesOf(item).keys();
    return Array.from<string | number, Place>(keys, (key) => this.at(key));
  }
}
