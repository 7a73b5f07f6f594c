/** The fleet file as a JSON Schema, for editors. */
import { z } from 'zod';
import { FREE_KEYS } from '../file/spelling.js';
import { deviceSchema } from '../devices/registry.js';
import { followerSchema } from './agents.js';
import { fleetSchema, FORMAT_VERSION } from './fleet.js';
import { definitionOf } from './introspect.js';
import type { Schema } from './introspect.js';

type Json = z.core.JSONSchema.BaseSchema;

const SHARED = new Map<Schema, string>([
  [followerSchema, 'follower'],
  [deviceSchema, 'device'],
]);

export function fleetJsonSchema(): Json {
  const fleet = convert(fleetSchema);
  const defaults = {
    ...referenceTo(followerSchema),
    description: fleetSchema.shape.defaults.description,
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: `Corral fleet file, version ${FORMAT_VERSION}`,
    ...fleet,
    properties: { ...fleet.properties, defaults },
    patternProperties: { [FREE_KEYS.source]: {} },
    definitions: Object.fromEntries(
      Array.from(SHARED, ([schema, name]) => [name, convert(schema, true)]),
    ),
  };
}

function referenceTo(schema: Schema): Json | undefined {
  return SHARED.has(schema) ? { $ref: `#/definitions/${SHARED.get(schema)}` } : undefined;
}

/** Nothing is required of a `partial` map, whose other keys may be in `defaults` or a follower. */
function convert(schema: Schema, partial = false): Json {
  const json: Json = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      const definition = definitionOf(zodSchema);
      if (definition.type === 'map') {
        const { valueType } = definition;
        jsonSchema.type = 'object';
        jsonSchema.additionalProperties = referenceTo(valueType) ?? convert(valueType, partial);
      }
      if (!partial) return;
      delete jsonSchema.required;
      // Without its `protocol` or `type`, a part of a device fits several kinds.
      if (jsonSchema.oneOf) jsonSchema.anyOf = jsonSchema.oneOf;
      delete jsonSchema.oneOf;
    },
  });
  delete json.$schema;
  return json;
}
