import type { Via } from './via.js';

/** By a device's `via`. A transport's code is loaded only when it is used. */
export async function loadVia(name: string): Promise<Via> {
  if (name === 'mqtt') return (await import('./mqtt.js')).via;
  if (name === 'ros2') return (await import('./ros2.js')).via;
  return (await import('./drivers.js')).via;
}
