import { parse } from 'yaml';
import { z } from 'zod';
import { agentSpec } from '../config/agent-shape.js';
import { formOf } from '../config/devices/registry.js';
import type { Fleet } from '../config/fleet.js';
import { InputError } from '../config/input-error.js';
import { readYaml } from '../config/text.js';
import type { Devices } from './via/via.js';

const device = z.unknown().transform((written, context) => {
  const { data, error } = formOf(written).safeParse(written);
  for (const { path, message } of error?.issues ?? [])
    context.addIssue({ code: 'custom', path, message });
  return data ?? z.NEVER;
});
const fileSchema = z.strictObject({
  version: z.literal(1),
  devices: z.record(z.string(), z.record(z.string(), device)),
});

/** The text of a file for `--devices`. */
export function formatDevicesFile(devices: Readonly<Record<string, Devices>>): string {
  return `${JSON.stringify({ version: 1, devices }, undefined, 2)}\n`;
}

/** Every agent's devices: those of the file where it names the agent, else those of the fleet. */
export function namedDevices(fleet: Fleet, path?: string): ReadonlyMap<string, Devices> {
  if (path === undefined) return fleet.deployment.devices;
  const text = readYaml(path);
  let written: unknown;
  try {
    written = parse(text);
  } catch (error) {
    throw new InputError(`${path} is neither YAML nor JSON: ${(error as Error).message}`);
  }
  const { data, error } = fileSchema.safeParse(written);
  if (error) throw new InputError(`${path} is not a file of devices:\n${z.prettifyError(error)}`);
  const given = Object.entries(data.devices).map(
    ([id, own]) => [agentSpec(fleet, id).id, own] as const,
  );
  return new Map([...fleet.deployment.devices, ...given]);
}
