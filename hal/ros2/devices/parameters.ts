/** A device's keys as the ROS parameters DEVICE.KEY, and DEVICE.KEY.ID for the entries of a map. */
import { z } from 'zod';
import { RosSetupError } from '../client/load.js';
import type { Parameters, ParameterValue } from '../client/parameters.js';
import { ros2DeviceSchema, type Ros2DeviceSettings } from '../settings.js';

/** Stands for a key that is left out, as ROS has no such value. */
const UNSET = 'auto';

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && !Array.isArray(value);

function keysOf({ type }: Ros2DeviceSettings): Record<string, z.ZodType> {
  return ros2DeviceSchema.options.find(({ shape }) => shape.type.value === type)?.shape ?? {};
}

/** The settings with what the parameters override, such as `-p base.stamped:=true`. */
export function withParameters(
  parameters: Parameters,
  device: string,
  written: Ros2DeviceSettings,
): Ros2DeviceSettings {
  const settings: Record<string, unknown> = { ...written };
  for (const [name, value] of Object.entries(parameters.given(`${device}.`))) {
    const [key, ...entry] = name.split('.');
    const map = settings[key];
    if (entry.length > 0) settings[key] = { ...(isMap(map) && map), [entry.join('.')]: value };
    else settings[key] = value === UNSET ? undefined : value;
  }
  const { data, error } = ros2DeviceSchema.safeParse(settings);
  if (data) return data;
  throw new RosSetupError(`its ROS parameters do not suit it:\n${z.prettifyError(error)}`);
}

export function declareDevice(
  parameters: Parameters,
  device: string,
  settings: Ros2DeviceSettings,
): void {
  const values: Record<string, unknown> = settings;
  for (const [key, { description = '' }] of Object.entries(keysOf(settings))) {
    if (key === 'via') continue;
    const value = values[key] ?? UNSET;
    const entries = isMap(value)
      ? Object.entries(value).map(([id, entry]) => [`${key}.${id}`, entry] as const)
      : [[key, value] as const];
    for (const [name, entry] of entries) {
      parameters.declare(`${device}.${name}`, entry as ParameterValue, description);
    }
  }
}
