/** The operator's side of the latched stop. hal/mqtt/orders.ts is the agent's. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OrderChannel } from './orders.js';
import {
  agentTopic,
  ANY,
  decodeAgentMessage,
  fleetTopic,
  type FleetTopic,
  type Order,
  type Payload,
} from './topics.js';

/** An order is repeated this often while anyone has yet to answer. */
const REPEAT_MS = 1000;

export interface OrderOptions {
  readonly fleet: string;
  /** Who should answer. With nobody, it listens for the whole `timeout`. */
  readonly expected: readonly string[];
  readonly by: string;
  readonly reason?: string;
  /** Seconds to wait for answers; 3 unless given. */
  readonly timeout?: number;
  /** Ends the order early. Abort a resume before giving a stop. */
  readonly signal?: AbortSignal;
  /** Called once for each agent, as it obeys. */
  onAcknowledged?(id: string): void;
}

export interface OrderResult {
  readonly order: string;
  /** Whether the broker took the order and handed it back, which an ACL may forbid. */
  readonly delivered: boolean;
  readonly acknowledged: string[];
  readonly missing: string[];
}

/** Stops or resumes a fleet, and gathers the acknowledgements. */
export async function sendOrder(
  connection: OrderChannel,
  action: FleetTopic,
  options: OrderOptions,
): Promise<OrderResult> {
  const { fleet, expected, timeout = 3, signal } = options;
  const order: Order = {
    order: randomUUID(),
    by: options.by.slice(0, 200),
    reason: (options.reason ?? '').slice(0, 500),
    timestamp: Date.now() / 1000,
  };
  const text = JSON.stringify(order);
  const acknowledged = new Set<string>();
  const missing = (): string[] => expected.filter((id) => !acknowledged.has(id));
  let delivered = false;
  let overtaken = false;
  const ended = (): boolean => overtaken || signal?.aborted === true;

  const subscriptions = [
    connection.subscribe(fleetTopic(fleet, action), (_, payload) => {
      delivered ||= payload.toString() === text;
    }),
    connection.subscribe(agentTopic(fleet, ANY, 'ack'), (topic, payload) => {
      const ack = decodeAgentMessage('ack', topic, payload)?.message;
      if (ack?.order !== order.order || acknowledged.has(ack.id) || ended()) return;
      if (ack.halted === (action === 'stop')) {
        acknowledged.add(ack.id);
        options.onAcknowledged?.(ack.id);
      } else if (action === 'resume' && ack.challenge !== '') {
        const { id, challenge } = ack;
        const release: Payload<'release'> = { id, order: order.order, challenge };
        connection.publish(agentTopic(fleet, id, 'release'), JSON.stringify(release));
      }
    }),
  ];
  // A stop given while a resume is under way wins; and a stop is not repeated over a resume.
  subscriptions.push(
    connection.subscribe(
      fleetTopic(fleet, action === 'stop' ? 'resume' : 'stop'),
      (_, payload, retained) => {
        if (payload.length > 0 && !retained && (action === 'resume' || delivered)) overtaken = true;
      },
    ),
  );
  if (action === 'resume') {
    subscriptions.push(
      connection.subscribe(agentTopic(fleet, ANY, 'latched'), (topic, payload) => {
        if (payload.length > 0 && !ended()) void connection.deliver(topic, '', true);
      }),
    );
  }

  const deadline = performance.now() + timeout * 1000;
  let sentAt = -Infinity;
  while (performance.now() < deadline && !ended()) {
    if (delivered && expected.length > 0 && missing().length === 0) break;
    if (!connection.fault && performance.now() - sentAt > REPEAT_MS) {
      sentAt = performance.now();
      if (action === 'resume' && !delivered) {
        void connection.deliver(fleetTopic(fleet, 'stop'), '', true);
      }
      void connection.deliver(fleetTopic(fleet, action), text, action === 'stop');
    }
    await sleep(10);
  }
  subscriptions.forEach((unsubscribe) => unsubscribe());
  return { order: order.order, delivered, acknowledged: [...acknowledged], missing: missing() };
}
