import type { Device, DeviceContext } from '../device.js';
import { serialMismatch } from './diagnose.js';
import type { Driver, Wire } from './driver.js';
import { bridgeDriver } from './drivers/arduino-bridge.js';
import { create2Driver } from './drivers/create2.js';
import { dwm1001Driver } from './drivers/dwm1001.js';
import { dwm3001Driver } from './drivers/dwm3001.js';
import { lineDriver, lineSchedules } from './drivers/line.js';
import { linkTrackDriver } from './drivers/linktrack.js';
import { Port } from './port.js';
import { serialRoles, type SerialDeviceSettings } from './settings.js';

function createDriver(settings: SerialDeviceSettings, context: DeviceContext, wire: Wire): Driver {
  switch (settings.protocol) {
    case 'linktrack-aoa':
    case 'linktrack-frame2':
    case 'linktrack-frame3':
      return linkTrackDriver(settings, context, wire);
    case 'dwm1001':
      return dwm1001Driver(settings, context, wire);
    case 'dwm3001':
      return dwm3001Driver(settings, context, wire);
    case 'ros-arduino-bridge':
      return bridgeDriver(settings, context, wire);
    case 'create2':
      return create2Driver(settings, context, wire);
    case 'corral-line':
      return lineDriver(settings, context, wire);
  }
}

export function openSerialDevice(settings: SerialDeviceSettings, context: DeviceContext): Device {
  const address = settings.path;
  const mismatch = serialMismatch(settings, context.agent);
  if ('peers' in settings && settings.protocol !== 'corral-line') {
    const unseen = context.agent.neighbors.filter((id) => !Object.hasOwn(settings.peers, id));
    const message = `${address}: cannot see ${unseen.join(', ')}, which \`peers\` gives no address`;
    if (unseen.length > 0) context.log.warn({ device: context.name }, message);
  }
  const port = mismatch
    ? undefined
    : new Port(settings, context, (wire) => createDriver(settings, context, wire));
  return {
    address,
    get fault() {
      return port?.fault ?? `${address}: ${mismatch}`;
    },
    send: serialRoles(settings).base ? (command) => port?.command(command) : undefined,
    schedules: settings.protocol === 'corral-line' && lineSchedules(settings, context.agent),
    close: async () => port?.close(),
  };
}
