/** What a recording holds. docs/recording.md describes it for other readers. */
import { z } from 'zod';
import {
  LEARNING_STATUSES,
  MODES,
  type Broadcast,
  type LearntGains,
  type Rows,
} from '../../hal/ports.js';

export const FORMAT_VERSION = 1;
/** The names of the metadata record and of the attachment that open every recording. */
export const METADATA_NAME = 'corral';
export const FLEET_ATTACHMENT = 'fleet.yaml';

/** The file is not a recording that this release can read. */
export class RecordingError extends Error {
  override readonly name = 'RecordingError';
}

export interface RecordingHeader {
  /** The command that made it. */
  readonly origin: string;
  /** The releases of Corral and Node, and the processor: all that commands depend on besides. */
  readonly platform: string;
  readonly fleetPath: string;
  readonly fleetText: string;
}

/** Absent when it is not finite: see exact-json.ts. */
const real = z.number().optional();
const vector = z.array(z.number());
/** Viewers refuse lists of lists. */
const matrix = z.array(z.object({ row: vector }));

/** Every kind of reading in one shape, because viewers refuse unions too. */
const reading = z.object({
  kind: z.enum(['sighting', 'sweep', 'relative', 'odometry', 'gyro', 'position', 'state']),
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
});

const broadcast = z.object({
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
} satisfies Record<keyof Broadcast, z.ZodType>);

export const READING_FIELDS = Object.keys(reading.shape);
export const BROADCAST_FIELDS = Object.keys(broadcast.shape);

const gains = z.object({
  K1: matrix,
  K2: matrix.optional(),
  model: z.object({ A: matrix, B: matrix, C: matrix }).optional(),
} satisfies Record<keyof LearntGains, z.ZodType>);

const common = {
  time: z.number().describe("Seconds on the node's clock; for the truth, on the world's"),
  nonFinite: z.array(z.object({ path: z.string(), value: z.string() })).optional(),
};

/** Each agent has these channels, on the topics `/ID/CHANNEL`. */
export const CHANNELS = {
  start: z.object({ ...common, gains: gains.optional() }),
  inputs: z.object({
    ...common,
    halt: z.string(),
    fault: z.string(),
    readings: z.array(reading),
    broadcasts: z.array(broadcast),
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
interface GainsOf<M> {
  readonly K1: M;
  readonly K2?: M;
  readonly model?: { readonly A: M; readonly B: M; readonly C: M };
}

function mapGains<From, To>({ K1, K2, model }: GainsOf<From>, map: (M: From) => To): GainsOf<To> {
  return {
    K1: map(K1),
    ...(K2 && { K2: map(K2) }),
    ...(model && { model: { A: map(model.A), B: map(model.B), C: map(model.C) } }),
  };
}

export function packGains(learnt: LearntGains): StoredGains {
  return mapGains(learnt, (M: Rows) => M.map((row) => ({ row: [...row] })));
}

export function unpackGains(stored: StoredGains): LearntGains {
  return mapGains(stored, (M) => M.map(({ row }) => row));
}
