import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from './input-error.js';

const FOLDER = new URL('config/examples/', import.meta.resolve('corral/package.json'));

export function exampleNames(): string[] {
  return readdirSync(FOLDER).map((file) => file.replace(/\.yaml$/, ''));
}

/** The path of a fleet file that comes with the package. */
export function examplePath(name: string): string {
  const names = exampleNames();
  if (names.includes(name)) return fileURLToPath(new URL(`${name}.yaml`, FOLDER));
  throw new InputError(`There is no example called ${name}. There are: ${names.join(', ')}.`);
}
