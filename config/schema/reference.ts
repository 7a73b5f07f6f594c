/** The tables of docs/fleet-file.md. */
import { z } from 'zod';
import { LIMITS } from '../limits.js';
import { deviceSchema } from '../devices/registry.js';
import { followerSchema, leaderSchema } from './agents.js';
import { fleetSchema } from './fleet.js';
import { bare, choicesOf, definitionOf, descriptionOf, expectation } from './introspect.js';
import { fieldsOf, formsOf } from './introspect.js';
import type { Schema } from './introspect.js';
import { ROBOT_PRESETS } from './presets.js';
import { FALLBACK_LABEL } from './values.js';
import { changeSchema } from './world.js';

const MARK = '<!-- `npm run docs` writes the rest of this page from config/schema/. -->';
const KEY_COLUMNS = ['key', 'value', 'default', 'meaning'];

/** The page with everything after its mark written afresh. */
export function withReference(page: string): string {
  const { defaults, ...top } = fieldsOf(fleetSchema);
  const sections = [
    '## Top-level keys',
    table(KEY_COLUMNS, [...keyRows(top), keyRow('defaults', defaults)]),
    '## Keys of a leader',
    table(KEY_COLUMNS, keyRows(fieldsOf(leaderSchema))),
    '## Keys of a follower, and of `defaults`',
    table(KEY_COLUMNS, keyRows(fieldsOf(followerSchema))),
    '## Robot presets',
    presetTable(),
    '## Keys of a device',
    ...formsOf(deviceSchema).flatMap(deviceSection),
    '## Limits',
    limitTable(),
  ];
  return `${page.split(MARK)[0]}${MARK}\n\n${sections.join('\n\n')}\n`;
}

function keyRows(fields: Readonly<Record<string, Schema>>, prefix = ''): string[][] {
  return Object.entries(fields).flatMap(([key, schema]) => [
    keyRow(prefix + key, schema),
    ...formsOf(schema).flatMap((form) => {
      if (form === changeSchema) return [];
      const definition = definitionOf(form);
      return definition.type === 'array'
        ? keyRows(fieldsOf(definition.element), `${prefix}${key}[].`)
        : keyRows(fieldsOf(form), `${prefix}${key}.`);
    }),
  ]);
}

function keyRow(name: string, schema: Schema): string[] {
  const [meaning, derived] = (descriptionOf(schema) ?? '').split(FALLBACK_LABEL);
  const absent = z.safeParse(schema, undefined);
  let fallback = derived?.replace(/\.$/, '') ?? (absent.success ? '' : 'required');
  if (absent.data !== undefined && definitionOf(bare(schema)).type !== 'object') {
    fallback = `\`${JSON.stringify(absent.data).replaceAll('"', '').replaceAll(',', ', ')}\``;
  }
  return [`\`${name}\``, expectation(schema), fallback, meaning];
}

/** The keys that have one possible value make the heading. */
function deviceSection(device: Schema): string[] {
  const fields = Object.entries(fieldsOf(device));
  const fixed = fields.filter(([, schema]) => choicesOf(schema)?.length === 1);
  const others = fields.filter((field) => !fixed.includes(field));
  const heading = fixed.map(([key, schema]) => `${key}: ${String(choicesOf(schema))}`).join(', ');
  return [
    `### \`${heading}\``,
    descriptionOf(fixed[fixed.length - 1][1]) ?? '',
    table(KEY_COLUMNS, keyRows(Object.fromEntries(others))),
  ];
}

function presetTable(): string {
  const presets = Object.entries(ROBOT_PRESETS);
  return table(
    ['preset', ...Object.keys(presets[0][1])],
    presets.map(([name, values]) => [`\`${name}\``, ...Object.values(values).map(String)]),
  );
}

function limitTable(): string {
  const count = (value: number): string => value.toLocaleString('en-US');
  return table(
    ['what', 'at most'],
    [
      ['The file', `${LIMITS.fileBytes / 2 ** 20} MiB`],
      ['YAML tokens: words, numbers, punctuation and runs of spaces', count(LIMITS.tokens)],
      ['Values, with each alias written out', count(LIMITS.values)],
      ['Maps and lists inside one another', count(LIMITS.depth)],
      ['Leaders and followers together', count(LIMITS.agents)],
      ['Rows or columns of a matrix', count(LIMITS.states)],
      ["An id, or the fleet's name", `${LIMITS.nameBytes} bytes of UTF-8`],
      ['The size of a number', LIMITS.magnitude.toExponential()],
      ['A line of a sensor log', `${count(LIMITS.lineLength)} characters`],
    ],
  );
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}
