import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { PortSettings } from '../../../hal/serial/settings.js';
import type { EmulatorContext } from '../emulator.js';
import { EmulatedDevice } from './device.js';
import type { Board, Firmware, Site } from './firmware/board.js';

/** Safe in a file's name and in a socat address, and different for different texts. */
function escape(text: string): string {
  return text.replace(/[^A-Za-z0-9-]/gu, (char) => `_${char.codePointAt(0)?.toString(16)}_`);
}

/** Plays a device's firmware on a pseudo-terminal that is linked from `folder`. */
export async function emulateSerialDevice<Settings extends PortSettings>(
  given: Settings,
  stage: EmulatorContext & { readonly name: string; readonly folder: string; readonly site: Site },
  boot: (settings: Settings, board: Board) => Firmware,
): Promise<EmulatedDevice<Settings>> {
  const { agent, name, folder, site } = stage;
  mkdirSync(folder, { recursive: true });
  const settings = { ...given, path: resolve(folder, `${escape(agent.id)}.${escape(name)}`) };
  const device = new EmulatedDevice(settings, stage, site, boot);
  await device.plug();
  return device;
}
