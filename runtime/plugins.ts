/** Drivers from outside. Only the command line or a program names them, never a fleet file. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { registerDevice } from '../config/devices/registry.js';
import { serialDevice } from '../config/devices/serial.js';
import { InputError } from '../config/input-error.js';
import { portKeys } from '../hal/serial/settings.js';

/** Handed to a plug-in, so that it needs no packages of its own. */
const TOOLS = { z, registerDevice, serialDevice, portKeys };

/** A plug-in's default export. */
export type Plugin = (corral: typeof TOOLS) => void | Promise<void>;

const loaded = new Set<string>();

/** Loads a file, or a package that is installed here, once. Resolves to its absolute path. */
export async function loadPlugin(name: string): Promise<string> {
  const path = locate(name);
  if (loaded.has(path)) return path;
  try {
    const { default: plugin } = (await import(pathToFileURL(path).href)) as { default?: unknown };
    if (typeof plugin !== 'function') throw new Error('its default export must be a function');
    await (plugin as Plugin)(TOOLS);
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    throw new InputError(`The plug-in ${path} failed: ${cause}`);
  }
  loaded.add(path);
  return path;
}

function locate(name: string): string {
  try {
    return createRequire(resolve('here.js')).resolve(existsSync(name) ? resolve(name) : name);
  } catch {
    throw new InputError(`There is no plug-in ${name}: no such file, and no such package here.`);
  }
}
