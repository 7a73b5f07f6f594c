/** An address in writing, for a carrier to label a message with: corral/v1/FLEET/[AGENT/]KIND. */
import { nameOfLevel, pathLevel } from '../path-level.js';
import type { Address } from './carrier.js';
import { AGENT_MESSAGES, FLEET_MESSAGES, type Kind } from './messages.js';

/** Where an agent's kind names no agent, `+` stands for any. */
export function formatAddress(fleet: string, { kind, agent }: Address): string {
  const root = `corral/v1/${pathLevel(fleet)}`;
  if (kind in FLEET_MESSAGES) return `${root}/${kind}`;
  return `${root}/${agent === undefined ? '+' : pathLevel(agent)}/${kind}`;
}

/** Undefined for a label that is no address in this fleet. */
export function parseAddress(fleet: string, label: string): Address | undefined {
  const levels = label.split('/');
  const kind = levels.at(-1) as Kind;
  const agent = levels.length === 5 ? nameOfLevel(levels[3]) : undefined;
  if (!Object.hasOwn(agent === undefined ? FLEET_MESSAGES : AGENT_MESSAGES, kind)) return undefined;
  return formatAddress(fleet, { kind, agent }) === label ? { kind, agent } : undefined;
}
