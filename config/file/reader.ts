/**
 * Reads a tree by a zod schema. Zod judges each value and runs each rule; this walk adds what it
 * cannot do: it gives a text the type that its key wants, knows each line, and goes on past a
 * fault, with the key's default, so that one pass finds them all.
 */
import { z } from 'zod';
import { bare, choicesOf, definitionOf, formsOf } from '../schema/introspect.js';
import { kindOf, numericDepth, fieldsOf } from '../schema/introspect.js';
import type { Schema } from '../schema/introspect.js';
import { counted } from '../wording.js';
import { reportIssues, reportMismatch, reportMissing } from './complaints.js';
import { booleanIn, isSpeltAs, numberIn, withMatlabRead } from './notation.js';
import { nameOf } from './report.js';
import type { Report } from './report.js';
import { respell } from './spelling.js';
import { isEmpty, tableOf } from './tree.js';
import type { Item, Place, Scalar } from './tree.js';

/** A value whose fault has been reported. */
const FAILED = Symbol('failed');

export class Reader {
  /** What followers inherit, or take from an anchor, is one item, and is read once. */
  private readonly results = new Map<Schema, Map<Item, unknown>>();
  private readonly fallbacks = new Map<Schema, unknown>();

  constructor(private readonly report: Report) {}

  /** The keys of a map that are sound or have a default. */
  fields<T extends z.ZodObject>(schema: T, place: Place): Partial<z.output<T>> {
    const sound = this.entries(schema, place).filter(([, value]) => value !== FAILED);
    return Object.fromEntries(sound) as Partial<z.output<T>>;
  }

  private entries(schema: Schema, written: Place): (readonly [string, unknown])[] {
    const place = respell(schema, written, this.report);
    return Object.entries(fieldsOf(schema))
      .map(([key, field]) => [key, this.field(field, place.at(key))] as const)
      .filter(([, value]) => value !== undefined);
  }

  private field(schema: Schema, place: Place): unknown {
    const value = place.item ? this.value(schema, place, place.item) : FAILED;
    if (value !== FAILED) return value;
    if (!this.fallbacks.has(schema)) {
      const result = z.safeParse(schema, undefined);
      this.fallbacks.set(schema, result.success ? result.data : FAILED);
    }
    const fallback = this.fallbacks.get(schema);
    if (fallback === FAILED && !place.item && !inDefaults(place)) {
      reportMissing(schema, place, this.report);
    }
    return fallback;
  }

  private value(schema: Schema, place: Place, item: Item): unknown {
    if (item.kind === 'scalar' || inDefaults(place)) return this.fresh(schema, place, item);
    const results = this.results.get(schema) ?? new Map<Item, unknown>();
    this.results.set(schema, results);
    if (!results.has(item)) results.set(item, this.fresh(schema, place, item));
    return results.get(item);
  }

  private fresh(schema: Schema, place: Place, written: Item): unknown {
    const depth = numericDepth(schema);
    let item = depth > 0 ? withMatlabRead(written, depth) : written;
    const forms = formsOf(schema);
    if (isEmpty(item) && forms.some((form) => kindOf(form) === 'map'))
      item = tableOf(item.line, []);
    const fitting = forms.filter((form) => kindOf(form) === item.kind);
    if (fitting.length === 0 || isEmpty(item)) {
      reportMismatch(schema, place, this.report);
      return FAILED;
    }
    if (item.kind === 'scalar') return this.scalar(schema, fitting, place, item);
    const here = place.holding(item);
    const form = this.choose(fitting, here);
    return form ? this.finish(schema, form, this.container(form, here), here) : FAILED;
  }

  private scalar(schema: Schema, forms: Schema[], place: Place, item: Scalar): unknown {
    // Where a key takes a number or a name, quotes or a leading zero mean the name.
    const isName = (form: Schema): number => Number(definitionOf(form).type === 'string');
    const namely = item.quoted || /^0\d/.test(item.text);
    let issues: readonly z.core.$ZodIssue[] = [];
    for (const form of namely ? forms.toSorted((a, b) => isName(b) - isName(a)) : forms) {
      const result = z.safeParse(schema, typed(form, item.text));
      if (result.success) return result.data;
      issues = result.error.issues;
    }
    const worded = issues.every(({ code }) => code === 'custom') || forms.some(isName);
    if (worded) reportIssues(issues, schema, place, this.report);
    else reportMismatch(schema, place, this.report);
    return FAILED;
  }

