/** Devices on a serial port: what they all share, and those that are built in. */
import type { z } from 'zod';
import type { AgentShape } from '../../hal/device.js';
import { serialMismatch } from '../../hal/serial/diagnose.js';
import { bridgeDriver } from '../../hal/serial/drivers/arduino-bridge.js';
import { create2Driver } from '../../hal/serial/drivers/create2.js';
import { dwm1001Driver } from '../../hal/serial/drivers/dwm1001.js';
import { dwm3001Driver } from '../../hal/serial/drivers/dwm3001.js';
import { lineDriver, lineSchedules } from '../../hal/serial/drivers/line.js';
import { linkTrackDriver } from '../../hal/serial/drivers/linktrack.js';
import { openSerialDevice, type Protocol } from '../../hal/serial/open.js';
import { serialDeviceSchema, serialRoles } from '../../hal/serial/settings.js';
import type { PortSettings, SerialProtocol, SettingsOf } from '../../hal/serial/settings.js';
import { emulateSerialDevice } from '../../sim/devices/serial/emulate.js';
import { bridgeFirmware } from '../../sim/devices/serial/firmware/arduino-bridge.js';
import type { Board, Firmware } from '../../sim/devices/serial/firmware/board.js';
import { create2Firmware } from '../../sim/devices/serial/firmware/create2.js';
import { dwm1001Firmware } from '../../sim/devices/serial/firmware/dwm1001.js';
import { dwm3001Firmware } from '../../sim/devices/serial/firmware/dwm3001.js';
import { lineFirmware } from '../../sim/devices/serial/firmware/line.js';
import { linkTrackFirmware } from '../../sim/devices/serial/firmware/linktrack.js';
import { InputError } from '../input-error.js';
import type { DeviceDriver } from './driver.js';

export interface SerialDevice<Settings extends PortSettings> extends Protocol<Settings> {
  readonly settings: z.ZodType<Settings>;
  /** Its behaviour from power-on, which `corral hil` plays on a pseudo-terminal. */
  readonly firmware?: (settings: Settings, board: Board) => Firmware;
}

/** Makes a driver of a protocol. The shared port opens, reopens, times out and diagnoses. */
export function serialDevice<Settings extends PortSettings>(
  device: SerialDevice<Settings>,
): DeviceDriver<Settings> {
  const { firmware } = device;
  return {
    settings: device.settings,
    roles: (settings) => device.roles(settings),
    open(settings, context) {
      // No waiting will mend it. The doctor lists it with the other faults.
      const mismatch = context.passive ? '' : device.mismatch?.(settings, context.agent);
      if (mismatch) throw new InputError(`The device ${context.name}: ${mismatch}.`);
      return openSerialDevice(settings, context, device);
    },
    emulate: firmware && ((settings, stage) => emulateSerialDevice(settings, stage, firmware)),
  };
}

function builtIn<Name extends SerialProtocol>(
  name: Name,
  driver: Protocol<SettingsOf<Name>>['driver'],
  firmware: SerialDevice<SettingsOf<Name>>['firmware'],
  schedules?: (settings: SettingsOf<Name>, agent: AgentShape) => boolean,
): DeviceDriver {
  const form: unknown = serialDeviceSchema.options.find(
    ({ shape }) => shape.protocol.value === name,
  );
  const settings = form as z.ZodType<SettingsOf<Name>>;
  return serialDevice({
    settings,
    driver,
    firmware,
    schedules,
    roles: serialRoles,
    mismatch: serialMismatch,
  });
}

export const SERIAL_DEVICES: readonly DeviceDriver[] = [
  builtIn('linktrack-aoa', linkTrackDriver, linkTrackFirmware),
  builtIn('linktrack-frame2', linkTrackDriver, linkTrackFirmware),
  builtIn('linktrack-frame3', linkTrackDriver, linkTrackFirmware),
  builtIn('dwm1001', dwm1001Driver, dwm1001Firmware),
  builtIn('dwm3001', dwm3001Driver, dwm3001Firmware),
  builtIn('ros-arduino-bridge', bridgeDriver, bridgeFirmware),
  builtIn('create2', create2Driver, create2Firmware),
  builtIn('corral-line', lineDriver, lineFirmware, lineSchedules),
];
