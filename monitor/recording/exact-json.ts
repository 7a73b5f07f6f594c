/**
 * JSON that gives back every number exactly, and keeps each field to one type.
 *
 * JSON has no NaN or Infinity, and viewers refuse nulls. So such a field is left out, such an
 * element of a list is written as 0, and the message names each in `nonFinite`. -0 is valid JSON.
 */

export interface NonFinite {
  /** Keys and list positions from the top of the message, joined by dots. */
  path: string;
  value: string;
}

export function stringifyExactly(message: object): string {
  const nonFinite: NonFinite[] = [];
  const path: (string | number)[] = [];

  const child = (key: string | number, value: unknown): string | undefined => {
    if (typeof value === 'number') {
      if (Number.isFinite(value)) return Object.is(value, -0) ? '-0.0' : String(value);
      nonFinite.push({ path: [...path, key].join('.'), value: String(value) });
      return undefined;
    }
    if (typeof value !== 'object' || value === null) return JSON.stringify(value);
    path.push(key);
    const text =
      Array.isArray(value) || value instanceof Float64Array ? list(value) : `{${fields(value)}}`;
    path.pop();
    return text;
  };
  const list = (items: ArrayLike<unknown>): string => {
    let text = '';
    for (let i = 0; i < items.length; i++) text += (i ? ',' : '') + (child(i, items[i]) ?? '0');
    return `[${text}]`;
  };
  const fields = (object: object): string => {
    let text = '';
    for (const key of Object.keys(object)) {
      const value = child(key, (object as Record<string, unknown>)[key]);
      if (value !== undefined) text += `${text ? ',' : ''}${JSON.stringify(key)}:${value}`;
    }
    return text;
  };

  const body = fields(message);
  if (nonFinite.length === 0) return `{${body}}`;
  return `{${body}${body ? ',' : ''}"nonFinite":${JSON.stringify(nonFinite)}}`;
}

/** Puts the numbers that `nonFinite` names back in their places. */
export function restoreNonFinite(message: { nonFinite?: NonFinite[] }): void {
  for (const { path, value } of message.nonFinite ?? []) {
    const keys = path.split('.');
    const last = keys.pop()!;
    let holder = message as Record<string, unknown>;
    for (const key of keys) {
      const next = Object.hasOwn(holder, key) ? holder[key] : undefined;
      if (typeof next !== 'object' || next === null) throw new Error(`it has no field ${path}`);
      holder = next as Record<string, unknown>;
    }
    holder[last] = Number(value);
  }
  delete message.nonFinite;
}
