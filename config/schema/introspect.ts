/** Questions about a zod schema, for reading a file by it and for documenting it. */
import { z } from 'zod';
import { listOf } from '../wording.js';

export type Schema = z.core.$ZodType;
export type Definition = z.core.$ZodTypes['_zod']['def'];

export function definitionOf(schema: Schema): Definition {
  return (schema as z.core.$ZodTypes)._zod.def;
}

/** The schema of what is written in the file, under any default or transform. */
export function bare(schema: Schema): Schema {
  const definition = definitionOf(schema);
  if ('innerType' in definition) return bare(definition.innerType);
  return definition.type === 'pipe' ? bare(definition.in) : schema;
}

/** The forms that a value may take: each option of a union, or else the schema alone. */
export function formsOf(schema: Schema): Schema[] {
  const definition = definitionOf(bare(schema));
  return definition.type === 'union' ? definition.options.flatMap(formsOf) : [bare(schema)];
}

/** What stands in the file for a schema that is not a union. */
export function kindOf(schema: Schema): 'map' | 'list' | 'scalar' {
  const { type } = definitionOf(bare(schema));
  if (type === 'object' || type === 'record' || type === 'map') return 'map';
  return type === 'array' || type === 'tuple' ? 'list' : 'scalar';
}

/** The keys of a map that has fixed ones. */
export function fieldsOf(schema: Schema): Readonly<Record<string, Schema>> {
  const definition = definitionOf(bare(schema));
  return definition.type === 'object' ? definition.shape : {};
}

/** The values of an enum or a literal. */
export function choicesOf(schema: Schema): unknown[] | undefined {
  const definition = definitionOf(bare(schema));
  if (definition.type === 'enum') return Object.values(definition.entries);
  return definition.type === 'literal' ? [...definition.values] : undefined;
}

/** 0 for a number, 1 for a vector, 2 for a matrix, and negative for anything else. */
export function numericDepth(schema: Schema): number {
  const definition = definitionOf(bare(schema));
  switch (definition.type) {
    case 'number':
      return 0;
    case 'array':
      return 1 + numericDepth(definition.element);
    case 'tuple':
      return 1 + numericDepth(definition.items[0]);
    case 'union':
      return Math.max(...definition.options.map(numericDepth));
    default:
      return -Infinity;
  }
}

export function descriptionOf(schema: Schema): string | undefined {
  const definition = definitionOf(schema);
  const own = z.globalRegistry.get(schema)?.description;
  if ('innerType' in definition) return own ?? descriptionOf(definition.innerType);
  return own ?? (definition.type === 'pipe' ? descriptionOf(definition.in) : undefined);
}

/** What a value must be, in words: `a number above 0`. */
export function expectation(schema: Schema): string {
  const depth = numericDepth(schema);
  const forms = formsOf(schema);
  if (forms.length > 1) return listOf([...new Set(forms.map(expectation))], 'or');
  const choices = choicesOf(schema);
  if (choices)
    return listOf(
      choices.map((choice) => `\`${String(choice)}\``),
      'or',
    );
  const definition = definitionOf(forms[0]);
  switch (definition.type) {
    case 'number':
      return numberExpectation(forms[0] as z.ZodNumber);
    case 'boolean':
      return '`true` or `false`';
    case 'tuple':
      return `a list of ${definition.items.length} ${depth === 1 ? 'numbers' : 'items'}`;
    case 'array':
      return depth === 1 ? 'a list of numbers' : depth === 2 ? 'a list of rows' : 'a list';
    default:
      return kindOf(schema) === 'map' ? 'a map' : 'text';
  }
}

function numberExpectation(schema: z.ZodNumber): string {
  const bounds = (definitionOf(schema).checks ?? []).flatMap((check) => {
    const { def } = (check as z.core.$ZodChecks)._zod;
    if (def.check === 'greater_than') {
      return [`${def.inclusive ? 'at least' : 'above'} ${String(def.value)}`];
    }
    return def.check === 'less_than'
      ? [`${def.inclusive ? 'at most' : 'below'} ${String(def.value)}`]
      : [];
  });
  const noun = schema.format?.includes('int') ? 'a whole number' : 'a number';
  return bounds.length > 0 ? `${noun} (${bounds.join(', ')})` : noun;
}
