import type { Via, ViaName } from './via.js';

const MODULES: Record<ViaName, () => Promise<{ via: Via }>> = {
  mqtt: () => import('./mqtt.js'),
  serial: () => import('./serial.js'),
  ros2: () => import('./ros2.js'),
};

/** A transport's code is loaded only when it is used. */
export async function loadVia(name: ViaName): Promise<Via> {
  return (await MODULES[name]()).via;
}
