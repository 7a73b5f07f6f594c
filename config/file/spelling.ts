/** Keys that the schema does not know, and what was meant by them. */
import { definitionOf, fieldsOf, formsOf, kindOf } from '../schema/introspect.js';
import type { Schema } from '../schema/introspect.js';
import { closest, keyName, listOf, quote } from '../wording.js';
import { nameOf } from './report.js';
import type { Report } from './report.js';
import { eachEntry, entriesOf, isEmpty, tableOf } from './tree.js';
import type { Place } from './tree.js';

/** Other names for keys, mostly the paper's. */
const SYNONYMS = new Map([
  ['gamma', 'discount'],
  ['K1', 'initialGain'],
  ['T', 'window'],
  ['fov', 'fieldOfView'],
  ['speed', 'maxSpeed'],
  ['turnRate', 'maxTurnRate'],
  ['delay', 'latency'],
  ['duration', 'for'],
  ['type', 'kind'],
  ['port', 'path'],
  ['baud', 'baudRate'],
  ['password', 'passwordFile'],
]);

/** Top-level keys that are the user's own: a place for anchors, and an editor's pointer. */
export const FREE_KEYS = /^(x-.*|\$schema)$/;

/**
 * Reports each unknown key of a map, and gives the map without them. A plain misspelling is put
 * right, so that the key it stands for is checked and is not also reported as missing.
 */
export function respell(schema: Schema, place: Place, report: Report): Place {
  const shape = fieldsOf(schema);
  const written = entriesOf(place.item);
  const unknown = [...written].filter(([key]) => !Object.hasOwn(shape, key));
  if (unknown.length === 0) return place;
  const known = Object.keys(shape);
  const entries = new Map(written);
  for (const [key, entry] of unknown) {
    entries.delete(key);
    if (place.path.length === 0 && FREE_KEYS.test(key)) continue;
    const guess = closest(key, known);
    const home = homeOf(key, schema);
    const synonym = known.find((name) => name === SYNONYMS.get(key));
    let remedy = `The keys here are ${listOf(known, 'and', 20)}.`;
    if (isEmpty(entry.item) && key.includes(':')) {
      remedy = 'Put a space after the colon.';
    } else if (isEmpty(entry.item) && /^\d+$/.test(key)) {
      remedy = 'Write decimals with a point: a comma starts the next key.';
    } else if (home) {
      remedy = `It belongs under ${home}: check the indentation.`;
    } else if (guess ?? synonym) {
      remedy = `Did you mean "${guess ?? synonym}"?`;
      if (guess && !entries.has(guess)) entries.set(guess, entry);
    } else if (place.path.length === 0) {
      remedy += ' Start a key of your own, such as one that holds anchors, with x-.';
    }
    const name = nameOf(place);
    const within = name.includes(' ') || name === 'defaults' ? '' : ` in ${name}`;
    report.error(place.at(key), `unknown key ${quote(key)}${within}`, remedy);
  }
  return place.holding(tableOf(place.line, entries));
}

/** `respell` at every level whose keys do not depend on a value, as a device's do on `via`. */
export function respellThroughout(schema: Schema, written: Place, report: Report): Place {
  if (written.item?.kind !== 'map') return written;
  const forms = formsOf(schema).filter((form) => kindOf(form) === 'map');
  if (forms.length !== 1) return written;
  const definition = definitionOf(forms[0]);
  const values = 'valueType' in definition ? definition.valueType : undefined;
  if (values && kindOf(values) !== 'map') return written;
  const place = values ? written : respell(forms[0], written, report);
  return place.holding(
    eachEntry(place.item ?? written.item, (item, key) => {
      return (
        respellThroughout(values ?? fieldsOf(forms[0])[key], place.at(key), report).item ?? item
      );
    }),
  );
}

/** The nearest map below this one that has the key. */
function homeOf(key: string, schema: Schema): string | undefined {
  const queue = [{ schema, path: [] as string[] }];
  for (const { schema, path } of queue) {
    if (Object.hasOwn(fieldsOf(schema), key)) return keyName(path);
    for (const [name, child] of Object.entries(fieldsOf(schema))) {
      queue.push({ schema: child, path: [...path, name] });
    }
  }
  return undefined;
}
