/** Every topic and what it carries. Payloads under corral/v1/ are flat JSON with no nulls. */
import { z } from 'zod';
import { flatStateSchema } from '../flat-state.js';
import { decodeJson } from '../json.js';
import { AGENT_MESSAGES, type FleetKind } from '../orders/messages.js';
import { nameOfLevel, pathLevel } from '../path-level.js';
import { LEARNING_STATUSES } from '../ports.js';
import { viewSchema } from './view.js';

/** A level's place in this list is its numeric code. */
export const EVENT_LEVELS = ['info', 'warn', 'error'] as const;
/** `offline` is a clean exit; `lost` is the last will. Numbered like the levels. */
export const CONNECTION_STATES = ['online', 'offline', 'lost'] as const;

const stamped = { id: z.string(), timestamp: z.number() };
const rows = z.array(z.array(z.number()));

/** corral/v1/FLEET/ID/NAME, from the agent but for `release`; and see NOT_FLAT. */
const AGENT_TOPICS = {
  state: flatStateSchema,
  event: z.object({
    ...stamped,
    seq: z.number(),
    level: z.enum(EVENT_LEVELS),
    levelCode: z.number(),
    kind: z.string(),
    message: z.string(),
  }),
  /** Retained. A last will's timestamp is that of the node's start. */
  connection: z.object({
    ...stamped,
    connection: z.enum(CONNECTION_STATES),
    connectionCode: z.number(),
    online: z.boolean(),
    /** How many `state` messages a second to expect. */
    rate: z.number(),
  }),
  /** Retained; from followers, whenever learning's status changes. */
  gains: z.object({
    ...stamped,
    status: z.enum(LEARNING_STATUSES),
    reason: z.string(),
    steps: z.array(z.number()),
    K1: rows,
    K2: rows,
  }),
  /** From robots that have something to draw, a few times a second. */
  view: viewSchema.extend(stamped),
  ...AGENT_MESSAGES,
};
/** These are corral/NAME/v1/FLEET/ID, out of the way of tools that take all of corral/v1/#. */
const NOT_FLAT = new Set(['gains', 'view']);

export type AgentTopic = keyof typeof AGENT_TOPICS;
export type Payload<T extends AgentTopic> = z.infer<(typeof AGENT_TOPICS)[T]>;

/** In place of a fleet's name or an id, makes a filter that matches all. */
export const ANY = Symbol('any');
type Name = string | typeof ANY;

export function topicLevel(name: Name): string {
  return name === ANY ? '+' : pathLevel(name);
}

export function fleetTopic(fleet: Name, name: FleetKind): string {
  return `corral/v1/${topicLevel(fleet)}/${name}`;
}

export function agentTopic(fleet: Name, id: Name, name: AgentTopic): string {
  const agent = `${topicLevel(fleet)}/${topicLevel(id)}`;
  return NOT_FLAT.has(name) ? `corral/${name}/v1/${agent}` : `corral/v1/${agent}/${name}`;
}

/** The root of all that an agent says to its peers. */
export function linkTopic(fleet: string, id: Name): string {
  return `corral/link/v1/${topicLevel(fleet)}/${topicLevel(id)}`;
}

/** The root of a device's topics, unless the fleet file gives another. */
export function deviceTopic(fleet: string, id: string, device: Name): string {
  return `corral/device/v1/${topicLevel(fleet)}/${topicLevel(id)}/${topicLevel(device)}`;
}

/** A message on an agent's topic, if it is well formed and its id is that of the topic. */
export function decodeAgentMessage<T extends AgentTopic>(
  name: T,
  topic: string,
  payload: string | Buffer,
): { fleet: string; message: Payload<T> } | undefined {
  const schema: z.ZodType<{ id: string }> = AGENT_TOPICS[name];
  const message = decodeJson(schema, payload);
  const fleet = nameOfLevel(topic.split('/')[NOT_FLAT.has(name) ? 3 : 2]);
  if (!message || fleet === undefined) return undefined;
  if (topic !== agentTopic(fleet, message.id, name)) return undefined;
  return { fleet, message: message as Payload<T> };
}
