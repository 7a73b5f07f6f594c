import { InputError } from '../../config/input-error.js';
import { serialMismatch } from '../../hal/serial/diagnose.js';
import { openSerialDevice } from '../../hal/serial/open.js';
import { serialRoles, type SerialDeviceSettings } from '../../hal/serial/settings.js';
import type { Via } from './via.js';

export const via: Via<SerialDeviceSettings> = {
  attach: ({ agent, passive }) => ({
    open(settings, context) {
      // No waiting will mend it. The doctor lists it with the other faults.
      const mismatch = passive ? '' : serialMismatch(settings, agent);
      if (mismatch) throw new InputError(`The device ${context.name}: ${mismatch}.`);
      return openSerialDevice(settings, context);
    },
  }),

  roles: serialRoles,

  async emulate({ context, folder, fleet }, named, wanted) {
    const { emulateSerial } = await import('../../sim/devices/serial/emulate.js');
    const anchors = fleet.leaders.filter(({ motion }) => motion === 'anchor');
    const positions = new Map(anchors.map(({ id, state }) => [id, state]));
    const { devices } = fleet.deployment;
    return emulateSerial(context, named, folder, wanted, { devices, positions });
  },
};
