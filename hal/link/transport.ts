/** Where a message of the peer link goes. */
export type Channel =
  /** What one agent tells those that follow it. Only that agent publishes here. */
  | { readonly kind: 'agent'; readonly id: string }
  /** Pings for one agent, and the answers to its own. Anyone may publish here. */
  | { readonly kind: 'inbox'; readonly id: string }
  /** What the bodies in one square of the floor tell those near by. `x` and `y` are whole. */
  | { readonly kind: 'cell'; readonly x: number; readonly y: number };

/** `sender` is who the transport vouches sent it; a transport that cannot tell leaves it out. */
export type Receiver = (payload: string, sender?: string) => void;

/** Carries one agent's peer link. It may lose, repeat and reorder messages, and echo its own. */
export interface Transport {
  /** Why nothing can be sent or heard; empty while it works. */
  readonly fault: string;
  /** Sends now or never. */
  publish(channel: Channel, payload: string): void;
  /** At most once for a channel, until `unsubscribe`. */
  subscribe(channel: Channel, receiver: Receiver): void;
  unsubscribe(channel: Channel): void;
}
