import type { Reading } from '../../../hal/ports.js';
import { toTime, type Header } from '../../../hal/ros2/client/messages.js';
import type { Topics } from '../../../hal/ros2/client/topics.js';
import type { Body } from '../../body.js';
import type { EmulatorContext } from '../emulator.js';

/** The far end of one device: publishes what concerns it of a tick's readings. */
export type Part = (readings: readonly Reading[]) => void;

/** The header of something measured at a time of the world's. */
export function headerAt(
  node: Topics,
  context: EmulatorContext,
  time: number,
  frame: string,
): Header {
  return { stamp: toTime(Math.max(0, node.now() - (context.now() - time))), frame_id: frame };
}

/** Absent for a follower until the bodies are let go. */
export function ownBody(context: EmulatorContext): Body | undefined {
  return context.bodies?.().find(({ id }) => id === context.agent.id);
}

/** A frame's name as a driver gives it in a namespace. */
export function frameIn(node: Topics, name: string): string {
  return `${node.namespace}/${name}`.replace(/^\/+/, '');
}

export function readingsOf<K extends Reading['kind']>(
  readings: readonly Reading[],
  kind: K,
): Extract<Reading, { kind: K }>[] {
  return readings.filter((one): one is Extract<Reading, { kind: K }> => one.kind === kind);
}

/** The readings of a kind, by instant. A sweep that saw nothing gives an empty group. */
export function byInstant<K extends Reading['kind']>(
  readings: readonly Reading[],
  kind: K,
): Map<number, Extract<Reading, { kind: K }>[]> {
  const groups = new Map<number, Extract<Reading, { kind: K }>[]>();
  for (const reading of readings) {
    if (reading.kind !== kind && reading.kind !== 'sweep') continue;
    const group = groups.get(reading.time) ?? [];
    groups.set(reading.time, group);
    if (reading.kind === kind) group.push(reading as Extract<Reading, { kind: K }>);
  }
  return groups;
}
