/** The devices that each have a driver to themselves: serial ones, and those of plug-ins. */
import type { DeviceDriver, DeviceEmulator } from '../../config/devices/driver.js';
import { driverOf } from '../../config/devices/registry.js';
import type { DeviceSettings } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { defaultDevices } from '../../sim/devices/serial/defaults.js';
import type { Via } from './via.js';

function driver(settings: DeviceSettings): DeviceDriver<DeviceSettings> {
  const found = driverOf(settings);
  if (found) return found as DeviceDriver<DeviceSettings>;
  throw new InputError(`No driver is registered for a device with via ${settings.via}.`);
}

export const via: Via = {
  attach: () => ({ open: (settings, context) => driver(settings).open(settings, context) }),

  roles: (settings) => driver(settings).roles(settings),

  async emulate({ context, folder, fleet }, named, wanted) {
    const anchors = fleet.leaders.filter(({ motion }) => motion === 'anchor');
    const positions = new Map(anchors.map(({ id, state }) => [id, state]));
    const site = { devices: fleet.deployment.devices, positions };
    const played = new Map<string, DeviceEmulator<DeviceSettings>>();
    const close = async (): Promise<void> => {
      await Promise.all([...played.values()].map((each) => each.close()));
    };
    try {
      const devices = { ...defaultDevices(context.agent, wanted), ...named };
      for (const [name, settings] of Object.entries(devices)) {
        const emulator = await driver(settings).emulate?.(settings, {
          ...context,
          name,
          folder,
          site,
        });
        if (emulator) played.set(name, emulator);
      }
    } catch (error) {
      await close();
      throw error;
    }
    return {
      devices: Object.fromEntries([...played].map(([name, { settings }]) => [name, settings])),
      feed: (readings) => played.forEach((each) => each.feed(readings)),
      close,
    };
  },
};
