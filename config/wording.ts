/** The pieces that messages about a fleet file are made of. */
import type { Rows } from '../hal/ports.js';
import type { KeyPath } from './fleet.js';

/** A value as a message quotes it: short, and with nothing that a terminal would act on. */
export function quote(value: unknown): string {
  if (value === null || value === undefined) return 'empty';
  if (typeof value === 'number') return String(value);
  if (typeof value === 'object' && !Array.isArray(value)) return 'a map';
  const text = JSON.stringify(value).replace(/[\p{Cc}\p{Cf}]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  const spaced = Array.isArray(value) ? text.replaceAll(',', ', ') : text;
  return spaced.length > 80 ? `${spaced.slice(0, 77)}...` : spaced;
}

/** `sim.events[2].at` */
export function keyName(path: KeyPath): string {
  return path
    .map((key, i) => (typeof key === 'number' ? `[${key}]` : (i > 0 ? '.' : '') + plain(key)))
    .join('');
}

/** A key or an id, quoted only if it has to be. */
export function plain(name: string): string {
  return /^[^\p{C}\s]{1,80}$/u.test(name) ? name : quote(name);
}

/** `a, b and c`, cut short if it is long. */
export function listOf(items: readonly string[], conjunction = 'and', most = 16): string {
  if (items.length > most)
    return `${items.slice(0, most).join(', ')} and ${items.length - most} more`;
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** `1 row`, `2 rows` */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** `2 x 3` */
export function shapeOf(matrix: Rows): string {
  return `${matrix.length} x ${matrix[0].length}`;
}

/** The candidate that a word is most likely a misspelling of, if any is near enough. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[-_\s]/g, '');
  const typed = fold(word);
  let best: string | undefined;
  let least = Math.min(3, Math.floor((typed.length + 1) / 3)) + 1;
  for (const candidate of candidates) {
    const known = fold(candidate);
    if (Math.abs(known.length - typed.length) >= least) continue;
    const distance = editDistance(typed, known);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** Insertions, deletions, substitutions and swaps of adjacent letters. */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j] + 1,
        row[j - 1] + 1,
        substitution,
        swapped ? before[j - 2] + 1 : Infinity,
      );
    }
    [before, above] = [above, row];
  }
  return above[b.length];
}
