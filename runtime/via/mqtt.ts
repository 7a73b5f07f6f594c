import { openMqttDevice } from '../../hal/mqtt/open.js';
import { defaultMqttDevices, type MqttDeviceSettings } from '../../hal/mqtt/settings.js';
import { MqttTransport } from '../../hal/mqtt/transport.js';
import type { Via } from './via.js';

export const via: Via<MqttDeviceSettings> = {
  attach: ({ connection, listener, agent }) => ({
    open: (settings, context) => openMqttDevice(settings, context, connection),
    link: () => new MqttTransport(connection, agent.fleet, agent.id, listener),
  }),

  roles: ({ type }) => ({ sensor: type === 'sensor', base: type === 'base' }),

  async emulate(stage, named, wanted) {
    const { emulateMqtt } = await import('../../sim/devices/mqtt/emulate.js');
    const devices = { ...named };
    for (const [name, settings] of Object.entries(defaultMqttDevices(stage.context.agent))) {
      if (wanted[settings.type]) devices[name in devices ? `${name}-default` : name] = settings;
    }
    return emulateMqtt(stage.context, devices, stage.connect());
  },
};
