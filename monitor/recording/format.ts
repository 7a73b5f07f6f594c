/** What a recording holds. docs/recording.md describes it for other readers. */
import { z } from 'zod';
import { LEARNING_STATUSES, MODES, type LearntGains } from '../../hal/ports.js';

export const FORMAT_VERSION = 2;
/** The names of the metadata record and of the attachments that open every recording. */
export const METADATA_NAME = 'corral';
export const FLEET_ATTACHMENT = 'fleet.yaml';
/** Before the name of each file that the fleet file refers to. */
export const FILE_PREFIX = 'files/';

/** The file is not a recording that this release can read. */
export class RecordingError extends Error {
  override readonly name = 'RecordingError';
}

export interface RecordingHeader {
  /** The command that made it. */
  readonly origin: string;
  /** The releases of Corral and Node, and the processor: all that commands depend on besides. */
  readonly platform: string;
  /** A digest of the controller's code. Empty in version 1. */
  readonly controller: string;
  readonly fleetPath: string;
  readonly fleetText: string;
  /** What the fleet file refers to, such as its map, by the names that it gives them. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

/** Absent when it is not finite: see exact-json.ts. */
const real = z.number().optional();
const vector = z.array(z.number());
/** Viewers refuse lists of lists. */
const matrix = z.array(z.object({ row: vector }));

const point = z.object({ x: real, y: real });

// A node's inputs are kept whole: a member that is not named here is recorded and replayed all the
// same, and only viewers pass over it. Each union is given one shape, since they refuse unions too.
const reading = z.looseObject({
  kind: z.string(),
  time: real,
  peer: z.string().optional(),
  range: real,
  bearing: real,
  values: vector.optional(),
  speed: real,
  lateral: real,
  turnRate: real,
  x: real,
  y: real,
  sigma: real,
  heading: real,
  angleMin: real,
  angleStep: real,
  timeStep: real,
  ranges: vector.optional(),
  bumper: z.boolean().optional(),
  cliff: z.boolean().optional(),
});

const broadcast = z.looseObject({
  id: z.string(),
  time: real,
  located: z.boolean(),
  guiding: z.boolean(),
  eta: vector,
  S: vector,
  D: vector,
  output: vector,
  outputRate: vector,
  residual: vector,
  sigma: real,
  radius: real,
  lag: real,
  avoiding: z.boolean(),
  errand: vector,
  doubtful: z.boolean().optional(),
});

const order = z.looseObject({
  id: z.string(),
  kind: z.string(),
  to: vector.optional(),
  x: real,
  y: real,
  heading: real,
  speed: real,
  lateral: real,
  turnRate: real,
  agent: z.string().optional(),
});

const gains = z.looseObject({
  K1: matrix,
  K2: matrix.optional(),
  model: z.looseObject({ A: matrix, B: matrix, C: matrix }).optional(),
});

const estimate = z.looseObject({ value: real, sigma: real });
const calibration = z.looseObject({
  scale: estimate,
  bias: estimate,
  peers: z.object({}).catchall(estimate),
});

const common = {
  time: z.number().describe("Seconds on the node's clock; for the truth, on the world's"),
  nonFinite: z.array(z.object({ path: z.string(), value: z.string() })).optional(),
};

/** Each agent has these channels, on the topics `/ID/CHANNEL`. */
export const CHANNELS = {
  start: z.object({
    ...common,
    optionalPorts: z.array(z.string()).default([]),
    gains: gains.optional(),
    calibration: calibration.optional(),
  }),
  inputs: z.object({
    ...common,
    halt: z.string(),
    fault: z.string(),
    readings: z.array(reading),
    broadcasts: z.array(broadcast),
    orders: z.array(order).optional(),
  }),
  command: z.object({ ...common, values: vector }),
  state: z.object({
    ...common,
    mode: z.enum(MODES),
    reason: z.string(),
    located: z.boolean(),
    estimate: vector,
    target: vector,
    error: real,
    heading: real,
    sigma: real,
    learning: z.object({
      status: z.enum(LEARNING_STATUSES),
      reason: z.string(),
      progress: real,
      steps: vector,
      costRatio: real,
    }),
    warnings: z.array(z.string()).optional(),
    plan: z.array(point).optional(),
    calibration: calibration.optional(),
    mission: z
      .object({
        state: z.string(),
        reason: z.string(),
        centre: point,
        goal: point,
        remaining: real,
      })
      .optional(),
  }),
  event: z.object({ ...common, level: z.string(), kind: z.string(), message: z.string() }),
  truth: z.object({ ...common, output: vector, heading: real }),
};

export type ChannelName = keyof typeof CHANNELS;
export type Message<C extends ChannelName> = z.output<(typeof CHANNELS)[C]>;

export function jsonSchemaOf(channel: ChannelName): string {
  return JSON.stringify(z.toJSONSchema(CHANNELS[channel], { io: 'input', target: 'draft-7' }));
}

type StoredGains = z.output<typeof gains>;

/** Writes each matrix, wherever it stands, as a list of `{row}`. */
export function packGains(learnt: LearntGains): StoredGains {
  return rewrite(learnt, (item) => (Array.isArray(item) ? { row: item } : item)) as StoredGains;
}

export function unpackGains(stored: StoredGains): LearntGains {
  return rewrite(stored, (item) => (item as { row?: unknown }).row ?? item) as LearntGains;
}

/** A copy of nested objects, in which `change` has been applied to the items of each list. */
function rewrite(value: unknown, change: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(change);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, rewrite(member, change)]),
  );
}
