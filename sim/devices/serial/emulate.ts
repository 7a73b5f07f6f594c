import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { serialRoles, type SerialDeviceSettings } from '../../../hal/serial/settings.js';
import type { Emulator, EmulatorContext } from '../emulator.js';
import { defaultDevices, type Roles } from './defaults.js';
import { EmulatedDevice } from './device.js';
import type { Site } from './firmware/board.js';

export interface SerialEmulator extends Emulator<SerialDeviceSettings> {
  /** Takes a device's port away, as pulling its cable does, and gives it back. */
  unplug(name: string): Promise<void>;
  replug(name: string): Promise<void>;
}

/** Safe in a file's name and in a socat address, and different for different texts. */
function escape(text: string): string {
  return text.replace(/[^A-Za-z0-9-]/gu, (char) => `_${char.codePointAt(0)?.toString(16)}_`);
}

/**
 * Plays an agent's serial devices on pseudo-terminals linked from `folder`: those that are named,
 * and a default one for each role in `needs` that they leave open.
 */
export async function emulateSerial(
  context: EmulatorContext,
  named: Record<string, SerialDeviceSettings>,
  folder: string,
  needs: Roles = { sensor: true, base: true },
  site: Site = { devices: new Map([[context.agent.id, named]]), positions: new Map() },
): Promise<SerialEmulator> {
  const covered = Object.values(named).map(serialRoles);
  const open = (role: keyof Roles): boolean => needs[role] && !covered.some((has) => has[role]);
  const defaults = defaultDevices(context.agent, { sensor: open('sensor'), base: open('base') });
  const settings = Object.entries({ ...defaults, ...named }).map(([name, device]) => {
    const path = resolve(folder, `${escape(context.agent.id)}.${escape(name)}`);
    return [name, { ...device, path }] as const;
  });
  const devices = new Map(
    settings.map(([name, own]) => [name, new EmulatedDevice(own, context, site)]),
  );

  function device(name: string): EmulatedDevice {
    const found = devices.get(name);
    if (!found) throw new RangeError(`${context.agent.id} has no serial device ${name}`);
    return found;
  }

  async function close(): Promise<void> {
    await Promise.all([...devices.values()].map((each) => each.close()));
  }

  mkdirSync(folder, { recursive: true });
  try {
    for (const each of devices.values()) await each.plug();
  } catch (error) {
    await close();
    throw error;
  }
  return {
    devices: Object.fromEntries(settings),
    feed: (readings) => devices.forEach((each) => each.feed(readings)),
    unplug: (name) => device(name).unplug(),
    replug: (name) => device(name).plug(),
    close,
  };
}
