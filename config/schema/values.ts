/** The kinds of value that a fleet file is made of. */
import { z } from 'zod';
import {
  isPositiveDefinite,
  isPositiveSemidefinite,
  matrix,
} from '../../controller/math/matrix.js';
import type { Rows } from '../../hal/ports.js';
import type { Patch } from '../../sim/timeline.js';
import { LIMITS } from '../limits.js';
import { counted, quote, shapeOf } from '../wording.js';

/** What is wrong, in words that follow the key's name, and what to do. */
type Fault = readonly [problem: string, remedy: string];

function rule<T>(faultOf: (value: T) => Fault | undefined): z.core.$ZodCheck<T> {
  return z.superRefine<T>((value, context) => {
    const fault = faultOf(value);
    if (fault)
      context.addIssue({ code: 'custom', message: fault[0], params: { remedy: fault[1] } });
  });
}

export const real = z.number().check(
  rule<number>((value) => {
    if (Math.abs(value) <= LIMITS.magnitude) return undefined;
    const limit = LIMITS.magnitude.toExponential();
    return [`is ${value}, beyond the limit of ${limit}`, 'Check the exponent and the unit.'];
  }),
);
export const positive = real.positive();
export const nonnegative = real.min(0);
export const share = z.number().min(0).max(1);
export const rate = z.number().min(LIMITS.leastRate).max(LIMITS.rate);

export const weight = real.check(
  rule<number>((value) =>
    value < 0
      ? [`has the negative weight ${value}`, 'Give a weight above 0, or 0 for no edge.']
      : undefined,
  ),
);

/** The id of an agent that the file names elsewhere. */
export const reference = z.string().meta({ type: ['string', 'number'] });

/** A map whose keys are the user's. */
export function named<T extends z.ZodType>(value: T): z.ZodMap<z.ZodString, T> {
  return z.map(z.string(), value);
}

export const vector = z.array(real);
export const point = z.tuple([real, real]).meta({ title: '[x, y]' });
export const pose = z.tuple([real, real, real]).meta({ title: '[x, y, angle]' });

/** A number stands for that multiple of the identity. */
export type MatrixSetting = Rows | number;

const rows = z.array(vector).check(rule<Rows>(shapeFault));
export const anyMatrix = z.union([real, rows]);
export const definiteMatrix = anyMatrix.check(rule<MatrixSetting>((M) => weightFault(M, true)));
export const semidefiniteMatrix = anyMatrix.check(
  rule<MatrixSetting>((M) => weightFault(M, false)),
);

function shapeFault(M: Rows): Fault | undefined {
  const odd = M.findIndex((row) => row.length !== M[0].length);
  if (odd >= 0) {
    return [
      `is ragged: row 1 has ${counted(M[0].length, 'number')}, but row ${odd + 1} has ${M[odd].length}`,
      'Give every row the same length.',
    ];
  }
  if (M.length === 0 || M[0].length === 0) {
    return ['is empty', 'Write a list of rows, such as [[1, 0], [0, 1]].'];
  }
  if (Math.max(M.length, M[0].length) <= LIMITS.states) return undefined;
  return [
    `is ${shapeOf(M)}, beyond the limit of ${LIMITS.states} states, inputs or outputs`,
    'Reduce the order of the model.',
  ];
}

function weightFault(setting: MatrixSetting, strictly: boolean): Fault | undefined {
  const M = typeof setting === 'number' ? [[setting]] : setting;
  const remedy = 'Give a number above 0, or a symmetric matrix whose eigenvalues are above 0.';
  if (M.length !== M[0].length) return [`is ${shapeOf(M)}, but must be square`, remedy];
  const largest = Math.max(...M.flat().map(Math.abs));
  for (const [i, row] of M.entries()) {
    const j = row.findIndex((value, k) => Math.abs(value - M[k][i]) > 1e-12 * largest);
    if (j < 0) continue;
    const entry = (a: number, b: number): string => `row ${a + 1}, column ${b + 1} is ${M[a][b]}`;
    return [`is not symmetric: ${entry(i, j)}, but ${entry(j, i)}`, 'Make the two equal.'];
  }
  const isPositive = strictly ? isPositiveDefinite : isPositiveSemidefinite;
  if (largest > 0 && isPositive(matrix(M))) return undefined;
  return [`is ${quote(setting)}, which is not positive definite`, remedy];
}

