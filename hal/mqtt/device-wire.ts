/** What a sensor or a base and its node say to each other: JSON, version 1. See docs/mqtt.md. */
import { z } from 'zod';
import type { AgentShape } from '../device.js';
import type { Reading } from '../ports.js';
import type { MqttDeviceSettings } from './settings.js';
import { deviceTopic } from './topics.js';

export const DEVICE_VERSION = 1;
/** Seconds after its last command at which a base must stop by itself; two ticks if longer. */
export const COMMAND_TIMEOUT = 0.5;

const v = z.literal(DEVICE_VERSION);
const number = z.number().min(-1e12).max(1e12);
const values = z.array(z.number()).max(64);
const reading = <T extends string>(type: T) => ({ type: z.literal(type), time: number.optional() });
/** Firmware tends to number its peers. */
const peer = z.union([z.string().max(256), z.int().transform(String)]);

const readingSchema = z.discriminatedUnion('type', [
  z.object({
    ...reading('sighting'),
    peer: peer.default(''),
    range: number.nonnegative(),
    bearing: number.optional(),
  }),
  z.object(reading('sweep')),
  z.object({ ...reading('relative'), peer, values }),
  z.object({ ...reading('odometry'), speed: number, lateral: number.default(0), turnRate: number }),
  z.object({ ...reading('gyro'), turnRate: number }),
  z.object({ ...reading('position'), x: number, y: number }),
  z.object({ ...reading('state'), values }),
]);
export type WireReading = z.infer<typeof readingSchema>;

/** ROOT/NAME. Every `time`, `at` and `expires` is on the device's clock, in seconds. */
export const DEVICE_TOPICS = {
  readings: z.object({ v, time: number.optional(), readings: z.array(readingSchema).max(512) }),
  command: z.object({
    v,
    values,
    timeout: z.number().positive(),
    at: number.optional(),
    expires: number.optional(),
  }),
  ping: z.object({ v, ping: number }),
  pong: z.object({ v, ping: number, time: number }),
};
export type DeviceMessage<T extends keyof typeof DEVICE_TOPICS> = z.infer<
  (typeof DEVICE_TOPICS)[T]
>;

export function deviceRoot(agent: AgentShape, name: string, settings: MqttDeviceSettings): string {
  return settings.topic ?? deviceTopic(agent.fleet, agent.id, name);
}

export function fromWire(wire: WireReading, time: number): Reading {
  switch (wire.type) {
    case 'sighting': {
      const { peer, range, bearing = NaN } = wire;
      return { kind: 'sighting', time, peer, range, bearing };
    }
    case 'sweep':
      return { kind: 'sweep', time };
    case 'relative':
      return { kind: 'relative', time, peer: wire.peer, values: Float64Array.from(wire.values) };
    case 'odometry': {
      const { speed, lateral, turnRate } = wire;
      return { kind: 'odometry', time, speed, lateral, turnRate };
    }
    case 'gyro':
      return { kind: 'gyro', time, turnRate: wire.turnRate };
    case 'position':
      return { kind: 'position', time, x: wire.x, y: wire.y };
    case 'state':
      return { kind: 'state', time, values: Float64Array.from(wire.values) };
  }
}

export function toWire({ kind, ...fields }: Reading): WireReading {
  const wire: Record<string, unknown> = { type: kind, ...fields };
  if ('values' in fields) wire.values = Array.from(fields.values);
  if (Number.isNaN(wire.bearing)) delete wire.bearing;
  return wire as WireReading;
}