  /** Among maps of several shapes, the one that keys such as `via` and `protocol` pick. */
  private choose(forms: Schema[], place: Place): Schema | undefined {
    if (forms.length === 1) return forms[0];
    const choices = (form: Schema, key: string): string[] =>
      (Object.hasOwn(fieldsOf(form), key) ? (choicesOf(fieldsOf(form)[key]) ?? []) : []).map(
        String,
      );
    const key = Object.keys(fieldsOf(forms[0])).find((name) => {
      const sets = forms.map((form) => choices(form, name).join());
      return !sets.includes('') && new Set(sets).size > 1;
    });
    if (key === undefined) return forms[0];
    const { text, written } = place.at(key);
    const chosen = forms.filter((form) =>
      written
        ? choices(form, key).some((choice) => isSpeltAs(choice, text ?? ''))
        : z.safeParse(fieldsOf(form)[key], undefined).success,
    );
    if (chosen.length > 0) return this.choose(chosen, place);
    const all = z.enum(forms.flatMap((form) => choices(form, key)));
    (written ? reportMismatch : reportMissing)(all, place.at(key), this.report);
    return undefined;
  }

  private container(form: Schema, place: Place): unknown {
    const definition = definitionOf(form);
    switch (definition.type) {
      case 'array':
        return allOrFailed(place.children.map((child) => this.field(definition.element, child)));
      case 'tuple': {
        const { children } = place;
        if (children.length === definition.items.length) {
          return allOrFailed(children.map((child, i) => this.field(definition.items[i], child)));
        }
        const message = `${nameOf(place)} has ${counted(children.length, 'value')}, but must have ${definition.items.length}`;
        const remedy = z.globalRegistry.get(form)?.title;
        this.report.error(place, message, remedy ? `Write ${remedy}.` : 'Correct the list.');
        return FAILED;
      }
      case 'map':
      case 'record': {
        const sound = place.children
          .map((child) => [child.key, this.field(definition.valueType, child)] as const)
          .filter(([, value]) => value !== FAILED);
        return definition.type === 'map' ? new Map(sound) : Object.fromEntries(sound);
      }
      default: {
        const entries = this.entries(form, place);
        return entries.some(([, value]) => value === FAILED) ? FAILED : Object.fromEntries(entries);
      }
    }
  }

  /** Runs the rules and transforms of every layer from the chosen form out to the schema. */
  private finish(schema: Schema, form: Schema, value: unknown, place: Place): unknown {
    const definition = definitionOf(schema);
    let result = value;
    if ('innerType' in definition) {
      result = this.finish(definition.innerType, form, value, place);
    } else if (definition.type === 'pipe') {
      result = this.apply(definition.out, this.finish(definition.in, form, value, place), place);
    } else if (definition.type === 'union') {
      const option = definition.options.find((each) => formsOf(each).includes(bare(form)));
      if (option) result = this.finish(option, form, value, place);
    }
    const checks = definition.checks as z.core.$ZodCheck<unknown>[] | undefined;
    return checks?.length ? this.apply(z.unknown().check(...checks), result, place) : result;
  }

  private apply(rule: Schema, value: unknown, place: Place): unknown {
    if (value === FAILED) return FAILED;
    const result = z.safeParse(rule, value);
    if (result.success) return result.data;
    reportIssues(result.error.issues, rule, place, this.report);
    return FAILED;
  }
}

/** The defaults may leave out what each follower supplies. */
function inDefaults(place: Place): boolean {
  return place.path[0] === 'defaults';
}

function allOrFailed(values: unknown[]): unknown {
  return values.includes(FAILED) ? FAILED : values;
}

/** A text as the type that a schema wants, if it can be that. */
function typed(form: Schema, text: string): unknown {
  const { type } = definitionOf(form);
  const wanted = typeof choicesOf(form)?.[0];
  if (type === 'number' || wanted === 'number') return numberIn(text) ?? text;
  if (type === 'boolean' || wanted === 'boolean') return booleanIn(text) ?? text;
  return choicesOf(form)?.find((choice) => isSpeltAs(String(choice), text)) ?? text;
}
