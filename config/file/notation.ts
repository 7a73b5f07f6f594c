/** The ways in which people type numbers, switches and matrices. */
import { isEmpty } from './tree.js';
import type { Item, List, Scalar } from './tree.js';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const HEXADECIMAL = /^0x[\da-f]+$/i;

/** Quoted or not. A minus sign copied from a paper counts as one. */
export function numberIn(text: string): number | undefined {
  const typed = text.trim().replaceAll('\u2212', '-');
  return DECIMAL.test(typed) || HEXADECIMAL.test(typed) ? Number(typed) : undefined;
}

export function booleanIn(text: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(text.trim())) return true;
  return /^(false|no|off)$/i.test(text.trim()) ? false : undefined;
}

/** Whether a text names one of a key's choices, whatever its case. */
export function isSpeltAs(choice: string, text: string): boolean {
  return choice.toLowerCase() === text.trim().toLowerCase();
}

/** An item as plain data, by YAML's usual rules, for quoting it in a message. */
export function valueOf(item: Item): unknown {
  if (item.kind === 'map') return {};
  if (item.kind === 'list') return item.items.slice(0, 40).map(valueOf);
  if (isEmpty(item)) return null;
  const number = item.quoted ? undefined : numberIn(item.text);
  return Number.isFinite(number) ? number : item.text;
}

/**
 * Where a vector (depth 1) or a matrix (depth 2) is wanted, turns MATLAB's `[1 -3; 1 -1]` into
 * lists. YAML has read that as a list of one text or, if it has commas, of several. As in MATLAB,
 * a flat list is a matrix of one row. Anything else is returned as it is.
 */
export function withMatlabRead(item: Item, depth: number): Item {
  const { line } = item;
  const parts = item.kind === 'list' ? item.items : [item];
  if (parts.length === 0 || !parts.every((part) => part.kind === 'scalar')) return item;
  const list = (items: Item[]): List => ({ kind: 'list', line, items });
  const isMatlab =
    item.kind === 'scalar'
      ? /^\[[^[\]]*\]$/.test(item.text.trim())
      : parts.some(({ text }) => /[\s;]/.test(text.trim()));
  if (!isMatlab) return depth === 2 && item.kind === 'list' ? list([item]) : item;
  const rows = parts
    .map(({ text, unfolded }) => unfolded ?? text.trim())
    .join(',')
    .replace(/^\[|\]$|\.\.\.[ \t]*\n/g, ' ')
    .split(/[;\n]/)
    .map((row) => row.split(/[\s,]+/).filter((text) => text !== ''))
    .filter((row) => row.length > 0)
    .map((row) => row.map((text): Scalar => ({ kind: 'scalar', line, text, quoted: false })));
  const isVector = rows.length === 1 || rows.every((row) => row.length === 1);
  return depth === 1 && isVector ? list(rows.flat()) : list(rows.map(list));
}
