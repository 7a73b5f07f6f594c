/** What is said of a value that its schema refuses. */
import type { z } from 'zod';
import {
  choicesOf,
  descriptionOf,
  expectation,
  formsOf,
  numericDepth,
} from '../schema/introspect.js';
import type { Schema } from '../schema/introspect.js';
import { FALLBACK_LABEL } from '../schema/values.js';
import { closest, quote } from '../wording.js';
import { valueOf } from './notation.js';
import { nameOf } from './report.js';
import type { Report } from './report.js';
import { isEmpty } from './tree.js';
import type { Place } from './tree.js';

/** Texts that are not numbers for a reason that can be named. */
const NUMBER_HABITS: readonly (readonly [RegExp, string])[] = [
  [/^[-+]?\d[\d.]*,\d/, 'Write decimals with a point, and no separator between thousands.'],
  [/^[-+]?\.?(inf|infinity|nan)$/i, 'Give a finite number; for no limit, leave the key out.'],
  [/^[-+]?[\d.]+ ?%$/, 'Write a share from 0 to 1: 20% is 0.2.'],
  [/eye|diag/, 'Write the matrix out. A number alone means that multiple of the identity.'],
  [/\bpi\b|[\d)] ?[*/^] ?[\d(]/i, 'Work it out: a fleet file holds numbers, not formulas.'],
  [/^[-+]?[\d.]+ ?[\p{L}°/]+$/u, 'Leave the unit out. Units are metres, seconds and radians.'],
];

/** A broker's settings may hold a password, which must not reach a log. */
function stated(place: Place): string {
  const name = nameOf(place);
  if (!place.item || place.path[0] === 'mqtt') return `${name} is not valid`;
  const value = valueOf(place.item);
  return `${name} is ${typeof value === 'number' ? place.text?.slice(0, 40) : quote(value)}`;
}

function withMeaning(advice: string, schema: Schema): string {
  const meaning = descriptionOf(schema)?.split(FALLBACK_LABEL)[0];
  return meaning ? `${advice} (${meaning})` : advice;
}

export function reportMissing(schema: Schema, place: Place, report: Report): void {
  const advice = `Add it, as ${expectation(schema)}.`;
  report.error(place, `${nameOf(place)} is missing`, withMeaning(advice, schema));
}

/** For a value of the wrong kind, out of range, or not among the choices. */
export function reportMismatch(schema: Schema, place: Place, report: Report): void {
  const { item, text = '' } = place;
  const choices = formsOf(schema).flatMap((form) => choicesOf(form) ?? []);
  const guess = closest(text, choices.map(String));
  const habit = NUMBER_HABITS.find(([pattern]) => pattern.test(text.slice(0, 80)));
  let remedy = withMeaning('Correct the value.', schema);
  if (item && isEmpty(item)) remedy = 'Give it a value, or leave the key out.';
  else if (guess) remedy = `Did you mean "${guess}"?`;
  else if (place.path.at(-3) === 'devices' && ['via', 'protocol'].includes(place.key))
    remedy =
      'Correct the value. If the device is that of a plug-in, name the plug-in with --plugin.';
  else if (habit && numericDepth(schema) >= 0) remedy = habit[1];
  const value = place.path[0] === 'mqtt' ? nameOf(place) : `${stated(place)}, but`;
  report.error(place, `${value} must be ${expectation(schema)}`, remedy);
}

/** For a rule that has its own words. Ours say what the value is, and carry a remedy. */
export function reportIssues(
  issues: readonly z.core.$ZodIssue[],
  schema: Schema,
  place: Place,
  report: Report,
): void {
  for (const issue of issues) {
    const where = place.at(...issue.path.filter((key) => typeof key !== 'symbol'));
    const remedy: unknown = issue.code === 'custom' ? issue.params?.remedy : undefined;
    if (typeof remedy === 'string') {
      report.error(where, `${nameOf(where)} ${issue.message}`, remedy);
    } else {
      const subject = where.item?.kind === 'map' ? nameOf(where) : stated(where);
      const reason = issue.message.replace(/^(Invalid input|Too small|Too big): /, '');
      report.error(where, `${subject}: ${reason}`, withMeaning('Correct the value.', schema));
    }
  }
}
