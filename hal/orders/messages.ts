/** What operators and agents say to each other: JSON, version 1. docs/stop.md gives the keys. */
import { z } from 'zod';
import { decodeJson } from '../json.js';
import { MISSION_STATES, type Order } from '../ports.js';

const token = z.string().min(1).max(64);
const orderList = z.array(token).max(64);
const name = z.string().min(1).max(256);
const metres = z.number().min(-1e6).max(1e6);
const rate = z.number().min(-100).max(100);
const fromAgent = { id: z.string(), timestamp: z.number() };
const signed = z.object({
  /** Random, and echoed by acknowledgements. */
  order: token,
  by: z.string().max(200),
  reason: z.string().max(500),
  timestamp: z.number(),
});

type Unnamed<T> = T extends unknown ? Omit<T, 'id'> : never;
/** An order as an operator words it. The protocol gives it its id. */
export type Instruction = Unnamed<Order>;

/** A resume is not among these: it has a message of its own, as it lifts the stop. */
export const instructionSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['relearn', 'pause', 'cancel']) }),
  z.object({ kind: z.literal('pose'), x: metres, y: metres, heading: metres }),
  z.object({ kind: z.literal('go'), to: z.tuple([metres, metres]).optional() }),
  z.object({ kind: z.literal('twist'), speed: rate, lateral: rate, turnRate: rate }),
  z.object({ kind: z.enum(['leave-out', 'take-back']), agent: name }),
]) satisfies z.ZodType<Instruction>;

/** From an operator to the fleet. Only a stop does anything by itself. */
export const FLEET_MESSAGES = {
  stop: signed,
  resume: signed,
  order: signed.extend({
    agents: z.array(name),
    /** Checked apart, so that an agent can refuse one that it does not know. */
    instruction: z.unknown(),
  }),
};

/** From one agent, but for `release`, which is to one. */
export const AGENT_MESSAGES = {
  /** With a `challenge`, it awaits the release. Without, it is the agent's last word on the order. */
  ack: z.object({
    ...fromAgent,
    order: token,
    halted: z.boolean(),
    challenge: z.string().max(64),
    /** Why it did not carry the order out. */
    refusal: z.string().optional(),
    /** Why a restart will not know of this stop or resume. */
    unsaved: z.string().optional(),
  }),
  /** The agent's own challenge, sent back. This alone lifts a stop or sets an order going. */
  release: z.object({ id: z.string(), order: token, challenge: token }),
  /** The newest stop that an agent is under, and the orders of the others. */
  latched: signed.extend({ id: z.string(), earlier: z.string().optional() }),
  /** How a steered leader is getting on with an order. */
  mission: z.object({
    ...fromAgent,
    order: z.string(),
    state: z.enum(MISSION_STATES),
    reason: z.string(),
    x: z.number(),
    y: z.number(),
    goalX: z.number(),
    goalY: z.number(),
    length: z.number(),
    remaining: z.number(),
  }),
};

const MESSAGES = { ...FLEET_MESSAGES, ...AGENT_MESSAGES };
export type FleetKind = keyof typeof FLEET_MESSAGES;
export type AgentKind = keyof typeof AGENT_MESSAGES;
export type Kind = FleetKind | AgentKind;
export type Message<K extends Kind> = z.infer<(typeof MESSAGES)[K]>;

/** Whatever comes as a stop stops the fleet, so that any client can be a button. */
export const UNSIGNED = { order: 'unsigned', by: 'an MQTT client', reason: '' };

/** A list of orders travels as a string of JSON, since all that an agent publishes is flat. */
export const packOrders = (orders: readonly string[]): string => JSON.stringify(orders);
export const unpackOrders = (text: string): string[] => decodeJson(orderList, text) ?? [];

export function decodeMessage<K extends Kind>(kind: K, text: string): Message<K> | undefined {
  const schema: z.ZodType = MESSAGES[kind];
  return decodeJson(schema, text) as Message<K> | undefined;
}
