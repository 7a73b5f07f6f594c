/** The peer link's messages: JSON, version 1. docs/mqtt.md gives the meaning of each key. */
import { z } from 'zod';
import { decodeJson } from '../json.js';
import type { Broadcast } from '../ports.js';
import { formationSchema } from './formation-wire.js';

export const LINK_VERSION = 1;

const numbers = z.array(z.number());
const boot = z.string().min(1).max(32);
const time = z.number().min(-1e12).max(1e12);
const header = {
  v: z.literal(LINK_VERSION),
  id: z.string(),
  /** Random for each start of the sender. */
  boot,
  /** The sender's clock as the message left. */
  sent: time,
};

/** The members of a broadcast that every node sends. */
type Core = (typeof ARRAYS)[number] | (typeof SCALARS)[number] | 'id' | 'time';
const ARRAYS = ['eta', 'S', 'D', 'output', 'outputRate', 'residual', 'errand'] as const;
const SCALARS = ['located', 'guiding', 'sigma', 'radius', 'lag', 'avoiding'] as const;

/** Every other member of `Broadcast` needs a line here. Older nodes ignore those that they do not know. */
const extras = {
  doubtful: z.boolean().optional(),
  standby: z.boolean().optional(),
  formation: formationSchema.optional(),
  priority: z.number().optional(),
  hops: z.int().positive().optional(),
  leaderAge: z.number().nonnegative().optional(),
} satisfies { [Key in Exclude<keyof Broadcast, Core>]: z.ZodType<Broadcast[Key]> };
const EXTRAS = Object.keys(extras) as (keyof typeof extras)[];

/** What a ping or a pong says of its sender's fleet file. See agreement.ts. */
const fileNote = z.object({
  file: z.string().max(32).optional(),
  asking: z.boolean().optional(),
  parts: z.record(z.string(), z.string()).optional(),
});
export type FileNote = z.infer<typeof fileNote>;

const messageSchema = z.discriminatedUnion('type', [
  z.object({
    ...header,
    type: z.literal('broadcast'),
    seq: z.int().nonnegative(),
    time,
    located: z.boolean(),
    guiding: z.boolean(),
    eta: numbers,
    S: numbers,
    D: numbers,
    output: numbers,
    outputRate: numbers,
    residual: numbers,
    sigma: z.number().nonnegative(),
    radius: z.number().nonnegative(),
    lag: z.number().nonnegative(),
    avoiding: z.boolean(),
    errand: numbers,
    ...extras,
  }),
  z.object({ ...header, ...fileNote.shape, type: z.literal('ping') }),
  /** `echo` and `asker` are the `sent` and `boot` of the ping. */
  z.object({ ...header, ...fileNote.shape, type: z.literal('pong'), echo: time, asker: boot }),
]);

export type LinkMessage = z.infer<typeof messageSchema>;
export type WireBroadcast = Extract<LinkMessage, { type: 'broadcast' }>;
export type Header = Pick<LinkMessage, 'v' | 'id' | 'boot' | 'sent'>;

/** Agents in one process are handed the same text in turn, and it is decoded once. */
let latest: { payload: string; message: Readonly<LinkMessage> | undefined } | undefined;

export function decodeLinkMessage(payload: string): Readonly<LinkMessage> | undefined {
  if (latest?.payload !== payload)
    latest = { payload, message: decodeJson(messageSchema, payload) };
  return latest.message;
}

export function encodeBroadcast(header: Header, seq: number, from: Broadcast): string {
  return JSON.stringify({
    ...header,
    type: 'broadcast',
    seq,
    time: from.time,
    located: from.located,
    guiding: from.guiding,
    eta: Array.from(from.eta),
    S: Array.from(from.S),
    D: Array.from(from.D),
    output: Array.from(from.output),
    outputRate: Array.from(from.outputRate),
    residual: Array.from(from.residual),
    sigma: from.sigma,
    radius: from.radius,
    lag: from.lag,
    avoiding: from.avoiding,
    errand: Array.from(from.errand),
    ...Object.fromEntries(EXTRAS.map((key) => [key, plain(from[key])])),
  } satisfies WireBroadcast);
}

/** JSON would write a typed array as a map. */
function plain(value: unknown): unknown {
  return value instanceof Float64Array ? Array.from(value) : value;
}

/** Whether the message is for a leaders' model of the same size as `like`. */
export function fits(message: WireBroadcast, like: Broadcast): boolean {
  return ARRAYS.every((key) => message[key].length === like[key].length);
}

/** Copies all but the time, which is on the sender's clock. */
export function readBroadcast(to: Broadcast, from: WireBroadcast): void {
  for (const key of ARRAYS) to[key].set(from[key]);
  for (const key of [...SCALARS, ...EXTRAS]) Object.assign(to, { [key]: from[key] });
}
