import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from './input-error.js';

const FOLDER = new URL('config/examples/', import.meta.resolve('corral/package.json'));

export function exampleNames(): string[] {
  return readdirSync(FOLDER).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);
}

/** The path of a fleet file that comes with the package. */
export function examplePath(name: string): string {
  const names = exampleNames();
  if (names.includes(name)) return fileURLToPath(new URL(`${name}.yaml`, FOLDER));
  throw new InputError(`There is no example called ${name}. There are: ${names.join(', ')}.`);
}

/** Its text, with the whole path of its map, so that it can be saved anywhere. */
export function exampleText(name: string): string {
  return readFileSync(examplePath(name), 'utf8').replace(/(?<=^map: )\S+/m, (path) =>
    JSON.stringify(fileURLToPath(new URL(path, FOLDER))),
  );
}
