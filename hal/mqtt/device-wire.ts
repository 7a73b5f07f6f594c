/** What a sensor or a base and its node say to each other: JSON, version 1. See docs/mqtt.md. */
import { z } from 'zod';
import type { AgentShape } from '../device.js';
import { decodeJson, MAX_MESSAGE_BYTES } from '../json.js';
import type { Position, Reading } from '../ports.js';
import type { MqttDeviceSettings } from './settings.js';
import { deviceTopic } from './topics.js';

export const DEVICE_VERSION = 1;
/** Seconds after its last command at which a base must stop by itself; two ticks if longer. */
export const COMMAND_TIMEOUT = 0.5;

const MAX_RAYS = 8192;
/** What Corral's own emulator sends for a ray that hit nothing, in metres. */
const FAR = 1000;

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
    bearing: number.nullish(),
  }),
  z.object(reading('sweep')),
  z.object({ ...reading('relative'), peer, values }),
  z.object({ ...reading('odometry'), speed: number, lateral: number.default(0), turnRate: number }),
  z.object({ ...reading('gyro'), turnRate: number }),
  z.object({
    ...reading('position'),
    x: number,
    y: number,
    sigma: number.nonnegative().optional(),
    heading: number.optional(),
  }),
  z.object({
    ...reading('scan'),
    angleMin: number,
    angleStep: number.refine((step) => step !== 0),
    timeStep: z.number().min(-1).max(1).optional(),
    rangeMax: number.positive().optional(),
    /** A ray that is no positive number is a bad ray, and spoils no other. */
    ranges: z.array(z.unknown()).min(1).max(MAX_RAYS),
  }),
  z.object({
    ...reading('contact'),
    bumper: z.boolean().default(false),
    cliff: z.boolean().default(false),
  }),
  z.object({ ...reading('state'), values }),
]);
export type WireReading = z.infer<typeof readingSchema>;

/** ROOT/NAME. Every `time`, `at` and `expires` is on the device's clock, in seconds. */
export const DEVICE_TOPICS = {
  /** Each reading is judged by itself. */
  readings: z.object({ v, time: number.optional(), readings: z.array(z.unknown()).max(512) }),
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

/** A JSON string, or what Python and printf write in place of a number that is not finite. */
const NOT_FINITE = /"(?:[^"\\]|\\.)*"?|(-?)\b(nan|inf|infinity)\b/gi;

export interface Readings {
  readonly time?: number;
  readonly sound: readonly WireReading[];
  /** What is wrong with the first that is not; empty if all are. */
  readonly problem: string;
}

export function decodeReadings(payload: Buffer): Readings | undefined {
  if (payload.length > MAX_MESSAGE_BYTES) return undefined;
  const schema = DEVICE_TOPICS.readings;
  const message = decodeJson(schema, payload) ?? decodeJson(schema, asJson(payload.toString()));
  if (!message) return undefined;
  const results = message.readings.map((one) => readingSchema.safeParse(one));
  const [issue] = results.find(({ error }) => error)?.error?.issues ?? [];
  return {
    time: message.time,
    sound: results.flatMap(({ data }) => data ?? []),
    problem: issue ? `${issue.path.join('.')}: ${issue.message}` : '',
  };
}

function asJson(text: string): string {
  return text.replace(NOT_FINITE, (whole, sign: string, word?: string) => {
    if (word === undefined) return whole;
    return word.toLowerCase() === 'nan' ? 'null' : `${sign}1e999`;
  });
}

export function fromWire(wire: WireReading, time: number): Reading {
  switch (wire.type) {
    case 'sighting': {
      const { peer, range, bearing } = wire;
      return { kind: 'sighting', time, peer, range, bearing: bearing ?? NaN };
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
    case 'position': {
      const { x, y, sigma, heading } = wire;
      const position: Position = { kind: 'position', time, x, y };
      if (sigma !== undefined) position.sigma = sigma;
      if (heading !== undefined) position.heading = heading;
      return position;
    }
    case 'scan': {
      const { angleMin, angleStep, timeStep = 0, rangeMax = Infinity } = wire;
      const ranges = Float64Array.from(wire.ranges, (range) => {
        if (typeof range !== 'number' || range <= 0) return NaN;
        return range < rangeMax ? range : Infinity;
      });
      return { kind: 'scan', time, angleMin, angleStep, timeStep, ranges };
    }
    case 'contact':
      return { kind: 'contact', time, bumper: wire.bumper, cliff: wire.cliff };
    case 'state':
      return { kind: 'state', time, values: Float64Array.from(wire.values) };
  }
}

export function toWire({ kind, ...fields }: Reading): WireReading {
  const wire: Record<string, unknown> = { type: kind, ...fields };
  if ('values' in fields) wire.values = Array.from(fields.values);
  if ('ranges' in fields) {
    wire.rangeMax = FAR;
    wire.ranges = Array.from(
      fields.ranges,
      (range) => Math.round(Math.min(range, FAR) * 1e4) / 1e4,
    );
  }
  for (const key of ['bearing', 'heading']) if (Number.isNaN(wire[key])) delete wire[key];
  return wire as WireReading;
}