/** Why a name cannot be one level of an MQTT topic and the name of a file, if it cannot. */
export function nameFault(name: string): Fault | undefined {
  const remedy = 'Use letters, digits, - and _.';
  // Invisible characters would make two ids look alike; the two joiners are part of some scripts.
  const character = /[/\\+#\p{Zl}\p{Zp}]|(?!\p{Join_Control})\p{C}/u.exec(name)?.[0];
  if (character) {
    const problem = `holds ${quote(character)}, which would break an MQTT topic or a file name`;
    return [problem, remedy];
  }
  if (name === '') return ['is empty', remedy];
  if (/^\.\.?$/.test(name)) return ['cannot be the name of a file', remedy];
  if (name !== name.trim()) return ['starts or ends with a space', 'Remove the space.'];
  if (Buffer.byteLength(name) <= LIMITS.nameBytes) return undefined;
  return [`is longer than the limit of ${LIMITS.nameBytes} bytes`, 'Shorten it.'];
}

export const fleetName = reference.check(rule<string>(nameFault));

export const FALLBACK_LABEL = ' Default: ';

/** A key whose default depends on other keys, and is worked out when the fleet is resolved. */
export function derived<T extends z.ZodType>(
  schema: T,
  meaning: string,
  fallback: string,
): z.ZodOptional<T> {
  return schema.optional().describe(`${meaning}${FALLBACK_LABEL}${fallback}.`);
}

type Shape = Record<string, z.ZodType>;
type Overrides<S extends Shape> = { [K in keyof S]: z.ZodOptional<z.ZodType<z.output<S[K]>>> };

/** The same keys with no defaults, for a map whose values replace those of another. */
export function overrides<S extends Shape>(shape: S, source: string): Overrides<S> {
  const entries = Object.entries(shape).map(([key, field]) => {
    const wrapped = field instanceof z.ZodDefault || field instanceof z.ZodOptional;
    const inner = (wrapped ? field.unwrap() : field) as z.ZodType;
    const [meaning] = (field.description ?? '').split(FALLBACK_LABEL);
    return [key, derived(inner, meaning, `\`${source}.${key}\``)];
  });
  return Object.fromEntries(entries) as Overrides<S>;
}

/** The same keys but those named, to any depth, each optional and with no default. */
export function partial<S extends Shape, K extends keyof S & string = never>(
  shape: S,
  without: readonly K[] = [],
): z.ZodOptional<z.ZodType<Patch<Omit<z.output<z.ZodObject<S>>, K>>>> {
  const entries = Object.entries(shape)
    .filter(([key]) => !without.includes(key as K))
    .map(([key, field]): [string, z.ZodType] => {
      if (field instanceof z.ZodPrefault)
        return [key, partial((field.unwrap() as z.ZodObject).shape)];
      const inner = (field instanceof z.ZodDefault ? field.unwrap() : field) as z.ZodType;
      return [key, inner.optional().describe(field.description?.split(FALLBACK_LABEL)[0] ?? key)];
    });
  const schema: z.ZodType = z.strictObject(Object.fromEntries(entries));
  return (schema as z.ZodType<Patch<Omit<z.output<z.ZodObject<S>>, K>>>).optional();
}

/** A map of fixed keys that may be left out, whereupon each key takes its default. */
export function section<S extends Shape>(
  shape: S,
  meaning: string,
): z.ZodPrefault<z.ZodObject<S, z.core.$strict>> {
  const schema = z.strictObject(shape);
  return schema.prefault({} as z.input<typeof schema>).describe(meaning);
}
