/** What takes one fleet's stop and orders between processes. MQTT and ROS 2 each have one. */
import { decodeMessage, type AgentKind, type Kind, type Message } from './messages.js';

export interface Address {
  readonly kind: Kind;
  /** For a kind that belongs to one agent. A listener that names none hears every agent's. */
  readonly agent?: string;
}

export interface Delivery extends Address {
  /** Empty when a kept message is withdrawn. */
  readonly text: string;
  /** Whether it was kept for those who come later, and so may be of any age. */
  readonly kept: boolean;
}

/** The last message at each address of these kinds is kept for those who come later. */
export function isKept({ kind }: Address): boolean {
  return kind === 'stop' || kind === 'latched';
}

/** It may lose and repeat messages, and hands a sender's own back to it. */
export interface Carrier {
  /** Why nothing can be sent or heard; empty while it works. */
  readonly fault: string;
  /** Whether a kept message outlasts the process that sent it. */
  readonly brokered: boolean;
  /** Sends now or never. */
  send(address: Address, text: string): void;
  listen(address: Address, handler: (delivery: Delivery) => void): () => void;
  /** Calls `listener` each time it comes up, with all that was kept delivered; and now if it is up. */
  onConnect(listener: () => void): () => void;
}

/** Hears the messages of a kind that are well formed, and bear the id of the agent whose they are. */
export function listenTo<K extends AgentKind>(
  carrier: Carrier,
  address: Address & { readonly kind: K },
  handler: (message: Message<K>, kept: boolean) => void,
): () => void {
  return carrier.listen(address, ({ agent, text, kept }) => {
    const message = decodeMessage(address.kind, text);
    if (message && message.id === agent) handler(message, kept);
  });
}
