import { openSerialDevice } from '../../hal/serial/open.js';
import { serialRoles, type SerialDeviceSettings } from '../../hal/serial/settings.js';
import type { Via } from './via.js';

export const via: Via<SerialDeviceSettings> = {
  attach: () => ({ open: openSerialDevice }),

  roles: serialRoles,

  async emulate({ context, folder }, named, wanted) {
    const { emulateSerial } = await import('../../sim/devices/serial/emulate.js');
    return emulateSerial(context, named, folder, wanted);
  },
};
