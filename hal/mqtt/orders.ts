/** An agent's side of the latched stop. hal/mqtt/operator.ts is the operator's. */
import { randomUUID } from 'node:crypto';
import { decodeJson } from '../json.js';
import type { StopLatch } from '../store/stop-latch.js';
import type { SystemClock } from '../time/system-clock.js';
import type { Connection } from './connect.js';
import {
  agentTopic,
  ANY,
  decodeAgentMessage,
  FLEET_TOPICS,
  fleetTopic,
  type Payload,
} from './topics.js';

/** What orders need of a connection. hal/ros2/orders.ts offers the same without a broker. */
export type OrderChannel = Pick<
  Connection,
  'fault' | 'publish' | 'deliver' | 'subscribe' | 'onConnect'
>;

/** Seconds, on the agent's own monotonic clock, for which a challenge can be answered. */
export const CHALLENGE_LIFE = 5;

/** Whatever is published on the stop topic stops the fleet, so any MQTT client can be a button. */
export const UNSIGNED = { order: 'unsigned', by: 'an MQTT client', reason: '' };

/**
 * Obeys stops and resumes until the function that it returns is called.
 *
 * A resume is answered with a random challenge, and only that challenge, sent back, lifts the stop.
 * It is good once, for a few seconds, and until the next stop. So no recorded, delayed or retained
 * message can start the agent, and no clocks need agree.
 */
export function obeyOrders(
  connection: OrderChannel,
  latch: StopLatch,
  { fleet, id }: { readonly fleet: string; readonly id: string },
  clock: SystemClock,
): () => void {
  let pending: { order: string; challenge: string; until: number } | undefined;

  const acknowledge = (order: string, challenge = ''): void => {
    const halted = latch.halt !== '';
    const ack: Payload<'ack'> = { id, timestamp: clock.unix(), order, halted, challenge };
    connection.publish(agentTopic(fleet, id, 'ack'), JSON.stringify(ack));
  };
  const remind = (): void => {
    const stop = latch.fleetStop;
    const text = stop && JSON.stringify({ ...stop, id, timestamp: clock.unix() });
    connection.publish(agentTopic(fleet, id, 'latched'), text ?? '', { qos: 1, retain: true });
  };

  const endings = [
    latch.onStop(() => (pending = undefined)),
    connection.subscribe(fleetTopic(fleet, 'stop'), (_, payload) => {
      if (payload.length === 0) return;
      const stop = decodeJson(FLEET_TOPICS.stop, payload) ?? UNSIGNED;
      void latch.stop(stop, true).then(() => acknowledge(stop.order));
    }),
    connection.subscribe(agentTopic(fleet, ANY, 'latched'), (topic, payload) => {
      const stop = decodeAgentMessage('latched', topic, payload)?.message;
      if (stop && !latch.knows(stop.order)) void latch.stop(stop, true);
    }),
    connection.subscribe(fleetTopic(fleet, 'resume'), (_, payload, retained) => {
      const order = retained ? undefined : decodeJson(FLEET_TOPICS.resume, payload)?.order;
      if (order === undefined) return;
      if (!latch.halt) return acknowledge(order);
      if (pending?.order !== order || clock.now() > pending.until) {
        pending = { order, challenge: randomUUID(), until: clock.now() + CHALLENGE_LIFE };
      }
      acknowledge(order, pending.challenge);
    }),
    connection.subscribe(agentTopic(fleet, id, 'release'), (topic, payload, retained) => {
      const release = decodeAgentMessage('release', topic, payload)?.message;
      if (retained || !pending || release?.challenge !== pending.challenge) return;
      const { order, until } = pending;
      pending = undefined;
      if (clock.now() <= until) void latch.resume().then(() => acknowledge(order));
    }),
    connection.onConnect(() => {
      pending = undefined;
      if (latch.fleetStop) remind();
    }),
  ];
  return () => endings.forEach((end) => end());
}
